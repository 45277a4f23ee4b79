package g3ruh

import (
	"math"

	"markspace/modem/internal/dsp"
)

// slicer decides each bit alone, against a threshold that follows its own decisions.
type slicer struct {
	centre, amplitude float32
	recent            uint64 // decisions, newest lowest
}

// decide returns a bit's distance above the threshold.
func (s *slicer) decide(value float32) float32 {
	soft := value - s.centre
	sign := math.Float32bits(soft) >> 31
	s.recent = s.recent<<1 | uint64(sign)
	miss := min(dsp.Abs(soft)-s.amplitude, s.amplitude+tiny)          // a click counts for no more than a bit
	pull := float32(1.0 / 256)                                        // towards the mean, whatever the decisions
	if run := uint32(s.recent) << 12; run == 0 || run == 0xFFFFF000 { // the threshold is outside the eye
		pull = 1.0 / 16
	}
	s.centre += miss*(1-2*float32(sign))/32 + soft*pull
	s.amplitude += (dsp.Abs(soft) + tiny - s.amplitude) / 32
	return soft
}

// sureness scales a distance from the threshold so that 1 is beyond doubt.
func (s *slicer) sureness(soft float32) float32 { return soft / (s.amplitude/2 + tiny) }
