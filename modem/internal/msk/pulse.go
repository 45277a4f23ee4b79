package msk

import (
	"math"
	"sync"

	"markspace/modem/internal/dsp"
)

const (
	// reach is how many bits a pulse extends each way.
	reach = 4
	// fineSteps is the number of entries to a bit in a shape.
	fineSteps = 64

	// The paper gives the signal's width and amplitude variation, but not its waveform table.
	// These two make 70 kHz at 26 dB down, and 3.5 dB.
	cutoff   = 0.55  // of the low-pass, in units of the baud rate
	emphasis = 0.093 // the gain is 1 - 2·emphasis·cos(2πf/baud), which the original's IF undoes
)

// A shape is an even function of time, sampled from 0 to reach bits.
type shape [reach*fineSteps + 1]float64

func sampled(f func(t float64) float64) *shape {
	s := new(shape)
	for i := range len(s) - 1 {
		s[i] = f(float64(i) / fineSteps)
	}
	return s
}

// at interpolates the shape t bits from its centre.
func (s *shape) at(t float64) float64 {
	whole, part := math.Modf(math.Abs(t) * fineSteps)
	i := int(whole)
	if i >= len(s)-1 {
		return 0
	}
	return s[i] + part*(s[i+1]-s[i])
}

// overlap is ∫ s(t)·other(t-lag) dt.
func (s *shape) overlap(other *shape, lag float64) (sum float64) {
	for i := -reach * fineSteps; i <= reach*fineSteps; i++ {
		t := float64(i) / fineSteps
		sum += s.at(t) * other.at(t-lag)
	}
	return sum / fineSteps
}

// pulse is MSK's half cosine, low-passed and pre-emphasised.
var pulse = sync.OnceValue(func() *shape {
	const filterReach = reach - 1
	halfCosine := sampled(func(t float64) float64 { return math.Cos(math.Pi / 2 * min(t, 1)) })
	lowPass := sampled(func(t float64) float64 {
		window := math.Cos(math.Pi / 2 * min(t/filterReach, 1))
		return dsp.Sinc(2*cutoff*t) * window * window
	})
	smooth := sampled(func(t float64) float64 { return halfCosine.overlap(lowPass, t) })
	return sampled(func(t float64) float64 { return smooth.at(t) - emphasis*(smooth.at(t-1)+smooth.at(t+1)) })
})

// matched is the receiver's filter: the pulse, less what it picks up from the pulses two bits away.
// It gives 1 for a pulse on time.
var matched = sync.OnceValue(func() *shape {
	p := pulse()
	spill := p.overlap(p, 2) / p.overlap(p, 0)
	m := sampled(func(t float64) float64 { return p.at(t) - spill*(p.at(t-2)+p.at(t+2)) })
	gain := m.overlap(p, 0)
	return sampled(func(t float64) float64 { return m.at(t) / gain })
})
