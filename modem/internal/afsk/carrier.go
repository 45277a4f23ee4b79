package afsk

import "markspace/modem/internal/dsp"

// The scout's fit is about 0.6 on noise, 0.9 on the weakest signal that decodes, and 1.2 on a clean one.
const maxFit = 1.3

// maxFadeBits is the longest loss of signal that a block with error correction is followed through.
const maxFadeBits = 160

// presence says where a signal may start and end, by Page's cumulative sum on the scout's fit.
// It is quicker to say yes than carrier is, since a mistake costs only work.
type presence struct {
	active      bool
	sum         float32
	first, last int
}

const (
	presenceFit  = 0.73 // a better fit than this is evidence of a signal
	presenceOn   = 2.5  // the evidence that starts one
	presenceHold = 3.5  // the evidence against that ends it
)

func (p *presence) update(fit float32, now int, inBlock bool) {
	p.sum = max(0, p.sum+min(fit, maxFit)-presenceFit)
	switch {
	case p.sum >= presenceHold || !p.active && p.sum >= presenceOn:
		p.active, p.sum, p.last = true, presenceHold, now
	case p.sum == 0 && !p.active:
		p.first = now
	case p.sum == 0 && (!inBlock || now-p.last > maxFadeBits):
		p.active = false
	}
}

// toneLag is how far back, in samples, a steady tone is told from a keyed one by its likeness to
// itself. It is half a flag, since flags repeat too.
const toneLag = 4 * samplesPerBit

// carrier is carrier detect: a cumulative sum like that of presence, which also turns down steady
// tones and the vowels of speech.
type carrier struct {
	on       bool
	sum      float32
	past     [toneLag + samplesPerBit]float32
	likeness lanes // at each of a bit's worth of lags
	fit      float32
	clock    phasor
}

const (
	carrierFit  = 0.79
	carrierOn   = 3.6
	carrierStep = 0.27 // the most for one bit, so that the onset of a tone has passed before it is on
	carrierHold = 2.3
	carrierRate = 1.0 / 16 // of the running means, each bit

	steadyLikeness = 0.88 // of a tone's; flags reach 0.8
	steadyPenalty  = 0.15
	// The line at the baud rate is about 0.3 in flags, 0.8 in data and 0.05 in speech.
	timingOn   = 0.15
	timingHold = 0.12
)

func (c *carrier) update(s *scout, seen sighting) {
	c.clock = c.clock.plus(seen.clock.minus(c.clock).scaled(carrierRate))
	// Among more guesses at the sender, one more often seems to have timing by chance.
	steady, timing := c.steady(s, seen.fit), c.clock.abs()/(0.85+0.05*float32(len(s.banks)))
	evidence := min(seen.fit, maxFit) - carrierFit
	if steady && (!c.on || timing < timingHold) {
		evidence = min(evidence, -steadyPenalty)
	} else if !c.on {
		evidence = min(evidence, carrierStep*float32(index(timing >= timingOn)))
	}
	c.sum = max(0, c.sum+evidence)
	if c.sum >= carrierOn || c.on && c.sum >= carrierHold {
		c.on, c.sum = true, carrierHold
	}
	c.on = c.on && c.sum > 0
}

// steady reports whether the signal is as like its past as a tone of the same strength would be.
func (c *carrier) steady(s *scout, fit float32) bool {
	fresh := s.window[samplesPerBit-1:]
	copy(c.past[:], c.past[samplesPerBit:])
	copy(c.past[toneLag:], fresh)
	var likeness lanes
	dsp.Combine(likeness[:], c.past[:], fresh, 1)
	for i, v := range likeness {
		c.likeness[i] += (v - c.likeness[i]) * carrierRate
	}
	c.fit += (fit - c.fit) * carrierRate
	// A tone of amplitude A has a fit of A·samplesPerBit/2, and a likeness of A²·samplesPerBit/2 at its peak.
	tone := steadyLikeness * c.fit * c.fit * 2 / samplesPerBit
	return dsp.Dot(c.likeness[:], c.likeness[:])*2/samplesPerBit > tone*tone
}
