package coherent

import (
	"math"

	"markspace/modem/internal/dsp"
)

// The tones. Mark, the lower, is line level 1.
const (
	mark = iota
	space
	tones
)

const (
	// phases is how many steps of the audio's phase the trellis tells apart. Rounding to them loses 0.1 dB.
	phases = 24
	// harmonics of each tone are learnt, which is enough for a clipped one.
	harmonics = 3
	// terms is the sine and cosine of each harmonic, filled up to one vector.
	terms = 8
)

// pitch is each tone's nominal frequency, in turns a bit.
var pitch = [tones]float64{1200.0 / baud, 2200.0 / baud}

// The first two terms.
const (
	sine = iota
	cosine
)

func termsAt(turns float64) (t [terms]float32) {
	for h := range harmonics {
		z := cis(turns * float64(h+1))
		t[2*h+sine], t[2*h+cosine] = float32(imag(z)), float32(real(z))
	}
	return t
}

// bitTerms has the terms at each narrow sample of a bit, by its tone and the phase at its start.
var bitTerms = func() (all [tones][phases][narrowPerBit * terms]float32) {
	for tone := range all {
		for phase := range all[tone] {
			for i := range narrowPerBit {
				t := termsAt(float64(phase)/phases + pitch[tone]*(float64(i)+0.5)/narrowPerBit)
				copy(all[tone][phase][i*terms:], t[:])
			}
		}
	}
	return all
}()

// A shape is how one sender's tones move its carrier's phase, in radians.
type shape struct {
	// swing weighs the terms of the audio's phase. That of the sine is the modulation index.
	swing [tones][terms]float32
	drift [tones]float64 // turns a bit that each tone gains on its nominal pitch
	// The sender's filters answer a change from mark to space with a ripple through the next bit, and
	// a lasting kick. Both weigh the sine and cosine of the audio's phase at the change. A change to
	// mark has their opposites.
	ripple [narrowPerBit]pair
	kick   pair
}

// A pair weighs the sine and the cosine of a phase.
type pair [2]float32

// turns returns the weighted sum, as turns, for a phase given as a point on the circle.
func (p pair) turns(z complex128) float64 {
	return (float64(p[sine])*imag(z) + float64(p[cosine])*real(z)) / (2 * math.Pi)
}

func plainShape(markIndex, spaceIndex float32) shape {
	return shape{swing: [tones][terms]float32{{markIndex}, {spaceIndex}}}
}

// towardSpace is 1 for a change to space, and -1 for one to mark.
func towardSpace(tone uint8) float64 { return 2*float64(tone) - 1 }

// distance is about the mean square of the phase by which two shapes differ.
func (s *shape) distance(other *shape) (d float32) {
	add := func(a, b []float32, weight float32) {
		for i := range a {
			d += weight * (a[i] - b[i]) * (a[i] - b[i])
		}
	}
	for tone := range tones {
		add(s.swing[tone][:], other.swing[tone][:], 0.25)
		apart := math.Pi * (s.drift[tone] - other.drift[tone])
		d += float32(apart * apart)
	}
	for i := range s.ripple {
		add(s.ripple[i][:], other.ripple[i][:], 0.25/narrowPerBit)
	}
	add(s.kick[:], other.kick[:], 0.5)
	return d
}

// A fan has one complex value for each tone and phase.
type fan [tones]struct{ re, im [phases]float32 }

const fanLen = tones * 2 * phases

func (f *fan) at(s state) complex128 {
	return complex(float64(f[s.tone].re[s.phase]), float64(f[s.tone].im[s.phase]))
}

// cycleSteps divide a cycle of a tone. A step of the trellis's phase is a whole number of them.
const cycleSteps = 10 * phases

// cycleTerms has each term in turn, through a cycle.
var cycleTerms = func() (all [terms * cycleSteps]float32) {
	for i := range cycleSteps {
		for term, value := range termsAt(float64(i) / cycleSteps) {
			all[term*cycleSteps+i] = value / (2 * math.Pi)
		}
	}
	return all
}()

// A waveform is a shape worked out for every tone and phase.
type waveform struct {
	// These come first, so that the kernel finds them in whole lines of the cache.
	kept, changed carriers // of a bit with the tone of the one before, and with the other
	jumps         fan      // of the centre of the swing, on changing to each tone
	shape
	cycle   [tones][cycleSteps]float32 // the carrier's phase through one, in turns
	rippled bool                       // or else changed is not set, as it would be the same as kept
}

// carriers are those of one bit.
type carriers struct {
	values [tones][phases][bitValues]float32
	// matrix takes the values of a bit to its correlation with each, laid out as a fan.
	matrix [bitValues * fanLen]float32
}

func (c *carriers) set(tone, phase, sample int, turns float64) {
	z := roughCis(turns)
	re, im := float32(real(z)), float32(imag(z))
	c.values[tone][phase][2*sample], c.values[tone][phase][2*sample+1] = re, im
	column := (*[fanLen + phases + 1]float32)(c.matrix[2*sample*fanLen+tone*2*phases+phase:])
	column[0], column[phases], column[fanLen], column[fanLen+phases] = re, -im, im, re
}

func (w *waveform) set(s shape) {
	const perPhase = cycleSteps / phases
	w.shape, w.rippled = s, s.ripple != [narrowPerBit]pair{}
	var into [tones][narrowPerBit]int // steps of a cycle, from the start of a bit to each sample
	for tone := range tones {
		dsp.Combine(w.cycle[tone][:], cycleTerms[:], s.swing[tone][:2*harmonics], cycleSteps)
		for i := range narrowPerBit {
			into[tone][i] = int((pitch[tone]+s.drift[tone])*(float64(i)+0.5)/narrowPerBit*cycleSteps + 0.5)
		}
	}
	for phase := range phases {
		start, at := phase*perPhase, roughCis(float64(phase)/phases)
		jump := roughCis(float64(w.cycle[mark][start]-w.cycle[space][start]) + s.kick.turns(at))
		w.jumps[space].re[phase], w.jumps[space].im[phase] = float32(real(jump)), float32(imag(jump))
		w.jumps[mark].re[phase], w.jumps[mark].im[phase] = float32(real(jump)), -float32(imag(jump))
		for i := range narrowPerBit {
			ripple := s.ripple[i].turns(at)
			for tone := range tones {
				turns := float64(w.cycle[tone][(start+into[tone][i])%cycleSteps])
				w.kept.set(tone, phase, i, turns)
				if w.rippled {
					w.changed.set(tone, phase, i, turns+ripple*towardSpace(uint8(tone)))
				}
			}
		}
	}
}

// carrier returns the values that a bit should have.
func (w *waveform) carrier(s state, changed bool) *[bitValues]float32 {
	if changed && w.rippled {
		return &w.changed.values[s.tone][s.phase]
	}
	return &w.kept.values[s.tone][s.phase]
}
