package port

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/audio"
)

const (
	// usualRate is a sound card's sample rate in Hz, unless the mode or the settings want another.
	usualRate = 48000
	// voxLeadIn is the shortest preamble with VOX, which takes its start to key the radio.
	voxLeadIn = 250 * time.Millisecond
	// watchdogMargin is left for keying and for the card's delay.
	watchdogMargin = 2 * time.Second
)

// settings is the configuration with its modes looked up. It is replaced whole, and never changed.
type settings struct {
	config.Port
	rx, tx modem.Mode
	vox    bool // a radio keys itself on our audio
}

func resolve(cfg config.Port) (*settings, error) {
	rx, err := modem.Lookup(cfg.Mode)
	if err == nil && cfg.IQ != "" && audio.KindOf(cfg.Input) != audio.Card {
		rx, err = rx.FromIQ()
	}
	if err != nil {
		return nil, err
	}
	tx, err := modem.Lookup(cmp.Or(cfg.TXMode, cfg.Mode))
	if err != nil {
		return nil, err
	}
	vox := cfg.PTT.Method == config.VOX && cfg.Output != "" && audio.KindOf(cfg.Output) == audio.Card
	return &settings{cfg, rx, tx, vox}, nil
}

// Mode returns the mode that the port receives.
func (p *Port) Mode() modem.Mode { return p.settings.Load().rx }

// NeedsRestart reports whether the settings change what is fixed while a port runs: its devices, its
// PTT and its watchdog.
func (p *Port) NeedsRestart(cfg config.Port) bool {
	return wiringOf(cfg) != wiringOf(p.settings.Load().Port)
}

// IsWire reports whether the port started in a character mode with no radio.
func (p *Port) IsWire() bool { return p.wire }

// Check says why the running port cannot take settings that need no restart, or nil.
func (p *Port) Check(cfg config.Port) error {
	next, err := resolve(cfg)
	if err != nil {
		return err
	}
	now := p.settings.Load()
	rate := p.snapshot().Rate
	if rate == 0 || audio.KindOf(now.Input) == audio.Card {
		return nil // a card is opened again as the mode needs it
	}
	if next.rx.IQ != now.rx.IQ {
		return fmt.Errorf("%s and %s need different input, audio for one and I/Q for the other: start again with --mode %s", now.rx.Name, next.rx.Name, next.rx.Name)
	}
	return next.rx.CheckRate(rate)
}

// Apply changes the port's settings at once. They must have passed Check.
func (p *Port) Apply(cfg config.Port) {
	if s, err := resolve(cfg); err == nil && cfg != p.settings.Load().Port {
		p.settings.Store(s)
		p.line.Follow(s.forLine())
		p.queue.changed.Ring()
	}
}

// wiring is the settings that are fixed while a port runs.
type wiring struct {
	input, output, iq, tnc string
	channel, rate          int
	ptt                    config.PTT
	watchdog               config.Seconds
	line                   config.Line
	remoteLine             string
}

func wiringOf(c config.Port) wiring {
	c.Line.Word = modem.Word{} // which may change
	return wiring{c.Input, c.Output, c.IQ, c.TNC, c.Channel, c.Rate, c.PTT, c.Watchdog, c.Line, c.Repeater.RemoteLine}
}

// isWire reports whether a port that starts with these settings has no radio.
func (s *settings) isWire() bool {
	return s.rx.Character && s.tx.Character && s.PTT.Method == config.VOX && s.TNC == "" && !s.Line.Radio
}

func (s *settings) frameRefusal() error {
	if s.tx.Character {
		return fmt.Errorf("%s carries characters, not frames: choose a packet mode", s.tx.Name)
	}
	return nil
}

func (s *settings) inputSpec() audio.Spec {
	spec := s.spec(s.Input, s.rx)
	spec.IQ = s.IQ
	return spec
}

func (s *settings) outputSpec() audio.Spec {
	spec := s.spec(s.Output, s.tx)
	if s.Input != "" && audio.KindOf(s.Input) != audio.Card && audio.KindOf(s.Output) == audio.Card && !s.tx.IQ {
		spec.Rate = 0 // the setting describes the raw input, not the card
	}
	return spec
}

// spec names a device as the mode needs it.
func (s *settings) spec(name string, mode modem.Mode) audio.Spec {
	spec := audio.Spec{Name: name, Channel: s.Channel, Rate: s.Rate, Pairs: mode.IQ}
	if spec.Rate == 0 && mode.MinRate > usualRate {
		spec.Rate = mode.MinRate
	}
	return spec
}

// longest is the most that one transmission may be planned to take.
func (s *settings) longest() time.Duration {
	limit := s.Watchdog.Duration()
	return min(limit-min(limit/4, watchdogMargin), dutyLimit(s.DutyCycle))
}

func (s *settings) preamble() time.Duration {
	if s.vox {
		return max(s.TXDelay.Duration(), voxLeadIn)
	}
	return s.TXDelay.Duration()
}

func (s *settings) burst(frames [][]byte) modem.Burst {
	return modem.Burst{Frames: frames, Framing: s.Framing, Preamble: s.preamble(), Tail: s.TXTail.Duration()}
}

func amplitude(dB float64) float32 { return float32(math.Pow(10, dB/20)) }
