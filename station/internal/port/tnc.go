package port

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/axudp"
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

func (p *Port) startTNC(s *settings) {
	p.update(func(st *state) { st.Input, st.Output = s.TNC, s.TNC })
	hear := func(raw []byte, now time.Time, late time.Duration) {
		p.update(func(st *state) { st.Heard++ })
		p.env.Hear(air.Frame{At: now, Late: late, Port: p.number, Raw: raw, Origin: air.FromTNC, Mode: p.Mode().Name})
	}
	if s.isNetwork() {
		p.sender = networkPeer{axudp.Start(p.group, s.tnc.AXUDP, hear, p.Notify)}
	} else {
		scripts, _ := s.TNCScripts() // the settings have been validated
		p.sender = &hardwareTNC{client: tnc.Start(p.group, s.tnc, scripts, hear, p.Notify), permit: p.env.Permit}
	}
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
	h.maintain(s) // permission may have come since the last look
	conn, err := h.client.Connection()
	if err == nil {
		err = conn.AwaitStart(ctx)
	}
	if err != nil {
		return outcome{err: err}
	}
	h.onAir.Store(true)
	defer h.onAir.Store(false)
	b := tncBurst{client: h.client, conn: conn}
	err = b.send(ctx, s, batch)
	if ctx.Err() != nil && conn.Trusted() && !h.client.Leaving() { // the TNC sends what it has
		b.gone = len(b.ends)
	}
	return outcome{keyed: len(b.ends) > 0, sent: b.gone, err: err}
}

// tncBurst is the frames of one transmission on their way through a TNC.
type tncBurst struct {
	client *tnc.Client
	conn   *tnc.Connection
	ends   []time.Time // when each frame that was handed over should have left the air
	gone   int         // of those, how many the TNC has lived to send
}

func (b *tncBurst) send(ctx context.Context, s *settings, batch []job) error {
	// What the TNC holds cannot be taken back, so it gets only enough to keep the burst unbroken.
	const ahead = 2 * time.Second
	end := time.Now().Add(batch[0].overhead(s))
	for _, j := range batch {
		if err := b.await(ctx, end.Add(-ahead)); err != nil {
			return err
		}
		if air.Expired(j.Expires, time.Now()) {
			return cmp.Or(b.await(ctx, end), errStale)
		}
		if err := b.client.Send(j.Raw); err != nil {
			return err
		}
		if now := time.Now(); now.After(end) { // we were held up, and the TNC starts afresh
			end = now.Add(j.overhead(s))
		}
		length, _ := j.airtime(s) // it was packed, so it has one
		end = end.Add(length)
		b.ends = append(b.ends, end)
	}
	return b.await(ctx, end)
}

// await waits until a time, and counts the frames that go meanwhile.
func (b *tncBurst) await(ctx context.Context, until time.Time) error {
	for ; b.gone < len(b.ends) && !b.ends[b.gone].After(until); b.gone++ {
		if err := b.conn.Outlast(ctx, b.ends[b.gone]); err != nil {
			return err
		}
		if err := b.conn.Confirm(ctx); err != nil {
			return err
		}
	}
	return b.conn.Outlast(ctx, until)
}

func (h *hardwareTNC) transmitting() bool { return h.onAir.Load() }
func (h *hardwareTNC) stuck() error       { return nil }
func (h *hardwareTNC) fault() error       { return h.client.Err() }
func (h *hardwareTNC) close()             {}
