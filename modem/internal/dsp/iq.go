package dsp

import "math"

// IQ is complex samples as two rows, which is how the kernels take them.
type IQ struct{ Re, Im []float32 }

// Len is the number of samples.
func (z *IQ) Len() int { return len(z.Re) }

// Slice returns some of the samples, in the same memory.
func (z *IQ) Slice(from, to int) IQ { return IQ{z.Re[from:to], z.Im[from:to]} }

// Resize sets the length, as Resized does.
func (z *IQ) Resize(n int) { z.Re, z.Im = Resized(z.Re, n), Resized(z.Im, n) }

// Append adds samples at the end.
func (z *IQ) Append(more IQ) { z.Re, z.Im = append(z.Re, more.Re...), append(z.Im, more.Im...) }

// Drop removes the first n samples.
func (z *IQ) Drop(n int) { z.Re, z.Im = z.Re[:copy(z.Re, z.Re[n:])], z.Im[:copy(z.Im, z.Im[n:])] }

// AddScaled adds weight times each of other's samples.
func (z *IQ) AddScaled(other IQ, weight float32) {
	AddScaled(z.Re, other.Re, weight)
	AddScaled(z.Im, other.Im, weight)
}

// Autocorrelation returns the sum of z[n+lag]·conj(z[n]).
func (z *IQ) Autocorrelation(lag int) complex128 {
	late := z.Slice(lag, z.Len())
	return complex(float64(Dot(late.Re, z.Re)+Dot(late.Im, z.Im)), float64(Dot(late.Im, z.Re)-Dot(late.Re, z.Im)))
}

// Resized returns s with a length of n. It keeps the values that fit, and any others are arbitrary.
func Resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return append(s, make([]T, n-len(s))...)
	}
	return s[:n]
}

// angleConstants are those of HalfTurns, in the order that the kernels take them.
type angleConstants struct{ sign, tiny, c7, c5, c3, c1, quarter, half float32 }

const angleTiny, angle7, angle5, angle3, angle1 = 1e-30, -0.012409, 0.046556, -0.102232, 0.318058

var angles = angleConstants{math.Float32frombits(1 << 31), angleTiny, angle7, angle5, angle3, angle1, 0.25, 0.5}

// HalfTurns is atan2(y, x)/π, to within 0.0001. It has no branch, since noise would foil one.
func HalfTurns(y, x float32) float32 {
	const sign = 1 << 31
	absX, absY := Abs(x)+angleTiny, Abs(y)
	t := (absY - absX) / (absY + absX) // the tangent of the angle from the diagonal
	t2 := t * t
	series := angle1 + float32(t2*(angle3+float32(t2*(angle5+float32(t2*angle7)))))
	fromAxis := 0.25 - float32(t*series) // to the y axis
	above := 0.5 - math.Float32frombits(math.Float32bits(fromAxis)^math.Float32bits(x)&sign)
	return math.Float32frombits(math.Float32bits(above) ^ math.Float32bits(y)&sign)
}

// PhaseSteps sets out[i] to the half turns from sample i to the next, so z needs one more than out.
func (z *IQ) PhaseSteps(out []float32) {
	re, im := z.Re[:len(out)+1], z.Im[:len(out)+1]
	done := 0
	if Vector && len(out) >= lanes {
		done = len(out) &^ (lanes - 1)
		phaseStepsVector(&out[0], &re[0], &im[0], done, &angles)
	}
	for i := done; i < len(out); i++ {
		out[i] = HalfTurns(float32(im[i+1]*re[i])-float32(re[i+1]*im[i]), float32(re[i+1]*re[i])+float32(im[i+1]*im[i]))
	}
}

// A Fraction is one of a turn, in steps of 2⁻³², so whole turns fall away as it overflows.
type Fraction uint32

// FractionOf takes fewer than 2³¹ turns either way.
func FractionOf(turns float64) Fraction { return Fraction(int64(turns * (1 << 32))) }

// Point returns the fraction's on the unit circle, to within 0.003.
func (f Fraction) Point() complex64 { return circle[f/(1<<32/circleSteps)] }

const circleSteps = 1024

var circle = func() (points [circleSteps]complex64) {
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.5) / circleSteps)
		points[i] = complex(float32(cos), float32(sin))
	}
	return points
}()
