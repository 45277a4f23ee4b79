package echo

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

// Part listens for the echoes of our frames, and tells the operator when there are none. It is safe
// for concurrent use.
type Part struct {
	part.Base
	env    part.Env
	echoed func(aprs.Packet, []Echo)

	mu      sync.Mutex
	tracker Tracker
}

// NewPart returns the part. echoed gets a packet of ours each time another digipeater has repeated it.
func NewPart(env part.Env, echoed func(aprs.Packet, []Echo)) *Part {
	return &Part{env: env, echoed: echoed}
}

// Hear notes our frames and their echoes.
func (p *Part) Hear(h part.Heard) {
	p.mu.Lock()
	sent, echoed := p.tracker.Hear(h.Frame, h.AX25)
	p.mu.Unlock()
	if echoed {
		p.echoed(h.APRS, sent.Echoes)
	}
}

// Run warns once for each run of packets with no echo.
func (p *Part) Run(ctx context.Context) {
	var warned bool
	part.EveryTick(ctx, nil, func(now time.Time) {
		unheard := p.Unheard(now)
		if unheard >= Worrying && !warned {
			p.env.Notify(air.Warning, fmt.Sprintf("No digipeater repeated our last %d packets. Likely causes: %s", unheard, strings.Join(Causes(), " ")))
		}
		warned = unheard >= Worrying
	})
}

// Unheard is the Tracker's.
func (p *Part) Unheard(now time.Time) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.tracker.Unheard(now)
}

// Recent is the Tracker's.
func (p *Part) Recent(n int) []Sent {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.tracker.Recent(n)
}

// Echoed returns those of the remembered frames that have been repeated, the oldest first.
func (p *Part) Echoed() (echoed []Sent) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, sent := range p.tracker.sent {
		if len(sent.Echoes) > 0 {
			echoed = append(echoed, sent)
		}
	}
	return echoed
}

// Of is the Tracker's.
func (p *Part) Of(at time.Time, f ax25.Frame) []Echo {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.tracker.Of(at, f)
}
