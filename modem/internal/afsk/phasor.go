package afsk

import "math"

// phasor is a complex number. Go multiplies complex64 in double precision, which is slower.
type phasor struct{ re, im float32 }

// turn returns the unit phasor at an angle given in cycles.
func turn(cycles float64) phasor {
	sin, cos := math.Sincos(2 * math.Pi * cycles)
	return phasor{float32(cos), float32(sin)}
}

func (a phasor) plus(b phasor) phasor    { return phasor{a.re + b.re, a.im + b.im} }
func (a phasor) minus(b phasor) phasor   { return phasor{a.re - b.re, a.im - b.im} }
func (a phasor) scaled(k float32) phasor { return phasor{a.re * k, a.im * k} }
func (a phasor) times(b phasor) phasor   { return phasor{a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re} }

// against returns a times the conjugate of b.
func (a phasor) against(b phasor) phasor { return phasor{a.re*b.re + a.im*b.im, a.im*b.re - a.re*b.im} }

func (a phasor) power() float32  { return a.re*a.re + a.im*a.im }
func (a phasor) abs() float32    { return sqrt(a.power()) }
func (a phasor) unit() phasor    { return a.scaled(1 / (a.abs() + tiny)) }
func (a phasor) cycles() float64 { return math.Atan2(float64(a.im), float64(a.re)) / (2 * math.Pi) }

// tiny keeps a divisor from zero.
const tiny = 1e-20

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// resized returns s with length n, and its old contents only if they fitted.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/2)
	}
	return s[:n]
}

// smooth replaces x with its sum under a two-sided exponential window of unit area, which falls to
// 1/e at the given distance.
func smooth(x []phasor, distance float32) {
	rate := 1 / (distance + 0.5)
	var sum phasor
	for i := range x {
		sum = sum.scaled(1 - rate).plus(x[i].scaled(rate))
		x[i] = sum
	}
	sum = sum.scaled(1 / (2 - rate)) // what the forward pass would leave beyond the end
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = sum
		if i > 0 {
			sum = sum.scaled(1 - rate).plus(x[i-1].scaled(rate))
		}
	}
}

// localMean is a weighted mean around each bit of a burst, which is true at the ends too.
// It keeps each sum and its weight as a phasor, to share smooth.
type localMean []phasor

// set gives bit k its weight, and its value times that weight.
func (m localMean) set(k int, sum, weight float32) { m[k] = phasor{sum, weight} }

// spread, once every bit is set, averages over about so many bits each way.
func (m localMean) spread(bits float32) { smooth(m, bits) }

func (m localMean) at(k int) float32 { return m[k].re / (max(m[k].im, 0) + tiny) }
