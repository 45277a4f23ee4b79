package g3ruh

import (
	"math/bits"

	"markspace/modem/internal/dsp"
)

const (
	// eyeBits is how many of the latest bits the eye is judged on.
	eyeBits = aheadBits + chunkBits + 2*groupBits
	// The eye is 0.66 for Gaussian noise, 0.71 for an open squelch, 0.82 for the weakest signal that
	// decodes, and 1 for a perfect one.
	promisingEye = 0.75 // worth a detector's time, and enough to hold carrier detect
	coherentEye  = 0.78 // a carrier, if a detector agrees
	frameEye     = 0.8  // needed of a frame with no callsigns
	openEye      = 0.84 // a carrier by itself
	spotlessEye  = 0.98 // too clean for clicks
	// maxTonalChunks lets carrier detect ride over the end of an IL2P preamble, which is a tone.
	maxTonalChunks = 3
	// burstGapBits without a carrier end a burst.
	burstGapBits = 4 * chunkBits
)

// eye is the square of the slicer's mean magnitude over its mean square. It is taken group by group,
// so that loud noise beside a signal does not swamp it.
func (r *receiver) eye(from, to int64) (eye float32) {
	groups := (to - from) / groupBits
	for i := range groups {
		sum, squares := moments(&r.symbols, from+i*groupBits)
		eye += sum * sum / (squares + tiny)
	}
	return eye / float32(groups*groupBits)
}

// moments returns the sums of the magnitudes and of the squares of one group of sliced bits.
func moments(symbols *ring[symbol], first int64) (sum, squares float32) {
	for n := first; n < first+groupBits; n++ {
		x := symbols.at(n).sliced
		sum, squares = sum+dsp.Abs(x), squares+x*x
	}
	return sum, squares
}

// sighting is the evidence of a signal in one chunk.
type sighting struct {
	eye      float32
	coherent bool // a detector's model fits the phase
	inBlock  bool // of FX.25 or IL2P
	flags    bool // two in a row
}

// carrier is carrier detect, and the count of bursts that gave no frame.
type carrier struct {
	on          bool
	earlier     uint64 // the slicer's decisions in the chunk before
	tonal       int    // chunks in a row
	start, last int64  // bits at which the latest burst was first and last seen
	packetLike  bool   // that burst has had flags or a block
	decoded     bool   // or a frame
	missed      int
}

// update takes one chunk, which ended at bit now, and the slicer's decisions in it.
func (c *carrier) update(now int64, seen sighting, decisions uint64) {
	if c.tonal++; !tonal(c.earlier, decisions) {
		c.tonal = 0
	}
	c.earlier = decisions
	strong := seen.eye > openEye || seen.coherent && (c.on || seen.eye > coherentEye) || c.on && seen.eye > promisingEye
	c.on = strong && (c.tonal == 0 || c.on && c.tonal <= maxTonalChunks) || seen.inBlock && seen.eye > promisingEye

	switch {
	case c.on:
		if now-c.last > burstGapBits {
			c.start = now
		}
		c.last, c.packetLike = now, c.packetLike || seen.flags || seen.inBlock
	case now-c.last > burstGapBits && !seen.inBlock:
		if c.packetLike && !c.decoded {
			c.missed++
		}
		c.packetLike, c.decoded = false, false
	}
}

// tonal reports whether 128 decisions follow from their neighbours, as those on a tone or on speech
// do, and scrambled bits do not. It excepts the 0101… that comes before IL2P.
func tonal(earlier, later uint64) bool {
	const most = 34 // changes more or fewer than 64; six standard deviations
	for lag := 1; lag <= 6; lag++ {
		changes := bits.OnesCount64((earlier^earlier>>lag)<<lag) + bits.OnesCount64(later^(later>>lag|earlier<<(64-lag)))
		if lag == 1 && changes >= 126 {
			return false
		}
		if excess := changes - (128-lag)/2; excess > most || excess < -most {
			return true
		}
	}
	return false
}
