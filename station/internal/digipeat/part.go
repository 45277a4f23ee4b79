package digipeat

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
	"markspace/station/internal/verdict"
)

// Part is a station's digipeater. It is safe for concurrent use.
type Part struct {
	part.Base
	env   part.Env
	mute  bool // the settings last applied switch it on, but let it send nothing
	rules atomic.Pointer[Rules]

	mu         sync.Mutex // never held while sending
	digipeater Digipeater
}

// NewPart returns the part.
func NewPart(env part.Env, log *verdict.Log, known func() filter.Known) *Part {
	return &Part{env: env, digipeater: Digipeater{Log: log, Known: known}}
}

// Check refuses a route to or from a port that the station lacks.
func (p *Part) Check(cfg *config.Config) error {
	for _, route := range cfg.APRS.Digipeater.Routes {
		if port := max(route.From, route.To); port > len(cfg.Ports) && cfg.APRS.Digipeater.Enabled {
			return fmt.Errorf("aprs.digipeater.route: there is no port %d: the station has %d", port, len(cfg.Ports))
		}
	}
	return nil
}

// Apply takes up the rules, and warns if the digipeater is on and cannot transmit.
func (p *Part) Apply(cfg *config.Config) error {
	p.rules.Store(NewRules(cfg))
	hasOutput := func(p config.Port) bool { return p.Output != "" || p.TNC != "" }
	mute := cfg.APRS.Digipeater.Enabled && (cfg.Call.IsZero() || !slices.ContainsFunc(cfg.Ports, hasOutput))
	if mute && !p.mute {
		p.env.Notify(air.Warning, "The digipeater repeats nothing without a callsign and an output: give --call, and --output or --tnc.")
	}
	p.mute = mute
	return nil
}

// Hear repeats a frame, or holds it for the viscous delay.
func (p *Part) Hear(h part.Heard) {
	p.mu.Lock()
	repeats := p.digipeater.Hear(time.Now(), p.rules.Load(), h.Frame)
	p.mu.Unlock()
	p.send(repeats)
}

// Run repeats the frames whose viscous delay is over.
func (p *Part) Run(ctx context.Context) {
	part.EveryTick(ctx, nil, func(now time.Time) { p.send(p.tick(now, p.env.Settings().APRS.Digipeater.Enabled)) })
}

// Halt forgets the frames that are being held.
func (p *Part) Halt() { p.tick(time.Now(), false) }

func (p *Part) tick(now time.Time, enabled bool) []air.Outgoing {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.digipeater.Tick(now, enabled)
}

func (p *Part) send(repeats []air.Outgoing) {
	for _, o := range repeats {
		if err := p.env.Air.Send(o); err != nil { // as on a port that only listens, or is full
			o.Done(err)
		}
	}
}
