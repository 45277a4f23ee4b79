package afsk

import (
	"math"

	"markspace/modem/internal/phy"
)

// rampSeconds is how long the level takes to rise before the first bit and to fall after the last.
const rampSeconds = 0.002

// waveform is continuous-phase FSK. Each sample is the ideal signal at its own instant, so the
// tone changes between samples, and the baud rate is exact at any sample rate.
type waveform struct {
	keying
	bits         []byte
	rate         float64 // Hz
	ramp, length int     // samples
	next         int     // sample
	bit          int     // the bit in progress
	cycles       float64 // the phase at its start
}

// Shift returns bits as continuous-phase FSK on any two tones.
func Shift(markHz, spaceHz, baud float64, rate int, bits []byte) phy.Waveform {
	return keying{baud: baud, mark: markHz, space: spaceHz}.modulate(rate, phy.Line{Bits: bits})
}

func (k keying) modulate(rate int, line phy.Line) phy.Waveform {
	w := &waveform{keying: k, bits: line.Bits, rate: float64(rate), ramp: int(rampSeconds * float64(rate))}
	if len(w.bits) > 0 {
		w.length = int(math.Ceil(float64(len(w.bits))*w.rate/k.baud)) + 2*w.ramp
	}
	return w
}

func (w *waveform) Len() int { return w.length }

func (w *waveform) Read(out []float32) int {
	out = out[:min(len(out), w.length-w.next)]
	for i := range out {
		// The first and last tones run on through the ramps.
		at := float64(w.next-w.ramp) * w.baud / w.rate // in bits
		for ; w.bit < min(int(at), len(w.bits)-1); w.bit++ {
			_, w.cycles = math.Modf(w.cycles + w.cyclesPerBit())
		}
		out[i] = float32(w.envelope() * math.Sin(2*math.Pi*(w.cycles+(at-float64(w.bit))*w.cyclesPerBit())))
		w.next++
	}
	return len(out)
}

func (w *waveform) cyclesPerBit() float64 {
	if w.bits[w.bit] == 1 {
		return w.mark / w.baud
	}
	return w.space / w.baud
}

// envelope is a raised cosine over each ramp, and 1 between them.
func (w *waveform) envelope() float64 {
	fromEnd := min(w.next, w.length-1-w.next)
	if fromEnd >= w.ramp {
		return 1
	}
	return (1 - math.Cos(math.Pi*float64(fromEnd)/float64(w.ramp))) / 2
}
