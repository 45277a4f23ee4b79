package afsk

import "math"

const (
	// maxBaudError is the furthest from nominal that a sender's baud rate is looked for.
	maxBaudError = 0.045
	// The search adds sightings up in groups, and a stretch of groups in phase.
	clockGroup   = 4
	clockStretch = 64
	clockSteps   = 45 // each side of nominal: 0.1% apart, a quarter of the width of a stretch's line
)

// bitClock finds where the bits start, from the line at the baud rate in the scout's sightings.
// It looks both back and ahead, so it needs no time to lock and does not slip in a fade.
type bitClock struct {
	drift  float64  // cycles of timing a bit; the sender is that much slow
	groups []phasor // findDrift's sums of clockGroup sightings
	line   []phasor // starts' sums, with the drift taken out
}

// driftPrior is the share by which a line at the edge of the search must be stronger to win.
// By trial.
const driftPrior = 0.3

// findDrift sets drift from the frequency of the strongest line in the sightings' timing.
func (c *bitClock) findDrift(seen []sighting) {
	c.groups = resized(c.groups, len(seen)/clockGroup)
	for i := range c.groups {
		c.groups[i] = phasor{}
		for _, s := range seen[i*clockGroup:][:clockGroup] {
			c.groups[i] = c.groups[i].plus(s.clock)
		}
	}
	var power [2*clockSteps + 1]float32
	for i := range clockSteps + 1 {
		prior := 1 - driftPrior*float32(i)/clockSteps
		slow, fast := c.linePower(turn(float64(i) * maxBaudError / clockSteps * clockGroup))
		power[clockSteps+i], power[clockSteps-i] = slow*prior, fast*prior
	}
	best := 1
	for i := 2; i < len(power)-1; i++ {
		if power[i] > power[best] {
			best = i
		}
	}
	// A parabola through the best step and its neighbours places the peak between steps.
	below, peak, above := power[best-1], power[best], power[best+1]
	between := max(-1, min(1, (above-below)/(2*(2*peak-below-above)+tiny)))
	c.drift = (float64(best-clockSteps) + float64(between)) * maxBaudError / clockSteps
}

// linePower is the power at one frequency, given as its turn over a group, and at its negative.
// Groups add in phase within a stretch, and the first few stretches add in power.
func (c *bitClock) linePower(step phasor) (up, down float32) {
	const enough = 8 * clockStretch
	groups := c.groups[:min(len(c.groups), enough)]
	for len(groups) > 0 {
		n := min(len(groups), clockStretch)
		var a, b phasor
		for _, g := range groups[:n] {
			a, b = a.times(step).plus(g), b.against(step).plus(g)
		}
		up, down, groups = up+a.power(), down+b.power(), groups[n:]
	}
	return up, down
}

// starts appends the start of each bit, in samples from the first sighting's. Only the sightings
// in core count, and the timing is averaged over about window bits each way.
func (c *bitClock) starts(out []float64, seen []sighting, core span, window float32) []float64 {
	c.line = resized(c.line, len(seen)/clockGroup+1)
	clear(c.line)
	step, drift := turn(c.drift), turn(c.drift*float64(core.from))
	for i := core.from; i < core.to; i++ {
		c.line[i/clockGroup] = c.line[i/clockGroup].plus(seen[i].clock.against(drift))
		drift = drift.times(step)
	}
	smooth(c.line, window/clockGroup)

	// count is the sender's bit count at the start of each group; a bit starts where it is whole.
	wander := c.line[0].cycles() // the line's unwrapped phase, in bits
	count := -wander
	for i := 1; i < len(c.line); i++ {
		wander += c.line[i].against(c.line[i-1]).cycles()
		next := float64(i*clockGroup)*(1-c.drift) - wander
		for bit := math.Ceil(count); bit < next; bit++ {
			out = append(out, (float64(i-1)+(bit-count)/(next-count))*clockGroup*samplesPerBit+scoutShift)
		}
		count = next
	}
	return out
}
