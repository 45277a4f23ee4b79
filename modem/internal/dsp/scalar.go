package dsp

import "math"

// Abs returns |x|. It clears the sign bit, and so needs neither a branch nor a float64.
func Abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// Power returns |z|².
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Sinc returns sin(πx)/(πx).
func Sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// RaisedCosine returns the Nyquist pulse t symbols from its peak of 1. Its spectrum ends at
// (1 + rollOff)/2 of the symbol rate. This form of it has no singular points.
func RaisedCosine(t, rollOff float64) float64 {
	return Sinc(t) * math.Pi / 4 * (Sinc(rollOff*t+0.5) + Sinc(rollOff*t-0.5))
}
