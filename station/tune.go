package station

import (
	"cmp"
	"fmt"
	"time"

	"markspace/modem"
	"markspace/station/internal/port"
	"markspace/station/internal/tones"
)

// ToneKind is a signal for tuning a transmitter.
type ToneKind uint8

// The test signals. The first four are in the port's own mode.
const (
	ToneMark ToneKind = iota
	ToneSpace
	ToneAlternating
	ToneScrambled
	ToneSweep  // 300 Hz to the top of the mode's band, and back
	ToneBessel // nulls an FM carrier when the deviation is right
)

func (k ToneKind) String() string {
	names := [...]string{"mark", "space", "alternating", "scrambled", "sweep", "bessel"}
	if int(k) >= len(names) {
		return fmt.Sprintf("ToneKind(%d)", uint8(k))
	}
	return names[k]
}

// Tone is one test transmission.
type Tone struct {
	Kind        ToneKind
	Length      time.Duration // 0 for 20 s; the watchdog and the duty cycle shorten it
	DeviationHz float64       // for ToneBessel; 0 for 3000 Hz
}

// PlayTone transmits a test signal once the channel is clear. StopTransmitting ends it, and the
// port's TXLevelDB may be adjusted while it plays.
func (p *Port) PlayTone(t Tone) error {
	const lowestDeviation, highestDeviation = 500, 10_000 // Hz
	t.Length = min(cmp.Or(t.Length, 20*time.Second), p.running().Longest())
	t.DeviationHz = cmp.Or(t.DeviationHz, 3000)
	name := t.Kind.String()
	switch {
	case t.Kind > ToneBessel || t.Length < 0:
		return fmt.Errorf("cannot play %v for %v", t.Kind, t.Length)
	case !(t.DeviationHz >= lowestDeviation && t.DeviationHz <= highestDeviation):
		return fmt.Errorf("give a deviation from %d to %d Hz", lowestDeviation, highestDeviation)
	case t.Kind == ToneBessel:
		name = fmt.Sprintf("bessel %.0f Hz", tones.BesselNullHz(t.DeviationHz))
	}
	return p.running().Play(port.Signal{Name: name, Length: t.Length, Make: t.waveform})
}

func (t Tone) waveform(mode modem.Mode, rate int) (modem.Waveform, error) {
	patterns := map[ToneKind]modem.Pattern{
		ToneMark: modem.Mark, ToneSpace: modem.Space, ToneAlternating: modem.Alternating, ToneScrambled: modem.ScrambledMarks,
	}
	if pattern, ok := patterns[t.Kind]; ok {
		return mode.Pattern(pattern, t.Length, rate)
	}
	if t.Kind == ToneSweep && mode.IQ {
		return mode.Sweep(t.Length, rate)
	}
	if err := needsAudio(mode); err != nil {
		return nil, err
	}
	if t.Kind == ToneSweep {
		return tones.Sweep(300, min(max(3000, 0.7*mode.BitRate), 0.45*float64(rate)), t.Length, rate), nil
	}
	return tones.Steady(tones.BesselNullHz(t.DeviationHz), t.Length, rate), nil
}

// sendMorse queues text on a port as Morse. done is as in air.Outgoing.
func (s *Station) sendMorse(number int, text string, done func(error)) error {
	p, err := s.Port(number)
	if err != nil {
		return err
	}
	return p.running().Play(port.Signal{
		Name: "Morse", Length: tones.MorseLength(text), Done: done,
		Make: func(mode modem.Mode, rate int) (modem.Waveform, error) {
			return tones.Morse(text, rate), needsAudio(mode)
		},
	})
}

func needsAudio(mode modem.Mode) error {
	if mode.IQ {
		return fmt.Errorf("%s sends I/Q, and this signal is for an audio input", mode.Name)
	}
	return nil
}

// SelfTestResult is what came back of a self-test: Sent, Heard, Delay and FrameErrorRate.
type SelfTestResult = port.SelfTestResult

// TestModem passes frames from the port's modulator straight to its receiver. It transmits nothing.
func (p *Port) TestModem() (SelfTestResult, error) {
	return p.running().TestModem()
}

// TestCable transmits frames on a port whose output is wired to its input, and blocks until it
// has counted those that came back.
func (p *Port) TestCable() (SelfTestResult, error) {
	return p.running().TestCable(p.station.group.Context(), p.station.config.Load().CallOn(p.number))
}
