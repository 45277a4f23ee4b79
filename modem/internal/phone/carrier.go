package phone

import (
	"math"
	"slices"
)

// Evidence for a carrier is in nats, near enough: the log of how much better a stretch of signal
// fits FSK than the best that noise does.
const (
	// noiseMisfit is the share of the band's power left unexplained at which a bit counts for nothing.
	noiseMisfit = 0.29
	// bestMisfit keeps one lucky stretch from counting without limit.
	bestMisfit = 0.03
	// carrierOn is the evidence that turns carrier detect on, and the most that is kept. It goes
	// off only when all of that is spent, which is the hysteresis.
	carrierOn = 20
	// fadedLevel, of the amplitude that the AGC holds, is no longer the same signal.
	fadedLevel = 0.35
	// maxHeld characters may wait for a verdict; at 1% errors no more than a few ever do.
	maxHeld = 64
)

// carrier is the AGC and carrier detect. It judges the shape of the signal and not its level, and
// it holds characters back while in doubt, so the first of a call are kept and the noise after
// the last is not.
type carrier struct {
	on       bool
	evidence float64
	level    float64 // the AGC: the signal's amplitude
	held     []heldCharacter
}

type heldCharacter struct {
	value     byte
	amplitude float64
}

func (c *carrier) hold(value byte, amplitude float64) {
	if len(c.held) == maxHeld {
		c.held = slices.Delete(c.held, 0, 1)
	}
	c.held = append(c.held, heldCharacter{value, amplitude})
}

// weigh takes a stretch of so many bits, and the share of its power that is not FSK.
func (c *carrier) weigh(bits int, amplitude, misfit float64, emit func(Event)) {
	const agcBits = 30 // its time constant
	if c.evidence == 0 || amplitude*fadedLevel > c.level {
		c.level = amplitude
	}
	if amplitude < c.level*fadedLevel {
		misfit = 1
	}
	c.level += (amplitude - c.level) * float64(bits) / agcBits
	c.evidence += float64(bits) * math.Log(noiseMisfit/max(bestMisfit, misfit))
	switch {
	case c.evidence >= carrierOn:
		c.confirm(emit)
	case c.evidence <= 0:
		c.drop(emit)
	}
}

func (c *carrier) confirm(emit func(Event)) {
	if !c.on {
		emit(Event{Kind: CarrierOn})
	}
	for _, h := range c.held {
		if h.amplitude >= c.level*fadedLevel {
			emit(Event{Character, h.value})
		}
	}
	c.on, c.evidence, c.held = true, carrierOn, c.held[:0]
}

func (c *carrier) drop(emit func(Event)) {
	if c.on {
		emit(Event{Kind: CarrierOff})
	}
	c.on, c.evidence, c.held = false, 0, c.held[:0]
}
