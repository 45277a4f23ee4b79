package fm

import (
	"math"

	"markspace/modem/internal/phy"
)

// doubtBlocks of noise may be the start of a packet, since carrier detect takes that long to come on.
const doubtBlocks = 8

// A capacitor measures the corner of the coupling capacitor. A discriminator's noise is white, so
// all that can be foretold of a block's mean is the share of the charge that leaks away during it.
type capacitor struct {
	bias         mean    // of the samples
	power, usual mean    // of the blocks' means in noise, and of the charge there
	charge       float64 // the blocks' means so far, added up
	latest       [doubtBlocks]struct{ charge, mean float64 }
	next         int  // the oldest of those
	quiet        int  // blocks since the last carrier
	leak, held   mean // of the charge times the next mean, and times itself
}

// add takes the mean of a block, and whether a packet is heard.
func (c *capacitor) add(blockMean float64, carrier bool) {
	const (
		second = phy.BlocksPerSecond
		kept   = 1 - 1.0/(6*second) // so that an error in the bias does not pile up
		// mostCharge, in means of noise, is what a carrier 600 Hz off leaves behind a corner of 3 Hz.
		mostCharge = 12
	)
	c.bias.add(blockMean, 60*second)
	if sum := c.bias.value * c.bias.count; c.power.count > 0 && sum*sum > mostCharge*mostCharge*c.power.value {
		blockMean -= c.bias.value // only the sound card's own DC adds up to so much
	}
	slot := &c.latest[c.next]
	if c.quiet >= doubtBlocks && !carrier {
		c.usual.add(slot.charge, second/4)
		c.power.add(slot.mean*slot.mean, second)
		charge := slot.charge - c.usual.value
		weight := 1 / (1 + charge*charge/(4*c.power.value+tiny)) // a charge far from the usual is an error's
		c.leak.add(-weight*charge*slot.mean, 20*second)
		c.held.add(weight*charge*charge, 20*second)
	}
	slot.charge, slot.mean = c.charge, blockMean
	c.charge = kept*c.charge + blockMean
	c.next, c.quiet = (c.next+1)%doubtBlocks, min(c.quiet+1, doubtBlocks)
	if carrier {
		c.quiet = 0
	}
}

// cornerHz is within a fifth after a second of noise.
func (c *capacitor) cornerHz() float64 {
	// Too high a corner does the more harm, so some blocks without one are counted in.
	const doubts = 10
	share := c.leak.value / (c.held.value + tiny) * c.held.count / (c.held.count + doubts)
	return -math.Log1p(-max(0, min(0.9, share))) * phy.BlocksPerSecond / (2 * math.Pi)
}
