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
	const aheadBytes = 2048 // what small TNCs can hold
	h.onAir.Store(true)
	defer h.onAir.Store(false)
	end := time.Now().Add(s.overhead(batch[0]))
	ahead := time.Duration(8 * aheadBytes / s.tx.BitRate * float64(time.Second))
	for _, j := range batch {
		if err := sleepUntil(ctx, end.Add(-ahead)); err != nil {
			return err
		}
		if err := h.client.Send(j.Raw); err != nil {
			return err
		}
		length, _ := j.airtime(s) // it was admitted, so it has one
		end = end.Add(length)
	}
	return sleepUntil(ctx, end)
}

func sleepUntil(ctx context.Context, t time.Time) error {
	select {
	case <-time.After(time.Until(t)):
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

func (h *hardwareTNC) keyed() bool  { return h.onAir.Load() }
func (h *hardwareTNC) fault() error { return h.client.Err() }
func (h *hardwareTNC) close()       {}
