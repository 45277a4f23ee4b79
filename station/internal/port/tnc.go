package port

import (
	"bytes"
	"context"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/tnc"
)

// hardwareTNC hands frames to a KISS TNC, which keys the radio and waits for the channel itself.
type hardwareTNC struct {
	client *tnc.Client
	told   *settings
	onAir  atomic.Bool
}

func (p *Port) startTNC(s *settings) error {
	at, err := config.ParseTNC(s.TNC)
	if err != nil {
		return err
	}
	p.update(func(st *Status) { st.Input, st.Output = s.TNC, s.TNC })
	hear := func(raw []byte) {
		p.update(func(st *Status) { st.Heard++ })
		p.env.Hear(air.Frame{At: time.Now(), Port: p.number, Raw: bytes.Clone(raw), Origin: air.FromTNC, Mode: p.Mode().Name})
	}
	p.sender = &hardwareTNC{client: tnc.Start(p.group, at, hear, p.notify)}
	return nil
}

func (h *hardwareTNC) maintain(s *settings) {
	if s != h.told {
		h.told = s
		h.client.SetTiming(s.Port)
	}
}

// send paces the frames at the mode's bit rate. KISS has no flow control and does not say when a
// frame has gone, so that estimate keeps the TNC's buffer from overflowing and starts link timers.
func (h *hardwareTNC) send(ctx context.Context, s *settings, batch []job) error {
	// What the TNC holds cannot be taken back, so it gets only enough to keep the burst unbroken.
	const ahead = 2 * time.Second
	h.onAir.Store(true)
	defer h.onAir.Store(false)
	end := time.Now().Add(s.overhead(batch[0]))
	for i, j := range batch {
		err := sleepUntil(ctx, end.Add(-ahead))
		if err == nil {
			err = h.client.Send(j.Raw)
		}
		if err != nil {
			return partlySent{err, i}
		}
		length, _ := j.airtime(s) // it was admitted, so it has one
		end = end.Add(length)
	}
	_ = sleepUntil(ctx, end) // the TNC sends them whatever happens here
	return nil
}

func sleepUntil(ctx context.Context, t time.Time) error {
	select {
	case <-time.After(time.Until(t)):
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

func (h *hardwareTNC) keyed() bool  { return h.onAir.Load() }
func (h *hardwareTNC) stuck() error { return nil }
func (h *hardwareTNC) fault() error { return h.client.Err() }
func (h *hardwareTNC) close()       {}
