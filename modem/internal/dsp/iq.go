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

// HalfTurns is atan2(y, x)/π, to within 0.0001. It has no branch, since noise would foil one.
func HalfTurns(y, x float32) float32 {
	const sign, tiny = 1 << 31, 1e-30
	absX, absY := Abs(x)+tiny, Abs(y)
	t := (absY - absX) / (absY + absX) // the tangent of the angle from the diagonal
	t2 := t * t
	fromAxis := 0.25 - t*(0.318058+t2*(-0.102232+t2*(0.046556-t2*0.012409))) // to the y axis
	above := 0.5 - math.Float32frombits(math.Float32bits(fromAxis)^math.Float32bits(x)&sign)
	return math.Float32frombits(math.Float32bits(above) ^ math.Float32bits(y)&sign)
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
