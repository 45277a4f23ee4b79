package msk

import (
	"math"
	"sync"

	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

const (
	// overlapping is the number of pulses that add up at any instant.
	overlapping = 2 * reach
	// pulseSteps is how finely a sample's instant is placed in a bit. The error is below -60 dB.
	pulseSteps = 1024
	// scramblerStart is neither all zeros nor all ones, so that steady marks are scrambled too.
	scramblerStart = 0x0B5A3
)

// pulseRows holds, for each instant in a bit, the value of every pulse, the newest first. It is
// scaled so that no run of bits has a magnitude above 1.
var pulseRows = sync.OnceValue(func() *[pulseSteps][overlapping]float32 {
	rows, peak := new([pulseSteps][overlapping]float32), 0.0
	for step := range rows {
		var axes [2]float64
		for age := range overlapping {
			value := pulse().at(float64(age-reach) + (float64(step)+0.5)/pulseSteps)
			rows[step][age] = float32(value)
			axes[age%2] += math.Abs(value)
		}
		peak = max(peak, math.Hypot(axes[0], axes[1]))
	}
	for step := range rows {
		for age := range overlapping {
			rows[step][age] /= float32(peak * (1 + 1e-6))
		}
	}
	return rows
})

// Source gives the next line level, or false from the end of the transmission on.
type Source func() (level byte, ok bool)

// A waveform is the I/Q of one transmission.
type waveform struct {
	source        Source
	bitsPerSample float64
	length, left  int // samples

	i, q      [overlapping]float32 // the pulses' weights, the newest first
	instant   float64              // within the current bit, 0 to 1
	afterLast int                  // bits since the source ended
}

// modulate is Modulate for a whole line, which it scrambles.
func modulate(rate int, line phy.Line) phy.Waveform {
	bits, encoder := line.Bits, linecode.Encoder{Scrambler: linecode.WA4DSY, Sent: scramblerStart}
	return Modulate(rate, len(bits), func() (byte, bool) {
		if len(bits) == 0 {
			return 0, false
		}
		level := bits[0]
		if bits = bits[1:]; !line.Plain {
			level = encoder.Push(level)
		}
		return level, true
	})
}

// Modulate returns a waveform that asks for each line level as it needs it, and for at most so many
// bits. Its Len is that of them all, though it ends sooner if the source does.
func Modulate(rate, bits int, source Source) phy.Waveform {
	w := &waveform{bitsPerSample: baud / float64(rate)}
	w.length = int(float64(bits+overlapping)/w.bitsPerSample - 0.01)
	w.left = w.length
	w.i[0] = 1 // the phase that the first bit turns from
	w.source = func() (byte, bool) {
		if bits--; bits < 0 {
			return 0, false
		}
		return source()
	}
	return w
}

func (w *waveform) Len() int { return w.length }

func (w *waveform) Read(out []float32) (n int) {
	rows := pulseRows()
	for ; n+2 <= len(out) && w.left > 0; n, w.left = n+2, w.left-1 {
		var i, q float32
		for age, value := range &rows[int(w.instant*pulseSteps)] {
			i, q = i+value*w.i[age], q+value*w.q[age]
		}
		out[n], out[n+1] = i, q
		if w.instant += w.bitsPerSample; w.instant >= 1 {
			w.instant--
			w.nextBit()
		}
	}
	return n
}

// nextBit starts the next pulse, a quarter turn from the last, or lets the pulses run out.
func (w *waveform) nextBit() {
	copy(w.i[1:], w.i[:])
	copy(w.q[1:], w.q[:])
	if w.afterLast == 0 {
		if level, ok := w.source(); ok {
			turn := 2*float32(level) - 1
			w.i[0], w.q[0] = -turn*w.q[1], turn*w.i[1]
			return
		}
	}
	w.i[0], w.q[0] = 0, 0
	if w.afterLast++; w.afterLast > overlapping {
		w.left = 0
	}
}
