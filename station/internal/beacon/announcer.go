package beacon

import (
	"context"
	"fmt"
	"sync"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

// Morse queues text on a port as Morse. done is as in air.Outgoing.
type Morse func(port int, text string, done func(error)) error

// Announcer is the part that gives our callsign when an Identifier says so. It is safe for
// concurrent use.
type Announcer struct {
	part.Base
	env   part.Env
	morse Morse

	mu         sync.Mutex // never held while sending
	identifier Identifier
}

// NewAnnouncer returns the part.
func NewAnnouncer(env part.Env, morse Morse) *Announcer { return &Announcer{env: env, morse: morse} }

// Transmitted follows every transmission, and comes before the Done of what it carried.
func (a *Announcer) Transmitted(port int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.identifier.Transmitted(time.Now(), port)
}

// Run identifies each port when it is due.
func (a *Announcer) Run(ctx context.Context) { part.EveryTick(ctx, nil, a.tick) }

func (a *Announcer) tick(now time.Time) {
	a.mu.Lock()
	ports := a.identifier.Tick(now)
	a.mu.Unlock()
	for _, port := range ports {
		done := func(err error) {
			a.mu.Lock()
			a.identifier.Done(port)
			a.mu.Unlock()
			if err != nil {
				a.env.Notify(air.Warning, fmt.Sprintf("Port %d did not identify: %v.", port, err))
			}
		}
		if a.env.Settings().APRS.Identify == config.IdentifyOff {
			done(nil)
		} else if err := a.identify(port, done); err != nil {
			done(err)
		}
	}
}

// identify falls back on a UI frame where Morse cannot be sent, as through a hardware TNC.
func (a *Announcer) identify(port int, done func(error)) error {
	cfg := a.env.Settings()
	if cfg.APRS.Identify == config.IdentifyMorse {
		if err := a.morse(port, "DE "+cfg.CallOn(port).Call, done); err == nil {
			return nil
		}
	}
	return a.env.Send(identification(cfg.CallOn(port)), air.Outgoing{Port: port, Done: done})
}
