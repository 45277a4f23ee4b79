package psk

import (
	"math"

	"markspace/modem/internal/dsp"
)

// tiny keeps digital silence from dividing by zero. It is far below the power of any audio.
const tiny = 1e-20

func conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

func magnitude(z complex128) float64 { return math.Sqrt(dsp.Power(z)) }

// scale takes two multiplications, where z·complex(by, 0) takes four.
func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// unit returns z with magnitude 1, or 0 for 0.
func unit(z complex128) complex128 { return scale(z, 1/math.Sqrt(dsp.Power(z)+tiny)) }

// phasor returns exp(j·radians).
func phasor(radians float64) complex128 {
	sin, cos := math.Sincos(radians)
	return complex(cos, sin)
}

// wrapAround returns x less the nearest multiple of period.
func wrapAround(x, period float64) float64 { return x - period*math.Round(x/period) }
