package psk

import "markspace/modem/internal/dsp"

const (
	// oversample is the number of matched filter outputs in a symbol.
	oversample = 4
	// keptCells is the length of a tuner's memory, in symbols. It is a power of 2.
	keptCells = 256
)

// A tuner moves one frequency of the baseband to zero, and applies the matched filter there. It
// works a cell at a time: one nominal symbol's worth of samples, with no regard to symbol timing.
type tuner struct {
	freq        float64    // radians a symbol
	mixer, turn complex128 // the local oscillator, and its step in a sample
	cellLen     int
	taps        []float32 // the matched filter
	re, im      []float32 // mixed input, the newest last

	cells  int64                             // number of the next cell
	out    [keptCells * oversample]complex64 // this and the next two are rings
	energy [keptCells]float64                // mean power of each cell's output
	ripple [keptCells]complex128             // the part of that power that varies at the symbol rate
}

// tunerDelay is how many symbols a tuner's output lags its input.
const tunerDelay = pulseReach

func newTuner(s *scheme) *tuner {
	cellLen := s.cellLen()
	t := &tuner{cellLen: cellLen, taps: make([]float32, 2*pulseReach*cellLen)}
	for i := range t.taps {
		at := float64(i+1)/float64(cellLen) - pulseReach
		t.taps[i] = float32(s.rootRaisedCosine(at) / float64(cellLen))
	}
	t.re, t.im = make([]float32, len(t.taps)+cellLen-1), make([]float32, len(t.taps)+cellLen-1)
	return t
}

// start empties the tuner, and readies it for the cell with the given number.
func (t *tuner) start(cell int64, freq float64) {
	clear(t.re)
	clear(t.im)
	clear(t.out[:])
	clear(t.energy[:])
	clear(t.ripple[:])
	t.cells, t.mixer = cell, 1
	t.tune(freq)
}

func (t *tuner) tune(freq float64) {
	t.freq, t.turn = freq, phasor(-freq/float64(t.cellLen))
}

// push filters one cell.
func (t *tuner) push(cell []complex64) {
	kept := copy(t.re, t.re[t.cellLen:])
	copy(t.im, t.im[t.cellLen:])
	for i, x := range cell {
		z := complex128(x) * t.mixer
		t.mixer *= t.turn
		t.re[kept+i], t.im[kept+i] = float32(real(z)), float32(imag(z))
	}
	slot := t.cells & (keptCells - 1)
	var p [oversample]float64
	for i := range p {
		from := i * t.cellLen / oversample
		y := complex(dsp.Dot(t.taps, t.re[from:]), dsp.Dot(t.taps, t.im[from:]))
		t.out[slot*oversample+int64(i)], p[i] = y, dsp.Power(complex128(y))
	}
	t.energy[slot] = (p[0] + p[1] + p[2] + p[3]) / oversample
	// At four samples a symbol, the line at the symbol rate is Σ p[i]·jⁱ.
	t.ripple[slot] = scale(complex(p[0]-p[2], p[1]-p[3]), 1.0/oversample)
	t.cells++
}

// meanEnergy is the mean power of the output over the n cells before the one numbered end.
func (t *tuner) meanEnergy(end int64, n int) (sum float64) {
	for cell := end - int64(n); cell < end; cell++ {
		sum += t.energy[cell&(keptCells-1)]
	}
	return sum / float64(n)
}

// rippleAt returns a cell's ripple. The power peaks at the symbols' centres, so the angle of a sum
// of ripples says how far into the cells those lie (Oerder and Meyr).
func (t *tuner) rippleAt(cell int64) complex128 { return t.ripple[cell&(keptCells-1)] }

// at returns the output at a fraction of a symbol, from -1 to 1, after the start of a cell.
func (t *tuner) at(cell int64, fraction float64) complex128 {
	x := (fraction + 1) * oversample
	n := (cell-1)*oversample + int64(x)
	x -= float64(int(x))
	sample := func(i int64) complex128 { return complex128(t.out[(n+i)&(keptCells*oversample-1)]) }
	// Lagrange's cubic through the four nearest samples.
	return scale(sample(-1), -x*(x-1)*(x-2)/6) + scale(sample(0), (x+1)*(x-1)*(x-2)/2) +
		scale(sample(1), -(x+1)*x*(x-2)/2) + scale(sample(2), (x+1)*x*(x-1)/6)
}
