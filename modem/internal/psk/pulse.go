package psk

import (
	"math"

	"markspace/modem/internal/dsp"
)

const (
	// usualRollOff is that of V.27. A NinoTNC's BPSK and most satellites are close to it.
	usualRollOff = 0.5
	// pulseReach is how far a pulse extends each way, in symbols.
	pulseReach = 4
	// offPole moves an instant off the removable singularities of rootRaisedCosine.
	offPole = 1e-7
)

// rootRaisedCosine is the pulse t symbols from its peak. Sent and then matched, it is a raised
// cosine, and leaves no interference between symbols. Its energy is 1.
func (s *scheme) rootRaisedCosine(t float64) float64 {
	t += offPole
	x := 4 * s.rollOff * t
	return (math.Sin(math.Pi*t*(1-s.rollOff)) + x*math.Cos(math.Pi*t*(1+s.rollOff))) / (math.Pi * t * (1 - x*x))
}

// manchester is one bit of Manchester code: a half that is high and a half that is low. Each half
// is a raised cosine of roll-off 1, which keeps every zero crossing where the square wave has it,
// and sends nothing above twice the bit rate.
func manchester(t float64) float64 {
	return dsp.RaisedCosine(2*t+0.5, 1) - dsp.RaisedCosine(2*t-0.5, 1)
}

// taper fades the outermost symbol of a pulse, so that cutting it off makes no step.
func taper(t float64) float64 {
	edge := math.Sin(math.Pi / 2 * min(1, max(0, pulseReach-math.Abs(t))))
	return edge * edge
}
