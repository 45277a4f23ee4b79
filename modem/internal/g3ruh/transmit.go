package g3ruh

import (
	"math"
	"sync"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

const (
	pulseSpan  = 8   // bits
	pulseSteps = 256 // table entries a bit
	rollOff    = 0.5
)

// pulseTable holds a raised cosine: row s has its values s/pulseSteps into each of its bits. The
// worst run of bits peaks at 1.
var pulseTable = sync.OnceValue(func() *[pulseSteps + 1][pulseSpan]float32 {
	var table [pulseSteps + 1][pulseSpan]float32
	var peak float64
	for s := range table {
		var sum float64
		for i := range pulseSpan {
			t := float64(i-pulseSpan/2) + float64(s)/pulseSteps
			taper := 1 - math.Pow(2*t/pulseSpan, 8) // so that the pulse ends at zero
			p := taper * dsp.RaisedCosine(t, rollOff)
			table[s][i], sum = float32(p), sum+math.Abs(p)
		}
		peak = max(peak, sum)
	}
	for s := range table {
		for i := range pulseSpan {
			table[s][i] /= float32(peak * 1.0001) // the excess covers rounding
		}
	}
	return &table
})

// waveform is the sum of one pulse for each bit, so it rises from silence and falls back to it.
type waveform struct {
	levels     []int8 // ±1, with pulseSpan zeros at each end
	baud, rate int64
	next       int // sample
}

func newWaveform(baud, rate int, line phy.Line) *waveform {
	levels := make([]int8, len(line.Bits)+2*pulseSpan)
	encoder := linecode.Encoder{Scrambler: linecode.G3RUH, Sent: 0x1D2C5} // a mixed start is balanced from the first bit
	for i, bit := range line.Bits {
		if !line.Plain {
			bit = encoder.Push(bit)
		}
		levels[pulseSpan+i] = 2*int8(bit) - 1
	}
	return &waveform{levels: levels, baud: int64(baud), rate: int64(rate)}
}

func (w *waveform) Len() int { return int(int64(len(w.levels)-pulseSpan-1)*w.rate/w.baud) + 1 }

func (w *waveform) Read(out []float32) int {
	out, table := out[:min(len(out), w.Len()-w.next)], pulseTable()
	for n := range out {
		// The instant is at/rate bits, and step/rate rows of the table into its bit. Integers keep it exact.
		at := int64(w.next+n) * w.baud
		newest, step := int(at/w.rate)+pulseSpan, at%w.rate*pulseSteps
		before, after, part := &table[step/w.rate], &table[step/w.rate+1], float32(step%w.rate)/float32(w.rate)
		var sum float32
		for i := range pulseSpan {
			sum += float32(w.levels[newest-i]) * (before[i] + part*(after[i]-before[i]))
		}
		out[n] = sum
	}
	w.next += len(out)
	return len(out)
}
