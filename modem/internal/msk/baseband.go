package msk

import (
	"slices"

	"markspace/modem/internal/dsp"
)

const (
	samplesPerBit = 2
	basebandRate  = 111_861 // Hz; two samples a bit, to within 2 ppm

	// dcMemory is how many samples the estimate of DC is averaged over: 73 ms.
	dcMemory = 8192
)

// channelBand passes a signal that is off frequency, and stops the next 100 kHz channel.
var channelBand = dsp.Band{PassHz: 43_000, StopHz: 68_000, RejectDB: 60}

// baseband is the channel at two samples a bit, with its recent past.
type baseband struct {
	resamplers [2]*dsp.Resampler // of I and of Q
	in, out    [2][]float32      // the latest block, before and after them
	dc         [2]float32
	dcCount    int // samples in the mean, up to dcMemory

	pairs []float32 // I and Q in turn
	first int64     // the number of the first sample in pairs
}

func newBaseband(rate int) baseband {
	var b baseband
	for axis := range b.resamplers {
		b.resamplers[axis] = dsp.NewResampler(rate, basebandRate, channelBand)
	}
	return b
}

// add takes a block of input.
func (b *baseband) add(block []float32) {
	for axis, resampler := range b.resamplers {
		in := slices.Grow(b.in[axis][:0], len(block)/2)[:len(block)/2]
		for k := range in {
			in[k] = block[2*k+axis]
		}
		b.in[axis], b.out[axis] = in, resampler.Process(b.out[axis][:0], in)
	}
	for k := range b.out[0] {
		b.pairs = append(b.pairs, b.out[0][k]-b.dc[0], b.out[1][k]-b.dc[1])
	}
}

// learnDC measures an SDR's offset on the latest block, which must hold no signal: alternating bits have
// a carrier at the centre.
func (b *baseband) learnDC() {
	b.dcCount = min(b.dcCount+len(b.out[0]), max(dcMemory, len(b.out[0])))
	for axis, out := range b.out {
		var excess float32
		for _, x := range out {
			excess += x - b.dc[axis]
		}
		b.dc[axis] += excess / float32(max(1, b.dcCount))
	}
}

// end is the number of the sample that is still to come.
func (b *baseband) end() int64 { return b.first + int64(len(b.pairs)/2) }

// window returns n samples as I and Q in turn.
func (b *baseband) window(from int64, n int) []float32 { return b.pairs[2*(from-b.first):][:2*n] }

// forget drops the samples before this one.
func (b *baseband) forget(before int64) {
	if before > b.first {
		b.pairs, b.first = b.pairs[:copy(b.pairs, b.pairs[2*(before-b.first):])], before
	}
}
