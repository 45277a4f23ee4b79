package coherent

import "math"

// survivors are the best paths so far into each state: the last tone, and the audio's phase after it.
// Each carries a reference, which is its recent correlations added up, and so knows the carrier's phase.
// The kernels in assembly know this layout.
type survivors struct {
	base      [tones][phases]float32 // the metric, less the size of the reference
	reference fan
	// ahead is the paths after a bit and before any slip, by the phase at the bit's start. Each row
	// is there three times over, so that it can be read from any phase on.
	ahead [tones]struct{ metric, base, re, im [3 * phases]float32 }
}

// A move is what the survivors need to know of one bit, beside its correlations.
type move struct {
	// first is the phase at the start of a bit of each tone that leads to phase 0 by slipping forward.
	first    [tones]int64
	memory   float32 // the share of a reference that is kept
	slipCost float32
}

// choices are those made in one bit.
type choices struct {
	// margin is by how much keeping the tone beat changing to it, by the phase at the bit's start.
	margin [tones][phases]float32
	// slip is 0 for a step forward, 1 for none and 2 for one back, by the phase at the bit's end.
	slip [tones][phases]int32
}

func size(re, im float32) float32 {
	return float32(math.Sqrt(float64(float32(re*re) + float32(im*im))))
}

// stepPortable moves on by one bit. With c the bit's correlation and R the reference,
//
//	S = R + c      metric += |S| - |R|      R' = memory·S
//
// It rounds each product, as the kernels do.
func (s *survivors) stepPortable(kept, changed *[fanLen]float32, jumps *fan, m *move, out *choices) {
	for tone := range tones {
		same, other, jump, ahead := &s.reference[tone], &s.reference[1-tone], &jumps[tone], &s.ahead[tone]
		for p := range phases {
			at := tone*2*phases + p
			re, im := same.re[p]+kept[at], same.im[p]+kept[at+phases]
			sum := size(re, im)
			metric := s.base[tone][p] + sum
			turnedRe := float32(other.re[p]*jump.re[p]) - float32(other.im[p]*jump.im[p]) + changed[at]
			turnedIm := float32(other.re[p]*jump.im[p]) + float32(other.im[p]*jump.re[p]) + changed[at+phases]
			turnedSum := size(turnedRe, turnedIm)
			turnedMetric := s.base[1-tone][p] + turnedSum
			out.margin[tone][p] = metric - turnedMetric
			if turnedMetric > metric {
				re, im, sum, metric = turnedRe, turnedIm, turnedSum, turnedMetric
			}
			for i := p; i < len(ahead.metric); i += phases {
				ahead.metric[i], ahead.base[i] = metric, metric-float32(m.memory*sum)
				ahead.re[i], ahead.im[i] = m.memory*re, m.memory*im
			}
		}
	}
	for tone := range tones {
		ahead := &s.ahead[tone]
		for p := range phases {
			first := int(m.first[tone]) + p
			slip, cost := 0, m.slipCost
			if ahead.metric[first+2] > ahead.metric[first] {
				slip = 2
			}
			if ahead.metric[first+1] > ahead.metric[first+slip]-cost {
				slip, cost = 1, 0
			}
			out.slip[tone][p], s.base[tone][p] = int32(slip), ahead.base[first+slip]-cost
			s.reference[tone].re[p], s.reference[tone].im[p] = ahead.re[first+slip], ahead.im[first+slip]
		}
	}
}

// best returns the state with the highest metric.
func (s *survivors) best() (end state, metric float32) {
	for tone := range tones {
		for p, base := range s.base[tone] {
			if m := base + size(s.reference[tone].re[p], s.reference[tone].im[p]); m > metric {
				end, metric = state{uint8(tone), uint8(p)}, m
			}
		}
	}
	return end, metric
}
