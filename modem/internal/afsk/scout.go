package afsk

import (
	"math"

	"markspace/modem/internal/dsp"
)

const (
	// scoutLag is how many bits the scout's decisions wait for their survivors to merge: three times the
	// tones in a state.
	scoutLag = 6
	// scoutReach is how many samples one step reads, from the start of its bit on.
	scoutReach = samplesPerBit + bandPassLen - 1
	// scoutShift is where in those samples lane 0 starts: the filter's delay less the lanes' overlap.
	scoutShift = bandPassLen/2 - (samplesPerBit - 1)
)

// A sighting is what the scout saw in one nominal bit time.
type sighting struct {
	clock phasor  // its angle is the lane in which bits start
	fit   float32 // how much the signal looked like keyed tones: the gain of the best lane
	bank  uint8   // the best guess at the sender
}

// scout listens all the time. It needs no clock recovery, because it runs a small sequence
// detector at every bit timing, for each guess at the sender's frequency, and follows the best.
type scout struct {
	filter  [bandPassLen]float32
	level   float32 // scales the samples so that noise fits equally well at any bandwidth
	power   float32 // the running mean, after the filter
	window  laneWindow
	banks   []laneBank
	senders []sender // of each bank

	bank, lane int      // the best so far
	behind     int      // samples from the last bit given out to lane 0
	bits       [2]uint8 // room for what tones returns
}

// These are by trial.
const (
	agcRate = 0.5 // each bit: so fast that it evens out the two tones
	// loyalty keeps the timing from wandering through a long run of one tone, where all lanes tie.
	loyalty    = 1.015
	scoutSkirt = 0.33 // cycles a bit, of band beyond the outermost tones
)

// newScout returns a scout with a bank for each guess at the sender.
func newScout(senders []sender) *scout {
	s := &scout{senders: senders}
	low, high := math.Inf(1), 0.0
	for _, sender := range senders {
		s.banks = append(s.banks, newLaneBank(sender.pitches))
		low, high = min(low, sender.pitches[0]), max(high, sender.pitches[1])
	}
	halfWidth := (high-low)/2 + scoutSkirt
	s.filter, s.level = bandPass((low+high)/2, halfWidth), float32(math.Sqrt(halfWidth))/4
	return s
}

// laneAngles place the lanes round a circle. The sum of their gains, each at its angle, points to the
// lane that fits best.
var laneAngles = func() (a [samplesPerBit]phasor) {
	for l := range a {
		a[l] = turn(float64(l) / samplesPerBit)
	}
	return a
}()

// step takes scoutReach samples, which start one bit later than those of the last step.
func (s *scout) step(audio []float32) sighting {
	s.admit(audio)
	for i := range s.banks {
		s.banks[i].step(&s.window)
	}
	// The fit is that of the lane chosen beforehand, so that it is not the best of many tries.
	seen := sighting{fit: s.banks[s.bank].gain[s.lane], bank: uint8(s.bank)}
	for l, gain := range &s.banks[s.bank].gain {
		seen.clock = seen.clock.plus(laneAngles[l].scaled(gain))
	}
	best := s.banks[s.bank].score[s.lane] * loyalty
	for i := range s.banks {
		for l, score := range &s.banks[i].score {
			if score > best {
				best, s.bank, s.lane = score, i, l
			}
		}
	}
	return seen
}

// admit filters one more bit into the window, at a steady level.
func (s *scout) admit(audio []float32) {
	copy(s.window[:], s.window[samplesPerBit:])
	var fresh bitSamples
	dsp.Combine(fresh[:], audio, s.filter[:], 1)
	power := dsp.Dot(fresh[:], fresh[:]) / samplesPerBit
	s.power += (power - s.power) * agcRate
	dsp.Combine(s.window[samplesPerBit-1:], fresh[:], []float32{s.level / (sqrt(s.power) + tiny)}, 0)
}

// tones returns the bits that the last step decided: one, or none or two as the timing drifts.
func (s *scout) tones() []uint8 {
	// The last bit given out started behind+lane samples before this one. That is a bit on average.
	path, n := s.banks[s.bank].path[s.lane], 0
	s.behind += samplesPerBit
	if s.behind+s.lane >= samplesPerBit*3/2 {
		s.bits[n], n = uint8(path>>(scoutLag+1)&1), n+1
	}
	if s.behind+s.lane >= samplesPerBit/2 {
		s.bits[n], n = uint8(path>>scoutLag&1), n+1
		s.behind = -s.lane
	}
	return s.bits[:n]
}

// commonestBank returns the guess at the sender that was best for most of the sightings.
func commonestBank(seen []sighting) (best uint8) {
	var votes [maxSenders]int
	for _, s := range seen {
		votes[s.bank]++
		if votes[s.bank] > votes[best] {
			best = s.bank
		}
	}
	return best
}
