package afsk

import "markspace/modem/internal/dsp"

// The scout's fit is about 0.67 on noise, 1.05 on the weakest signal that decodes, and 1.25 on a clean one.
const (
	cleanFit = 1.24
	maxFit   = 1.3 // one bit counts for no more
)

// maxFadeBits is the longest loss of signal that a block with error correction is followed
// through: 20 bytes, about what its check bytes can make good.
const maxFadeBits = 160

// presence says where a signal may start and end, by Page's cumulative sum on the scout's fit.
// It is quicker to say yes than carrier is, since a mistake costs only work.
type presence struct {
	active      bool
	sum         float32   // of the fit less presenceFit, kept from 0 to presenceHold
	first, last streamBit // where the sum last left 0, and was last full
}

// presenceFit lies just above the fit of noise. The sums are by trial: lower ones cost work on noise.
const (
	presenceFit  = 0.73 // a better fit than this is evidence of a signal
	presenceOn   = 2.5  // the evidence that starts one
	presenceHold = 3.5  // the evidence against that ends it
)

func (p *presence) update(fit float32, now streamBit, inBlock bool) {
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
	offFor   int                              // bits
	sum      float32                          // of the evidence, kept from 0 to carrierHold
	past     [toneLag + samplesPerBit]float32 // the scout's levelled samples, the newest last
	likeness lanes                            // their running autocorrelation, at a bit's worth of lags up to toneLag
	fit      float32                          // the running mean of the scout's
	clock    phasor                           // the running mean of the scout's: the line at the baud rate
	level    levelWatch
}

// These are by trial. They trade a quick answer against false carrier on noise and speech.
const (
	carrierFit  = 0.79     // a better fit than this is evidence of a signal
	carrierOn   = 3.6      // the evidence that turns it on
	carrierStep = 0.27     // the most for one bit, so that the onset of a tone has passed before it is on
	carrierRate = 1.0 / 16 // of the running means, each bit

	// Once it is on, the timing and the level are known, and count as evidence too.
	holdFit     = 0.91
	holdTiming  = 0.15 // the weight of the line at the baud rate
	carrierHold = 4.6  // the evidence against that turns it off

	steadyLikeness = 0.88 // of a tone's; flags reach 0.8
	steadyPenalty  = 0.15 // the least evidence against, in each bit of a steady tone
	// The line at the baud rate is about 0.3 in flags, 0.8 in data and 0.05 in speech.
	timingOn   = 0.15
	timingHold = 0.12
	// Among more banks, one more often seems to have timing by chance. The sum is 1 at 1200 baud.
	chanceTiming, chanceTimingPerBank = 0.85, 0.05
)

// update takes the scout's last step, and the newest bit of audio that it read.
func (c *carrier) update(s *scout, seen sighting, audio []float32) {
	// inTime is how far this bit's timing agrees with that of the bits before.
	inTime := seen.clock.against(c.clock).re / (c.clock.abs() + tiny)
	c.clock = c.clock.plus(seen.clock.minus(c.clock).scaled(carrierRate))
	c.fit += (seen.fit - c.fit) * carrierRate
	c.compareWithPast(s.window[samplesPerBit-1:])
	jump := c.level.update(dsp.Dot(audio, audio), c.on)

	timing := c.clock.abs() / (chanceTiming + chanceTimingPerBank*float32(len(s.banks)))
	fit := min(seen.fit, maxFit)
	evidence := min(fit-carrierFit, carrierStep*float32(index(timing >= timingOn)))
	if c.on {
		evidence = fit - holdFit + holdTiming*inTime - jump
	}
	if c.steady() && (!c.on || timing < timingHold) {
		evidence = min(evidence, -steadyPenalty)
	}
	c.sum = max(0, min(c.sum+evidence, carrierHold))
	c.on = c.sum >= carrierOn || c.on && c.sum > 0
	c.offFor = min(c.offFor+1, maxFadeBits)
	if c.on {
		c.offFor = 0
	}
}

// levelWatch notices the step in power at a signal's end: down on SSB, and up on FM, where the
// carrier had quieted the noise.
type levelWatch struct{ now, usual float32 } // a quick and a slow mean of the power

// update takes one bit's power, and returns the evidence that the level has changed.
// That is too little to outweigh a clear signal.
func (l *levelWatch) update(power float32, settled bool) float32 {
	const (
		nowRate, usualRate, searchRate = 1.0 / 4, 1.0 / 64, 1.0 / 6 // each bit
		slack                          = 0.14                       // about 1.2 dB
		weight, most                   = 1.4, 0.28
	)
	l.now += (power - l.now) * nowRate
	change := dsp.Abs(l.now-l.usual) / (l.now + l.usual + tiny)
	if settled {
		l.usual += (l.now - l.usual) * usualRate
	} else {
		l.usual += (l.now - l.usual) * searchRate
	}
	return max(0, min(most, weight*(change-slack)))
}

// compareWithPast takes one more bit of levelled samples into likeness.
func (c *carrier) compareWithPast(fresh []float32) {
	copy(c.past[:], c.past[samplesPerBit:])
	copy(c.past[toneLag:], fresh)
	var likeness lanes
	dsp.Combine(likeness[:], c.past[:], fresh, 1)
	for i, v := range likeness {
		c.likeness[i] += (v - c.likeness[i]) * carrierRate
	}
}

// steady reports whether the signal is as like its past as a tone of the same strength would be.
func (c *carrier) steady() bool {
	// A tone of amplitude A has a fit of A·samplesPerBit/2, and a likeness of A²·samplesPerBit/2 at its peak.
	tone := steadyLikeness * c.fit * c.fit * 2 / samplesPerBit
	return dsp.Dot(c.likeness[:], c.likeness[:])*2/samplesPerBit > tone*tone
}

// gone reports, once, that a signal went a moment ago and shows no sign of coming back from a fade.
func (c *carrier) gone(baud float64) bool {
	const (
		fadeSeconds = 0.045         // leaves half of the 100 ms in which a frame is due
		returning   = carrierOn / 3 // so much evidence may be the signal coming back
	)
	return c.offFor == int(fadeSeconds*baud) && c.sum < returning
}

// weak reports whether the scout makes errors on a signal like the present one.
func (c *carrier) weak() bool { return c.fit < cleanFit }
