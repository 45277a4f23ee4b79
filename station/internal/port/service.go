package port

import (
	"context"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/ptt"
	"markspace/station/internal/task"
)

// Service works on a port beside its frames, as the Hayes modem and the bit repeater do. It
// transmits only by PlayCall and PlayUnless. No method may block.
type Service interface {
	// Follow takes new settings.
	Follow(Setup)
	// Hear follows each piece of input, on the port's receive loop.
	Hear(Heard)
	// HangUp gives up all that the service was to send.
	HangUp()
}

// Setup is a port's settings, with what the port has worked out from them.
type Setup struct {
	config.Port
	Receive, Transmit modem.Mode    // Receive is the first, if there are several
	Preamble          time.Duration // with any lead-in for VOX
	Longest           time.Duration // of a transmission
	Recording         bool          // the input is known to be one
}

// Heard is what a piece of input brought, apart from frames.
type Heard struct {
	Characters []modem.LineEvent
	// Live says that the input is on the air now, near enough to repeat it bit by bit.
	Live bool
}

// Setup returns the settings that are in force.
func (p *Port) Setup() Setup {
	s := p.settings.Load()
	return Setup{s.Port, s.rx, s.tx, s.preamble(), s.longest(), s.origin == air.FromFile}
}

// Number counts the station's ports from 1.
func (p *Port) Number() int { return p.number }

// Group ends when the port stops.
func (p *Port) Group() *task.Group { return p.group }

// OpenGuard opens a PTT line that is not the radio's. Its notices begin with its name.
func (p *Port) OpenGuard(name string, keyer config.PTT) *ptt.Guard {
	return ptt.Open(p.group, keyer, ptt.Options{Guardian: p.env.Guardian, Owner: p.env.PTT, Notify: func(severity air.Severity, text string) {
		p.Notify(severity, name+": "+text)
	}})
}

// UseReceiver lends the receiver of the port's first mode, which is nil in a character mode.
func (p *Port) UseReceiver(use func(*modem.Receiver)) {
	p.rx.mu.Lock()
	defer p.rx.mu.Unlock()
	if packets, ok := p.rx.decoders.(*packetDecoders); ok {
		use(packets.bank[0])
	} else {
		use(nil)
	}
}

// ListenFor has a port in a character mode receive another, or its own again after nil. Each new
// pointer gets a fresh receiver.
func (p *Port) ListenFor(mode *modem.Mode) { p.rx.asked.Store(mode) }

// PlayCall queues a sound of a telephone call, which cuts it off when it ends. On a radio it is a
// transmission like any other.
func (p *Port) PlayCall(call context.Context, sound Signal) error {
	if err := p.CharacterRefusal(); err != nil {
		return err
	}
	j := job{Outgoing: air.Outgoing{Withdrawn: call.Done(), Done: sound.Done}, call: call, wire: p.wire, signal: &sound}
	enqueue := p.offer
	if p.wire {
		enqueue = p.queue.add // with no callsign, and of any length
	}
	_, err := enqueue(j, maxQueued)
	return err
}

func (p *Port) hangUp() {
	for _, service := range p.services {
		service.HangUp()
	}
}

func (p *Port) tellServices(heard Heard) {
	for _, service := range p.services {
		service.Hear(heard)
	}
}
