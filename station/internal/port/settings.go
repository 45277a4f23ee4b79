package port

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/decoder"
)

const (
	// usualRate is a sound card's sample rate in Hz, unless the mode or the settings want another.
	usualRate = 48000
	// voxLeadIn is the shortest preamble with VOX, which takes its start to key the radio.
	voxLeadIn = 250 * time.Millisecond
	// watchdogMargin is left for keying and for the card's delay.
	watchdogMargin = 2 * time.Second
)

// settings is the configuration with its modes looked up and its devices parsed. It is replaced
// whole, and never changed.
type settings struct {
	config.Port
	modes    []modem.Mode  // that are received
	replies  []modem.Mode  // the same, as they are sent
	modeList string        // their names, with commas
	shape    modem.Channel // that they need of I/Q; zero for audio
	rx, tx   modem.Mode    // rx is the first of modes

	input, output audio.Kind
	tnc           config.TNC
	origin        air.Origin // of the input
	vox           bool       // a radio keys itself on our audio
}

func resolve(cfg config.Port) (_ *settings, err error) {
	s := &settings{Port: cfg, input: audio.KindOf(cfg.Input), output: audio.KindOf(cfg.Output)}
	s.tnc, _ = config.ParseTNC(cfg.TNC) // the settings are valid, and with none it is zero
	s.origin = originOf(cfg.Input, s.input)
	s.vox = cfg.PTT.Method == config.VOX && cfg.Output != "" && s.output == audio.Card
	if s.modes, err = decoder.Modes(cfg.Mode, cfg.Centre, takesIQ(cfg)); err != nil {
		return nil, err
	}
	if s.replies, err = decoder.Modes(cfg.Mode, cfg.Centre, false); err != nil {
		return nil, err
	}
	if cfg.Doppler {
		s.modes = decoder.WithDoppler(s.modes)
	}
	if s.modes[0].IQ {
		s.shape = modem.ChannelFor(s.modes, cfg.Doppler)
	} else if cfg.Doppler || cfg.FrequencyMHz != 0 && s.input != audio.UDP {
		return nil, errors.New("frequency_mhz and doppler choose a channel of I/Q, and this input is audio: remove them, or set iq; a radio is tuned with freq or a profile")
	}
	s.rx, s.modeList = s.modes[0], decoder.Names(s.modes)
	sent, err := decoder.Modes(cmp.Or(cfg.TXMode, s.rx.Name), cfg.Centre, false)
	if err != nil {
		return nil, err
	}
	s.tx = sent[0]
	return s, nil
}

// takesIQ reports whether a port's input is an SDR's I/Q, whatever its mode.
func takesIQ(cfg config.Port) bool {
	kind := audio.KindOf(cfg.Input)
	return kind == audio.RTLTCP || cfg.IQ == audiofile.WithHeader || kind != audio.Card && (cfg.IQ != "" || audiofile.IsSigMF(cfg.Input))
}

// checkSource says why the port cannot use a source of this rate and stated centre, or nil.
func (s *settings) checkSource(rate int, centreHz float64) error {
	if s.input == audio.RTLTCP { // which is tuned to suit
		return nil
	}
	_, err := decoder.NewChannel(s.modes, rate, s.offsetHz(centreHz), s.Doppler)
	return err
}
func (s *settings) isNetwork() bool { return s.tnc.AXUDP != config.AXUDP{} }

// modeIndex returns the place of a mode among those received, or -1.
func (s *settings) modeIndex(name string) int {
	return slices.IndexFunc(s.modes, func(m modem.Mode) bool { return m.Name == name })
}

// repliesInKind reports whether a frame goes out in the mode in which its station was heard. A
// tx_mode that is not received is an uplink, and is always used.
func (s *settings) repliesInKind() bool { return len(s.modes) > 1 && s.modeIndex(s.tx.Name) >= 0 }

// txModes returns every mode that the port may transmit in.
func (s *settings) txModes() []modem.Mode {
	if s.repliesInKind() {
		return s.replies
	}
	return []modem.Mode{s.tx}
}

// slowestBitRate is what timers must allow for.
func (s *settings) slowestBitRate() float64 {
	return slices.MinFunc(s.txModes(), func(a, b modem.Mode) int { return cmp.Compare(a.BitRate, b.BitRate) }).BitRate
}

// Mode returns the mode that the port receives, or the first of several.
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
	now, st := p.settings.Load(), p.snapshot()
	if next.rx.IQ && st.source.Mono && st.inputFault == nil {
		return fmt.Errorf("%s needs I and Q, and %q is mono: use a stereo card", next.rx.Name, st.Input)
	}
	if st.Rate == 0 || now.input == audio.Card {
		return nil // a card is opened again as the mode needs it
	}
	if next.rx.IQ != now.rx.IQ {
		return fmt.Errorf("%s and %s need different input, audio for one and I/Q for the other: start again with --mode %s", now.rx.Name, next.rx.Name, next.rx.Name)
	}
	return next.checkSource(st.Rate, st.source.CentreHz)
}

// Apply changes the port's settings at once. They must have passed Check.
func (p *Port) Apply(cfg config.Port) {
	if s, err := resolve(cfg); err == nil && cfg != p.settings.Load().Port {
		p.settings.Store(s)
		for _, service := range p.services {
			service.Follow(p.Setup())
		}
		p.queue.changed.Ring()
	}
}

// wiring is the settings that are fixed while a port runs.
type wiring struct {
	input, output, iq, tnc string
	tncStart, tncExit      string
	channel, rate          int
	ptt                    config.PTT
	watchdog               config.Seconds
	hayes                  config.Line
	remoteLine             string
}

func wiringOf(c config.Port) wiring {
	c.Line.Word = modem.Word{} // which may change
	return wiring{c.Input, c.Output, c.IQ, c.TNC, c.TNCStart, c.TNCExit, c.Channel, c.Rate, c.PTT, c.Watchdog, c.Line, c.Repeater.RemoteLine}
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
	if s.input == audio.RTLTCP {
		return audio.Spec{Name: s.Input, Pairs: true}
	}
	spec := s.spec(s.Input, s.modes)
	spec.IQ = s.IQ
	return spec
}

func (s *settings) outputSpec() audio.Spec {
	spec := s.spec(s.Output, s.txModes())
	if s.Input != "" && s.input != audio.Card && s.output == audio.Card && !s.tx.IQ {
		spec.Rate = 0 // the setting describes the raw input, not the card
	}
	return spec
}

// spec names a device as the modes need it.
func (s *settings) spec(name string, modes []modem.Mode) audio.Spec {
	spec := audio.Spec{Name: name, Channel: s.Channel, Rate: s.Rate, Pairs: modes[0].IQ}
	for _, mode := range modes {
		if s.Rate == 0 && mode.MinRate > usualRate {
			spec.Rate = max(spec.Rate, mode.MinRate)
		}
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

func (s *settings) burst(mode modem.Mode, frames [][]byte) modem.Burst {
	return modem.Burst{Frames: frames, Framing: mode.FramingFor(s.Framing), Preamble: s.preamble(), Tail: s.TXTail.Duration()}
}

func amplitude(dB float64) float32 { return float32(math.Pow(10, dB/20)) }
