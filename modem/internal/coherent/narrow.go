package coherent

import (
	"math"

	"markspace/modem/internal/dsp"
)

const (
	// bitValues is the real and imaginary part of each narrow sample of a bit, in turn.
	bitValues = 2 * narrowPerBit

	filterTaps = 12
	// filterSteps is how many places between two wide samples have taps of their own.
	filterSteps = 32
	// filterOutputs are worked out for a bit, as the kernel is fastest at that; every other one is wanted.
	filterOutputs = 32
	// reachBefore and reachAfter are the wide samples that are needed around a bit's start.
	reachBefore = filterTaps / 2
	reachAfter  = filterOutputs + filterTaps/2 + 1
)

// filters is a low-pass to half the narrow rate, which leaves white noise white, at each fraction of a sample.
var filters = func() (all [filterSteps][filterTaps]float32) {
	for step := range all {
		for i := range all[step] {
			t := float64(i-(filterTaps/2-1)) - (float64(step)+0.5)/filterSteps
			window := math.Cos(math.Pi * t / (filterTaps + 2))
			all[step][i] = float32(dsp.Sinc(t/2) / 2 * window)
		}
	}
	return all
}()

// narrower moves a sender's carrier to the centre, and samples it in step with the sender's bits.
type narrower struct {
	wide   tape      // what extent says that the bits need; narrow spoils it
	turns  []float64 // the phase that was taken off at the start of each bit
	values []float32 // bitValues for each bit
}

// extent returns the places of the wide samples that some bits are made from.
func extent(bits []bit) (from, to int64) {
	return floor(bits[0].start) - reachBefore, floor(bits[len(bits)-1].start) + reachAfter
}

func floor(place float64) int64 { return int64(math.Floor(place)) }

func (n *narrower) narrow(bits []bit) {
	n.mix(bits)
	n.values = dsp.Resized(n.values, len(bits)*bitValues)
	var re, im [filterOutputs]float32
	for k := range bits {
		at := bits[k].start - float64(n.wide.origin) + 1 // the middle of the bit's first tenth
		whole := int(at)
		taps := filters[int((at-float64(whole))*filterSteps)][:]
		dsp.Combine(re[:], n.wide.Re[whole-(filterTaps/2-1):], taps, 1)
		dsp.Combine(im[:], n.wide.Im[whole-(filterTaps/2-1):], taps, 1)
		values := n.bit(k)
		for i := 0; i < bitValues; i += 2 {
			values[i], values[i+1] = re[i], im[i]
		}
	}
}

func (n *narrower) bit(k int) *[bitValues]float32 {
	return (*[bitValues]float32)(n.values[k*bitValues:])
}

func (n *narrower) mix(bits []bit) {
	n.turns = dsp.Resized(n.turns, len(bits))
	from, turns := 0, 0.0
	for k := range bits {
		start, to := bits[k].start-float64(n.wide.origin), n.wide.Len()
		n.turns[k] = turns
		perSample := bits[k].offset / widePerBit
		at := turns + perSample*(float64(from)-start)
		if k+1 < len(bits) {
			to = min(to, max(from, int(bits[k+1].start-float64(n.wide.origin))+1))
			turns += perSample * (bits[k+1].start - bits[k].start)
		}
		turn(n.wide.Re[from:to], n.wide.Im[from:to], -at, -perSample)
		from = to
	}
}

// turn multiplies samples by a phase that starts at so many turns, and grows by a step in each.
func turn(re, im []float32, turns, step float64) {
	phase, by := dsp.FractionOf(turns), dsp.FractionOf(step)
	im = im[:len(re)]
	for i := range re {
		z := phase.Point()
		re[i], im[i] = re[i]*real(z)-im[i]*imag(z), re[i]*imag(z)+im[i]*real(z)
		phase += by
	}
}
