package fm

import (
	"math"

	"markspace/modem/internal/phy"
)

const (
	second = phy.BlocksPerSecond
	// doubtBlocks of noise may be the start of a packet, since carrier detect takes that long to come on.
	doubtBlocks = 8
)

// A capacitor measures the corner of the coupling capacitor. A sound card's DC spoils that, and so does
// taking off a mean that is still young. Both make it read low, so it tries both, and believes the higher.
type capacitor struct {
	bias           mean
	asIs, lessBias leakage
}

// add takes the mean of a block, and whether a packet is heard.
func (c *capacitor) add(blockMean float64, carrier bool) {
	c.bias.add(blockMean, 60*second)
	c.asIs.add(blockMean, carrier)
	c.lessBias.add(blockMean-c.bias.value, carrier)
}

// cornerHz is within a fifth after a second or two of noise.
func (c *capacitor) cornerHz() float64 {
	return -math.Log1p(-min(0.9, max(0, c.asIs.share(), c.lessBias.share()))) * second / (2 * math.Pi)
}

// leakage fits the share of the capacitor's charge that leaks away in a block. A discriminator's noise
// is white, so that is all that can be foretold of the block's mean.
type leakage struct {
	charge       float64 // the blocks' means so far, added up
	latest       [doubtBlocks]struct{ charge, mean float64 }
	oldest       int  // of those
	quiet        int  // blocks since the last packet
	power, usual mean // of the means in noise, and of the charge there
	leaked, held mean // of the charge times the next mean, and times itself
}

func (l *leakage) add(blockMean float64, carrier bool) {
	const kept = 1 - 1.0/(6*second) // so that an error in the bias does not pile up
	slot := &l.latest[l.oldest]
	if l.quiet == doubtBlocks && !carrier {
		l.usual.add(slot.charge, second/4)
		l.power.add(slot.mean*slot.mean, second)
		charge := slot.charge - l.usual.value
		weight := 1 / (1 + charge*charge/(4*l.power.value+tiny)) // one far from the usual is an error's
		l.leaked.add(-weight*charge*slot.mean, 20*second)
		l.held.add(weight*charge*charge, 20*second)
	}
	slot.charge, slot.mean = l.charge, blockMean
	l.charge = kept*l.charge + blockMean
	l.oldest, l.quiet = (l.oldest+1)%doubtBlocks, min(l.quiet+1, doubtBlocks)
	if carrier {
		l.quiet = 0
	}
}

func (l *leakage) share() float64 {
	const doubts = 10 // blocks with no leak are counted in, since too high a corner does the more harm
	return l.leaked.value / (l.held.value + tiny) * l.held.count / (l.held.count + doubts)
}
