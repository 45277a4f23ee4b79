package dsp

import "math"

// Band specifies a low-pass filter: flat up to PassHz, and RejectDB down from StopHz on.
// Its length, and so its cost, grows as RejectDB / (StopHz - PassHz).
type Band struct {
	PassHz, StopHz float64
	RejectDB       float64
}

// LowPass returns a Kaiser-windowed sinc for the given sample rate. It has an odd number of
// symmetric taps, and a gain of 1 at DC.
func LowPass(rate float64, band Band) []float32 {
	half := int(math.Ceil(band.halfWidth() * rate))
	taps := make([]float32, 2*half+1)
	var sum float64
	for i := range taps {
		h := band.response(float64(i-half) / rate)
		taps[i], sum = float32(h), sum+h
	}
	for i := range taps {
		taps[i] /= float32(sum)
	}
	return taps
}

// halfWidth is how far the impulse response reaches each way, in seconds, by Kaiser's formula.
func (b Band) halfWidth() float64 {
	return (max(b.RejectDB, 21) - 7.95) / (2.285 * 2 * math.Pi * (b.StopHz - b.PassHz)) / 2
}

// response is the impulse response t seconds from its peak of 1.
func (b Band) response(t float64) float64 {
	edge := t / b.halfWidth()
	if math.Abs(edge) > 1 {
		return 0
	}
	beta := b.kaiserBeta()
	return Sinc((b.PassHz+b.StopHz)*t) * besselI0(beta*math.Sqrt(1-edge*edge)) / besselI0(beta)
}

// kaiserBeta is the window's shape for the rejection, by Kaiser's formula.
func (b Band) kaiserBeta() float64 {
	if b.RejectDB > 50 {
		return 0.1102 * (b.RejectDB - 8.7)
	}
	excess := max(0, b.RejectDB-21)
	return 0.5842*math.Pow(excess, 0.4) + 0.07886*excess
}

// besselI0 is the modified Bessel function of order zero, Σ ((x/2)ᵏ/k!)².
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-10*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
