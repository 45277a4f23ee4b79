package port

import (
	"context"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
	"markspace/station/internal/tnc"
)

// hardwareTNC is the sender that hands frames to a KISS TNC, which keys the radio and waits for
// the channel itself.
type hardwareTNC struct {
	client *tnc.Client
	permit func() error
	told   *settings // whose timing the client has
	onAir  atomic.Bool
}

func (p *Port) startTNC(s *settings) error {
	at, err := config.ParseTNC(s.TNC)
	if err != nil {
		return err
	}
	p.update(func(st *state) { st.Input, st.Output = s.TNC, s.TNC })
	hear := func(raw []byte, now time.Time, late time.Duration) {
		p.update(func(st *state) { st.Heard++ })
		p.env.Hear(air.Frame{At: now, Late: late, Port: p.number, Raw: raw, Origin: air.FromTNC, Mode: p.Mode().Name})
	}
	p.sender = &hardwareTNC{client: tnc.Start(p.group, at, hear, p.notify), permit: p.env.Permit}
	return nil
}

// maintain tells the TNC nothing while we may only listen, since it may be another station's.
func (h *hardwareTNC) maintain(s *settings) {
	if s != h.told && h.permit() == nil {
		h.told = s
		h.client.SetTiming(s.Port)
	}
}

// send paces the frames at the mode's bit rate. KISS has no flow control and does not say when a
// frame has gone, so that estimate keeps the TNC's buffer from overflowing and starts link timers.
func (h *hardwareTNC) send(ctx context.Context, s *settings, batch []job) outcome {
	// What the TNC holds cannot be taken back, so it gets only enough to keep the burst unbroken.
	const ahead = 2 * time.Second
	h.maintain(s) // permission may have come since the last look
	h.onAir.Store(true)
	defer h.onAir.Store(false)
	end := time.Now().Add(batch[0].overhead(s))
	for i, j := range batch {
		if task.Sleep(ctx, time.Until(end)-ahead) != nil {
			return outcome{keyed: i > 0, sent: i, err: context.Cause(ctx)}
		}
		if air.Expired(j.Expires, time.Now()) {
			return outcome{keyed: i > 0, sent: i, err: errStale}
		}
		if err := h.client.Send(j.Raw); err != nil {
			return outcome{keyed: i > 0, sent: i, err: err}
		}
		length, _ := j.airtime(s) // it was packed, so it has one
		end = end.Add(length)
	}
	_ = task.Sleep(ctx, time.Until(end)) // the TNC sends them whatever happens here
	return outcome{keyed: true, sent: len(batch)}
}

func (h *hardwareTNC) transmitting() bool { return h.onAir.Load() }
func (h *hardwareTNC) stuck() error       { return nil }
func (h *hardwareTNC) fault() error       { return h.client.Err() }
func (h *hardwareTNC) close()             {}
