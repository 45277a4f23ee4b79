package modem

import (
	"math"

	"markspace/ax25"
)

const (
	// maxSample bounds wild input, so that one bad sample cannot deafen the filters for long.
	maxSample = 64
	floorDB   = -120
)

// levelHistory keeps the power of each recent block, to give a frame its level afterwards.
type levelHistory struct {
	blockLen int64
	blocks   []blockLevel // a ring
	count    int64
}

type blockLevel struct{ power, clipped float32 }

func newLevelHistory(blockLen int, bitRate float64) levelHistory {
	longest := ax25.MaxFrameLen*10/bitRate + 1 // seconds, with stuffed bits and the receiver's delay
	return levelHistory{blockLen: int64(blockLen), blocks: make([]blockLevel, int(longest*blocksPerSecond))}
}

// add measures a block, and zeroes in place any sample that is NaN, infinite or wild.
func (h *levelHistory) add(block []float32) {
	var sum, squares, clipped float32
	for i, x := range block {
		if square := x * x; square < 0.98 {
			sum, squares = sum+x, squares+square
		} else if square <= maxSample*maxSample {
			sum, squares, clipped = sum+x, squares+square, clipped+1
		} else {
			block[i] = 0
		}
	}
	n := float32(len(block))
	h.blocks[h.count%int64(len(h.blocks))] = blockLevel{max(0, squares/n-sum*sum/n/n), clipped / n}
	h.count++
}

// between returns the level in dBFS, without DC, and the clipped share from one sample to another.
func (h *levelHistory) between(start, end int64) (dB, clipped float64) {
	last := min(end/h.blockLen, h.count-1)
	first := max(0, min(start/h.blockLen, last), h.count-int64(len(h.blocks)))
	if last < first {
		return floorDB, 0
	}
	var power float64
	for i := first; i <= last; i++ {
		b := h.blocks[i%int64(len(h.blocks))]
		power, clipped = power+float64(b.power), clipped+float64(b.clipped)
	}
	n := float64(last - first + 1)
	return max(floorDB, 10*math.Log10(2*power/n)), clipped / n
}
