package coherent

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"
)

const (
	baud = 1200
	// Rate is that of the samples which a Detector takes, in Hz.
	Rate = baud * widePerBit
	// widePerBit samples leave room for a carrier that is 3 kHz off.
	widePerBit = 20
	// narrowPerBit samples hold one that has been moved to the centre.
	narrowPerBit = 10

	// tiny keeps a division from being by zero.
	tiny = 1e-30
)

// A span is the bits from one index up to, but without, another.
type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

// widened returns the span with so many more bits on each side, as far as the first n allow.
func (s span) widened(by, n int) span { return span{max(0, s.from-by), min(n, s.to+by)} }

// A tape is a stretch of the stream's wide samples, addressed by their place in the stream.
type tape struct {
	origin int64
	dsp.IQ
}

func (t *tape) end() int64 { return t.origin + int64(t.Len()) }

// between returns the samples from one place up to another, which the tape must hold.
func (t *tape) between(from, to int64) dsp.IQ { return t.Slice(int(from-t.origin), int(to-t.origin)) }

// cover adds zeros to either end until the tape holds the given places.
func (t *tape) cover(from, to int64) {
	if t.Len() == 0 {
		t.origin = from
	}
	before, old := int(max(0, t.origin-from)), t.Len()
	t.Resize(int(max(to, t.end())-t.origin) + before)
	for _, row := range [][]float32{t.Re, t.Im} {
		if before > 0 {
			copy(row[before:], row[:old])
			clear(row[:before])
		}
		clear(row[before+old:])
	}
	t.origin -= int64(before)
}

// forget drops the samples before a place.
func (t *tape) forget(before int64) {
	n := min(max(0, before-t.origin), int64(t.Len()))
	t.Drop(int(n))
	t.origin += n
}

const circleSteps = 1024

var circle = func() (points [circleSteps]complex128) {
	for i := range points {
		points[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/circleSteps)
	}
	return points
}()

// roughCis is exp(j·2π·turns) to within 0.003, for fewer than a million turns either way.
func roughCis(turns float64) complex128 {
	return circle[int(turns*circleSteps+(1<<30+0.5))&(circleSteps-1)]
}

// cis is exp(j·2π·turns) to within 1e-7.
func cis(turns float64) complex128 {
	steps := math.Floor(turns * circleSteps)
	rest := (turns*circleSteps - steps) * (2 * math.Pi / circleSteps)
	return circle[int64(steps)&(circleSteps-1)] * complex(1-rest*rest/2, rest)
}

// turnsOf is the phase of z, from -½ to ½.
func turnsOf(z complex128) float64 {
	return float64(dsp.HalfTurns(float32(imag(z)), float32(real(z)))) / 2
}

func conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

func clamp(x, limit float64) float64 {
	switch {
	case x > limit:
		return limit
	case x < -limit:
		return -limit
	}
	return x
}
