package igate

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
)

// Part is a station's IGate. It is safe for concurrent use.
type Part struct {
	part.Base
	env     part.Env
	running task.Follower[Login]
	client  atomic.Pointer[Client] // nil while the IGate is off
	toRadio atomic.Int64

	mu       sync.Mutex // never held while sending
	downlink Downlink
}

// NewPart returns the part.
func NewPart(env part.Env) *Part { return &Part{env: env} }

// Check refuses a callsign that APRS-IS would.
func (p *Part) Check(cfg *config.Config) error {
	if !cfg.APRS.IGate.Enabled {
		return nil
	}
	return CheckCall(cfg.Call)
}

// Apply connects again if the server or the login has changed.
func (p *Part) Apply(cfg *config.Config) error {
	login := loginOf(cfg)
	return p.running.Follow(p.env.Group, login, func(g *task.Group) error {
		p.client.Store(nil)
		switch {
		case login == Login{}:
		case p.env.Simulated:
			p.env.Notify(air.Warning, "The demo touches nothing real, so it has no IGate.")
		default:
			client := NewClient(login, func(line string) { p.gateToRadio(login.Call, line) }, p.env.Notify)
			p.client.Store(client)
			g.Go(func() { client.Run(g.Context(), g) })
		}
		return nil
	})
}

// loginOf is zero while the IGate is off.
func loginOf(cfg *config.Config) Login {
	settings := cfg.APRS.IGate
	if !settings.Enabled {
		return Login{}
	}
	login := Login{Call: cfg.Call, Passcode: Passcode(cfg.Call)}
	login.Address, _ = settings.Address() // the settings are valid
	if settings.Passcode != nil {
		login.Passcode = *settings.Passcode
	}
	return login
}

// Hear notes who is nearby, and passes the frame to APRS-IS.
func (p *Part) Hear(h part.Heard) {
	cfg := p.env.Settings()
	p.mu.Lock()
	p.downlink.Hear(time.Now(), cfg.APRS.IGate, h.Frame, h.AX25)
	p.mu.Unlock()
	client := p.client.Load()
	if client == nil {
		return
	}
	twoWay := cfg.APRS.IGate.Transmit && p.env.Air.Refusal(h.Port) == nil
	if line := Uplink(h.Frame, cfg.Call, twoWay); line != nil {
		client.Send(line, air.HeardAt(h.Frame))
	}
}

func (p *Part) gateToRadio(call ax25.Addr, line string) {
	p.mu.Lock()
	f, port, err := p.downlink.Gate(time.Now(), call, p.env.Settings().APRS.IGate, line)
	p.mu.Unlock()
	if port != 0 {
		err = p.env.Send(f, air.Outgoing{Port: port, Done: func(err error) {
			if err == nil {
				p.toRadio.Add(1)
			}
		}})
	}
	if err != nil {
		p.env.Notify(air.Warning, fmt.Sprintf("A message from APRS-IS was not sent: %v.", err))
	}
}

// Status is zero while the IGate is off.
func (p *Part) Status() Status {
	if client := p.client.Load(); client != nil {
		return client.Status()
	}
	return Status{}
}

// GatedToRadio counts the messages from APRS-IS that have been on the air.
func (p *Part) GatedToRadio() int { return int(p.toRadio.Load()) }
