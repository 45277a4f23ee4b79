package msk

import (
	"math"
	"sync"

	"markspace/modem/internal/dsp"
)

const (
	filterLen    = 2 * reach * samplesPerBit // samples
	filterPhases = 32                        // instants between one sample and the next
)

// filterRow is the matched filter for one instant, and the same for its slope, per bit.
type filterRow struct{ value, slope [filterLen]float32 }

// tapTime is the time in bits from a tap to the centre of the bit.
func tapTime(phase, tap int) float64 {
	return (filterLen/2 - 1 + (float64(phase)+0.5)/filterPhases - float64(tap)) / samplesPerBit
}

// filterRows holds a filterRow for each of the filterPhases.
var filterRows = sync.OnceValue(func() *[filterPhases]filterRow {
	const dt = 0.125 // bits
	rows, m := new([filterPhases]filterRow), matched()
	for phase := range rows {
		for tap := range filterLen {
			t := tapTime(phase, tap)
			rows[phase].value[tap] = float32(m.at(t) / samplesPerBit)
			rows[phase].slope[tap] = float32((m.at(t+dt) - m.at(t-dt)) / (2 * dt) / samplesPerBit)
		}
	}
	return rows
})

// tunedFilter is the matched filter, moved to a signal's frequency.
type tunedFilter struct{ value, slope [filterPhases]complexTaps }

// complexTaps give the real and the imaginary part of the output, from I and Q in turn.
type complexTaps struct{ re, im [2 * filterLen]float32 }

// tune centres the filter on an offset in radians a sample.
func (f *tunedFilter) tune(offset float64) {
	for phase, row := range filterRows() {
		for tap := range filterLen {
			sin, cos := math.Sincos(offset * samplesPerBit * tapTime(phase, tap))
			f.value[phase].set(tap, row.value[tap]*float32(cos), row.value[tap]*float32(sin))
			f.slope[phase].set(tap, row.slope[tap]*float32(cos), row.slope[tap]*float32(sin))
		}
	}
}

func (c *complexTaps) set(tap int, re, im float32) {
	c.re[2*tap], c.re[2*tap+1] = re, -im
	c.im[2*tap], c.im[2*tap+1] = im, re
}

func (c *complexTaps) apply(pairs []float32) complex128 {
	return complex(float64(dsp.Dot(c.re[:], pairs)), float64(dsp.Dot(c.im[:], pairs)))
}

// at filters the baseband at an instant, given in samples. The slope there is the timing's error:
// it is zero at the peak of a pulse.
func (f *tunedFilter) at(b *baseband, sample int64, fraction float64) (value, slope complex128) {
	pairs, phase := b.window(sample-filterLen/2+1, filterLen), int(fraction*filterPhases)
	return f.value[phase].apply(pairs), f.slope[phase].apply(pairs)
}
