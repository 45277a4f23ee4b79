package port

import (
	"context"
	"errors"
	"fmt"
	"io"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/port/dialup"
)

// Terminal opens a console on a port in a character mode. Its reads begin with what the port has
// kept since it entered character modes.
func (p *Port) Terminal() (io.ReadWriteCloser, error) { return p.line.Terminal() }

func (p *Port) newLine(s *settings) *dialup.Line {
	if p.wire && s.Output != "" {
		p.notify(air.Warning, "with no PTT this is a wire, so it sends without a callsign or a watchdog. If a radio is connected, give --radio.")
	}
	return dialup.New(p.group, callOutput{p}, s.forLine(), dialup.Options{
		Port: p.number, Wire: p.wire, Live: originOf(s.Input) == air.FromRadio, Notify: p.notify,
	})
}

func (s *settings) forLine() dialup.Settings {
	return dialup.Settings{
		Receive: s.rx, Transmit: s.tx, Word: s.Line.Word,
		Lead: s.preamble(), Tail: s.TXTail.Duration(), Longest: s.longest(), FullDuplex: s.FullDuplex,
	}
}

// callOutput is the port as its Hayes modem sees it.
type callOutput struct{ port *Port }

func (c callOutput) Refusal() error { return c.port.characterRefusal() }
func (c callOutput) Playing() bool  { return c.port.transmitting() }

// Play queues a sound of a call. On a radio it is a transmission like any other.
func (c callOutput) Play(call context.Context, sound dialup.Sound) error {
	p := c.port
	if err := p.characterRefusal(); err != nil {
		return err
	}
	j := job{
		Outgoing: air.Outgoing{Withdrawn: call.Done(), Done: sound.Done}, call: call, wire: p.wire,
		signal: &Signal{Name: sound.Name, Length: sound.Length, Make: func(_ modem.Mode, rate int) (modem.Waveform, error) {
			return sound.Make(rate)
		}},
	}
	enqueue := p.offer
	if p.wire {
		enqueue = p.queue.add // with no callsign, and of any length
	}
	_, err := enqueue(j, maxQueued)
	return err
}

// characterRefusal says why no characters may be sent now, or nil.
func (p *Port) characterRefusal() error {
	switch s := p.settings.Load(); {
	case s.TNC != "":
		return fmt.Errorf("port %d is a hardware TNC, which sends only frames: use a sound card", p.number)
	case !s.tx.Character:
		return fmt.Errorf("port %d transmits in %s, which carries frames: remove tx_mode", p.number, s.tx.Name)
	}
	err := p.refusal()
	if p.wire && errors.Is(err, air.ErrNoCall) {
		return p.outputRefusal()
	}
	return err
}
