package coherent

import (
	"math"
	"sync"
)

const (
	// guessMemory and guessSlip are the trellis's while the offset and the tones may be well off.
	guessMemory, guessSlip = 0.5, 0.5
	// leastFit is just above what noise gives. The weakest frames give 0.42.
	leastFit = 0.345
	// secondFit is the same beside another sender. A third of the scraps of its copy have less.
	secondFit = 0.42
	// leastPeak is passed by noise one time in ten. Speech and plain carriers fit, but have no peak.
	leastPeak = 0.03
)

// usualWaveforms are where the learning of a sender starts: flat audio at 1.5, 2.6 and 4 kHz of
// deviation, and pre-emphasised audio. An index that is 0.4 wrong loses 0.3 dB.
var usualWaveforms = sync.OnceValue(func() *[4]waveform {
	var all [4]waveform
	for i, s := range []shape{plainShape(1.2, 0.8), plainShape(2.2, 1.2), plainShape(3.3, 1.8), plainShape(1.55, 1.6)} {
		all[i].set(s)
	}
	return &all
})

// A guess is a waveform and a timing, and how well they fit.
type guess struct {
	wave *waveform
	late int     // narrow samples
	fit  float64 // the metric of a bit, over that of a perfect match
	peak float64 // how far fit stands above that of the worst timing
}

// guessWaveform tries each usual one at two timings, and the best at four more if it has the least fit.
func (d *Detector) guessWaveform(t *track, least float64) (best guess) {
	size := d.prepare(t)
	try := func(wave *waveform, timings ...int) (lowest float64) {
		lowest = math.Inf(1)
		for _, late := range timings {
			fit := d.fit(wave, late, size)
			lowest = min(lowest, fit)
			if fit > best.fit || best.wave == nil {
				best = guess{wave: wave, late: late, fit: fit}
			}
		}
		return lowest
	}
	var worst float64
	for i := range usualWaveforms() {
		wave := &usualWaveforms()[i]
		lowest := try(wave, 0, 5)
		if best.wave == wave {
			worst = lowest
		}
	}
	if best.fit > least {
		worst = min(worst, try(best.wave, 2, 3, 7, 8))
		best.peak = best.fit - worst
	}
	return best
}

// guessBaud stretches the bits about their middle, as fits best.
func (d *Detector) guessBaud(t *track) {
	const (
		step = 0.007 // of the baud rate: a fifth of a bit at each end
		// Most senders keep time, so each step has to fit better by this much.
		doubt = 0.004
	)
	middle := t.bits[searchBits/2].start
	stretch := func(period float64) {
		for k := range t.bits {
			t.bits[k].start = middle + float64(k-searchBits/2)*period
		}
	}
	best := 0.0
	try := func(steps float64) (fit float64) {
		period := widePerBit * (1 + steps*step)
		stretch(period)
		fit = d.fit(&t.wave, 0, d.prepare(t))
		if score := fit - doubt*math.Abs(steps); score > best {
			best, t.period = score, period
		}
		return fit
	}
	nominal := try(0)
	for _, way := range [...]float64{-1, 1} {
		if try(way) > nominal {
			try(2.2 * way)
		}
	}
	stretch(t.period)
}

// prepare readies the bits of a search for fit, and returns the size of their samples.
func (d *Detector) prepare(t *track) (size float32) {
	d.narrow(t.bits, t)
	size = rms(d.narrower.values)
	d.trellis.plan(t.bits[:searchBits], [tones]float64{}, guessMemory, guessSlip*size)
	return size
}

// fit is the metric of the best path, from so many samples late, over that of a perfect match.
func (d *Detector) fit(w *waveform, late int, size float32) float64 {
	d.credit -= searchBits / 4 // the trellis is a quarter of a pass
	_, metric := d.trellis.run(d.narrower.values[2*late:], w)
	return float64(metric) / (searchBits*narrowPerBit*float64(size) + tiny)
}
