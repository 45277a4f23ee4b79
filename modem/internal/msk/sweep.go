package msk

import (
	"math"

	"markspace/modem/internal/phy"
)

const (
	sweepHz      = 100_000 // each way from the centre
	sweepPeriod  = 0.1     // seconds, up and down again
	sweepRamp    = 0.001   // seconds of fade at each end
	usableOfRate = 0.45    // a converter's own filter takes the rest
)

// sweep is a carrier whose frequency runs in a triangle between ±edgeHz.
type sweep struct {
	rate, edgeHz float64
	phase        float64 // radians
	next, length int     // samples
}

// Sweep returns so many samples of a carrier that crosses 200 kHz, or as much as the rate allows.
func Sweep(rate, samples int) phy.Waveform {
	return &sweep{rate: float64(rate), edgeHz: min(sweepHz, usableOfRate*float64(rate)), length: samples}
}

func (s *sweep) Len() int { return s.length }

func (s *sweep) Read(out []float32) (n int) {
	for ; n+2 <= len(out) && s.next < s.length; n, s.next = n+2, s.next+1 {
		_, cycle := math.Modf(float64(s.next) / s.rate / sweepPeriod)
		hz := s.edgeHz * (1 - 4*math.Abs(cycle-0.5))
		s.phase = math.Mod(s.phase+2*math.Pi*hz/s.rate, 2*math.Pi)
		gain := min(1, float64(min(s.next, s.length-1-s.next))/(sweepRamp*s.rate))
		sin, cos := math.Sincos(s.phase)
		out[n], out[n+1] = float32(gain*cos), float32(gain*sin)
	}
	return n
}
