package vorbis

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// transform is the inverse MDCT from m lines to 2m samples,
// y[n] = Σ X[k]·cos(π/m·(n + ½ + m/2)·(k + ½)), as a DCT-IV on an FFT of m/2 points.
type transform struct {
	fft           *fourier.CmplxFFT
	before, after []complex128 // twiddle factors
	work          []complex128
	dct           []float32
	slope         []float32 // the rising half of the window
}

func newTransform(m int) *transform {
	t := &transform{fft: fourier.NewCmplxFFT(m / 2), work: make([]complex128, m/2), dct: make([]float32, m)}
	for n := range m / 2 {
		t.before = append(t.before, cmplx.Rect(1, -math.Pi*(float64(n)+0.25)/float64(m)))
		t.after = append(t.after, cmplx.Rect(1, -math.Pi*float64(n)/float64(m)))
	}
	for n := range m {
		sine := math.Sin((float64(n) + 0.5) / float64(m) * math.Pi / 2)
		t.slope = append(t.slope, float32(math.Sin(math.Pi/2*sine*sine)))
	}
	return t
}

func (t *transform) lines() int { return len(t.dct) }

// inverse fills the first and the second half of a block, with no window.
func (t *transform) inverse(first, second, spectrum []float32) {
	m := t.lines()
	for n := range t.work {
		t.work[n] = complex(float64(spectrum[2*n]), float64(spectrum[m-1-2*n])) * t.before[n]
	}
	for k, z := range t.fft.Coefficients(t.work, t.work) {
		z *= t.after[k]
		t.dct[2*k], t.dct[m-1-2*k] = float32(real(z)), float32(-imag(z))
	}
	for n := range m / 2 {
		first[n], first[m-1-n] = t.dct[m/2+n], -t.dct[m/2+n]
		second[m/2+n], second[m/2-1-n] = -t.dct[n], -t.dct[n]
	}
}
