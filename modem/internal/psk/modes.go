package psk

import (
	"math"

	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

// A scheme is everything that sets one mode apart from the others.
type scheme struct {
	*constellation
	baud      int
	carrierHz float64
	rollOff   float64 // of the pulse: the spectrum is 1 + rollOff times as wide as the symbol rate
	rangeHz   float64 // how far from carrierHz the receiver looks
	agility   float64 // the carrier loop's gain: about 1 / its memory in symbols
	memory    float64 // the equaliser's, in symbols
	ssb       bool    // the carrier may be moved
	hf        bool    // the path has echoes that fade
	il2pOnly  bool    // a NinoTNC hears no other framing in it

	// The rest is for sending only; the receiver takes either.
	scrambler  linecode.Scrambler // of HDLC and FX.25
	twist      float64            // radians added to every symbol's change of phase
	manchester bool
}

// twistB is what V.26 alternative B adds to each change of phase.
const twistB = math.Pi / 4

// Modes returns the family's entries for the table of modes.
func Modes() []phy.Mode {
	return []phy.Mode{
		scheme{constellation: bpsk, baud: 300, carrierHz: 1500, rollOff: usualRollOff, rangeHz: 500, agility: 0.12, memory: 24, ssb: true, hf: true}.
			mode("bpsk300", "300 bit/s BPSK for HF, as a NinoTNC sends it", 8000),
		scheme{constellation: bpsk, baud: 1200, carrierHz: 1500, rollOff: usualRollOff, rangeHz: 500, agility: 0.08, memory: 128, ssb: true}.
			mode("bpsk1200", "1200 bit/s BPSK on SSB: satellites and the FO-12 downlink", 8000),
		scheme{constellation: bpsk, baud: 9600, carrierHz: 12000, rollOff: usualRollOff, rangeHz: 2000, agility: 0.08, memory: 128, ssb: true, scrambler: linecode.G3RUH}.
			mode("bpsk9600", "9600 bit/s BPSK on a 12 kHz carrier: satellites", 44100),
		scheme{constellation: bpsk, baud: 1200, carrierHz: 1200, rollOff: usualRollOff, rangeHz: 50, agility: 0.05, memory: 256, manchester: true}.
			mode("fo12-uplink", "1200 bit/s Manchester on FM: the uplink of FO-12 and the Pacsats", 8000),
		scheme{constellation: qpsk, baud: 1200, carrierHz: 1800, rollOff: usualRollOff, rangeHz: 60, agility: 0.05, memory: 256, twist: twistB}.
			mode("qpsk2400", "2400 bit/s V.26 QPSK: sends alternative B, receives A and B", 8000),
		scheme{constellation: qpsk, baud: 1200, carrierHz: 1800, rollOff: usualRollOff, rangeHz: 60, agility: 0.05, memory: 256}.
			mode("qpsk2400-a", "2400 bit/s V.26 QPSK: sends alternative A, receives A and B", 8000),
		scheme{constellation: psk8, baud: 1600, carrierHz: 1800, rollOff: usualRollOff, rangeHz: 60, agility: 0.05, memory: 256}.
			mode("8psk4800", "4800 bit/s V.27 8PSK", 8000),
		// The roll-offs are those of the NinoTNC's designer.
		scheme{constellation: ninoQPSK, baud: 300, carrierHz: 1500, rollOff: 0.6, rangeHz: 250, agility: 0.1, memory: 48, ssb: true, hf: true, il2pOnly: true}.
			mode("qpsk600", "600 bit/s QPSK for HF, as a NinoTNC sends it", 8000),
		scheme{constellation: ninoQPSK, baud: 1200, carrierHz: 1500, rollOff: 0.9, rangeHz: 225, agility: 0.05, memory: 256, ssb: true, il2pOnly: true}.
			mode("qpsk2400-nino", "2400 bit/s QPSK on SSB or FM, as a NinoTNC sends it", 8000),
		scheme{constellation: ninoQPSK, baud: 1800, carrierHz: 1650, rollOff: 0.3, rangeHz: 60, agility: 0.05, memory: 256, il2pOnly: true}.
			mode("qpsk3600", "3600 bit/s QPSK on FM, as a NinoTNC sends it", 8000),
	}
}

func (s scheme) mode(name, summary string, minRate int) phy.Mode {
	m := phy.Mode{
		Name: name, Summary: summary, MinRate: minRate, HF: s.hf, IL2P: s.il2pOnly,
		BitRate: float64(s.baud * s.bits), Tones: []float64{s.carrierHz},
		Demodulate: func(rate int, opt phy.Options) phy.Demodulator { return newReceiver(&s, rate, opt) },
		Modulate:   func(rate int, line phy.Line) phy.Waveform { return newWaveform(&s, rate, line) },
	}
	if s.ssb {
		m.Tuning = &phy.Tuning{CentreHz: s.carrierHz, WidthHz: s.widthHz(), RangeHz: s.rangeHz, At: func(centreHz float64) phy.Mode {
			moved := s
			moved.carrierHz = centreHz
			return moved.mode(name, summary, minRate)
		}}
	}
	return m
}

// widthHz is that of a signal's spectrum.
func (s *scheme) widthHz() float64 { return float64(s.baud) * (1 + s.rollOff) }

// radians converts a frequency in Hz to radians a symbol, the unit used inside the receiver.
func (s *scheme) radians(hz float64) float64 { return 2 * math.Pi * hz / float64(s.baud) }

// hertz is the inverse of radians.
func (s *scheme) hertz(radians float64) float64 { return radians * float64(s.baud) / (2 * math.Pi) }

// cellLen is the number of baseband samples in a symbol: enough for the signal at either end of the
// carrier range, with as much again for the anti-alias filter.
func (s *scheme) cellLen() int {
	return oversample * int(math.Ceil(3*s.reachHz()/float64(oversample*s.baud)))
}

// reachHz is how far from the nominal carrier a signal's spectrum may extend.
func (s *scheme) reachHz() float64 { return s.rangeHz + s.widthHz()/2 }
