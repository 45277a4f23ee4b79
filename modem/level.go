package modem

import (
	"math"
	"slices"

	"markspace/ax25"
	"markspace/modem/internal/dsp"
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
	tones    bool // the signal has no flat tops of its own, as baseband pulses may

	ones, quieter []float32 // for sums, and for a block with its peaks cut off
}

type blockLevel struct{ power, clipped float32 }

func newLevelHistory(blockLen int, m Mode) levelHistory {
	longest := ax25.MaxFrameLen*10/m.BitRate + 1 // seconds, with stuffed bits and the receiver's delay
	return levelHistory{
		blockLen: int64(blockLen), blocks: make([]blockLevel, int(longest*blocksPerSecond)),
		tones: len(m.Tones) > 0 && !m.IQ, ones: slices.Repeat([]float32{1}, blockLen*m.Channels()),
	}
}

// add measures a block, and zeroes in place any sample that is NaN, infinite or wild.
func (h *levelHistory) add(block []float32) {
	h.quieter = dsp.Resized(h.quieter, len(block))
	dsp.Clip(h.quieter, block, 0.5)
	var clipped float32
	squares := dsp.Dot(block, block)
	if squares != dsp.Dot(h.quieter, h.quieter) { // some samples are loud, or NaN
		clipped = tame(block)
		squares = dsp.Dot(block, block)
	}
	if h.tones {
		clipped = max(clipped, flatTops(block))
	}
	sum := dsp.Dot(block, h.ones)
	n := float32(len(block))
	h.blocks[h.count%int64(len(h.blocks))] = blockLevel{max(0, squares/n-sum*sum/n/n), clipped / n}
	h.count++
}

// tame zeroes the samples that are NaN, infinite or wild, and counts the others that are at full scale.
func tame(block []float32) (full float32) {
	for i, x := range block {
		switch square := x * x; {
		case square < 0.98:
		case square <= maxSample*maxSample:
			full++
		default:
			block[i] = 0
		}
	}
	return full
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

// flatTops counts the samples in runs of three or more at the block's highest or lowest value, which
// is what clipping looks like after the gain has been turned down again.
func flatTops(block []float32) float32 {
	for i := 2; i < len(block); i++ {
		if middle := block[i-1]; block[i-2] == middle && block[i] == middle {
			return runsAtExtremes(block)
		}
	}
	return 0
}

func runsAtExtremes(block []float32) (count float32) {
	low, high := slices.Min(block), slices.Max(block)
	for start, end := 0, 1; start < len(block); start, end = end, end+1 {
		x := block[start]
		for end < len(block) && block[end] == x {
			end++
		}
		if end-start < 3 || x != low && x != high || end == len(block) {
			continue
		}
		// A smooth peak may be flat to the last digit too, but it falls away gently.
		if step := max(block[end]-x, x-block[end]); step > (high-low)/50 {
			count += float32(end - start)
		}
	}
	return count
}
