package psk

import (
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"markspace/modem/internal/dsp"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// blindSpan is the number of symbols that the equaliser is opened on, at every blindHop.
	blindSpan, blindHop = 128, 64

	// A line's strength is its power over the mean of the spectrum, and in noise exceeds x once in
	// eˣ. A faint one is worth a track. A certain one does not come from noise.
	faint, certain = 11, 21

	// maxSightings is the most carriers that one look gives.
	maxSightings = 3
	// A carrier hides those within a little over the symbol rate of it, and those 30 dB below it.
	shadowWidth, shadowDepth = 1.1 * 2 * math.Pi, 30
)

// A sighting is a carrier that the search has found.
type sighting struct {
	freq, twist float64  // radians a symbol
	strength    float64  // of its line
	amplitude   float64  // of its line, on the scale of the audio
	span        int      // it was seen in this many of the latest symbols
	taps        *weights // the equaliser that it was seen through, if any
}

// A search looks for a carrier in the whole range. The M-th power of the symbols has a spectral
// line at M times the carrier's offset. That works only after a matched filter that is nearly in
// tune, so a wide range is shared out among several tuners.
type search struct {
	*scheme
	tuners  []*tuner
	spacing float64 // radians a symbol between tuners
	span    int     // symbols in a look
	hop     int64   // symbols from one look to the next

	blind            *equaliser // nil for BPSK, and on HF
	fft              *fourier.CmplxFFT
	samples, symbols []complex128 // working space: two and one to a symbol
	spectrum         []complex128
	all, best        []sighting // of the latest look, and those of them that are not shadowed
}

func newSearch(s *scheme) *search {
	// Tuners are at most a quarter of the symbol rate apart. QPSK's line repeats at that distance, so
	// its tuners are twice as close, and the one that is in tune has the highest line.
	n := int(math.Ceil(4 * float64(min(s.order(), 4)) * s.rangeHz / float64(s.baud)))
	f := &search{
		scheme: s, spacing: s.radians(2*s.rangeHz) / float64(n), span: 64,
		hop: max(16, int64(s.baud/300)), // oftener than 300 times a second would gain nothing
		all: make([]sighting, 0, n), best: make([]sighting, 0, n),
	}
	if s.constellation != bpsk { // higher powers are noisier
		f.span = 96
	}
	if s.constellation != bpsk && !s.hf { // nor do they survive an eye that a radio's filters have closed
		f.blind, f.samples = newEqualiser(s.constellation), make([]complex128, 2*blindSpan+maxTaps)
	}
	bins := 1 << bits.Len(uint(2*f.span-1)) // zeros pad the symbols to twice their length or more
	f.fft, f.symbols, f.spectrum = fourier.NewCmplxFFT(bins), make([]complex128, bins), make([]complex128, bins)
	for i := range n {
		t := newTuner(s)
		t.start(0, (float64(i)-float64(n-1)/2)*f.spacing)
		f.tuners = append(f.tuners, t)
	}
	return f
}

func (f *search) middle() *tuner { return f.tuners[len(f.tuners)/2] }

func (f *search) push(cell []complex64) {
	for _, t := range f.tuners {
		t.push(cell)
	}
}

// look returns the carriers in the latest symbols. The result is valid until the next call.
func (f *search) look() []sighting {
	f.all, f.best = f.all[:0], f.best[:0]
	for _, t := range f.tuners {
		cell, fraction := symbolsEnd(t, f.span)
		for i := range f.span {
			f.symbols[i] = t.at(cell+int64(i+1-f.span), fraction)
		}
		if s := f.strongest(t, f.span); s.strength > faint {
			f.all = append(f.all, s)
		}
	}
	slices.SortFunc(f.all, func(a, b sighting) int { return cmp.Compare(b.amplitude, a.amplitude) })
	for _, s := range f.all {
		if len(f.best) < maxSightings && !f.shadowed(s) {
			f.best = append(f.best, s)
		}
	}
	return f.best
}

// shadowed reports whether a sighting may be no more than the edge or the splatter of a stronger one.
func (f *search) shadowed(s sighting) bool {
	return slices.ContainsFunc(f.best, func(other sighting) bool {
		return math.Abs(other.freq-s.freq) < shadowWidth || other.amplitude > shadowDepth*s.amplitude
	})
}

// lookBlind looks for a carrier through an equaliser that it fits to the latest symbols.
func (f *search) lookBlind() (s sighting, ok bool) {
	t, eq := f.middle(), f.blind
	x := f.samples[:2*(blindSpan-1)+eq.taps()]
	cell, fraction := symbolsEnd(t, blindSpan)
	gain := 1 / math.Sqrt(t.meanEnergy(t.cells, blindSpan)+tiny)
	for i := range x {
		back := len(x) - 1 - i
		x[i] = scale(t.at(cell-int64(back/2), fraction-float64(back%2)/2), gain)
	}
	if !steadierThanNoise(x) {
		return sighting{}, false
	}
	eq.start(eq.flat())
	eq.openBlind(x)
	for i := range blindSpan {
		f.symbols[i] = eq.filter(x[2*i:])
	}
	s = f.strongest(t, blindSpan)
	s.taps = &eq.w
	return s, s.strength > certain
}

// steadierThanNoise compares the kurtosis, which is 2 for noise and 1 for clean symbols.
func steadierThanNoise(x []complex128) bool {
	var second, fourth float64
	for _, v := range x {
		second, fourth = second+dsp.Power(v), fourth+dsp.Power(v)*dsp.Power(v)
	}
	const most = 1.7
	return fourth*float64(len(x)) < most*second*second
}

// symbolsEnd returns the centre of the last symbol that the tuner has whole, timed from the last n.
func symbolsEnd(t *tuner, n int) (cell int64, fraction float64) {
	// Older cells count for no more than recent ones: they may be the noise of an open squelch.
	limit := 3*t.meanEnergy(t.cells, recentCells) + tiny
	var ripple complex128
	for c := t.cells - int64(n); c < t.cells; c++ {
		ripple += scale(t.rippleAt(c), limit/max(limit, t.meanEnergy(c+1, 1)))
	}
	return t.cells - 2, cmplx.Phase(ripple) / (2 * math.Pi)
}

// strongest finds the strongest spectral line in the M-th power of the first n of f.symbols.
func (f *search) strongest(t *tuner, n int) sighting {
	// A symbol counts by its magnitude, but for little more than the latest do: what came before a
	// burst may be the loud noise of an open squelch.
	var limit, total float64
	for _, y := range f.symbols[n-recentCells : n] {
		limit += 1.25 * magnitude(y) / recentCells
	}
	for i, y := range f.symbols[:n] {
		weight := min(limit, magnitude(y))
		f.symbols[i], total = scale(f.strip(y), weight), total+weight*weight
	}
	clear(f.symbols[n:])
	f.fft.Coefficients(f.spectrum, f.symbols)

	order, bins := float64(f.order()), len(f.spectrum)
	width := int(0.7 * f.spacing * order / (2 * math.Pi) * float64(bins)) // overlaps the next tuner
	width = min(width, bins/f.alternatives()/2)
	s := sighting{span: n}
	for alternative := range f.alternatives() {
		bin, peak := f.peak(alternative*bins/2, width)
		if peak > s.amplitude {
			s.freq = t.freq + 2*math.Pi*bin/float64(bins)/order
			s.twist, s.amplitude = float64(alternative)*twistB, peak
		}
	}
	s.strength = s.amplitude * s.amplitude / (total + tiny)
	return s
}

// alternatives is 2 for V.26, where B's twist moves the line by half the symbol rate.
func (f *search) alternatives() int {
	if f.constellation == qpsk {
		return 2
	}
	return 1
}

// peak returns the highest point of the spectrum within width bins of centre, counted from there.
func (f *search) peak(centre, width int) (bin, height float64) {
	at := func(i int) complex128 { return f.spectrum[(centre+i)&(len(f.spectrum)-1)] }
	top := 0
	for i := -width; i <= width; i++ {
		if dsp.Power(at(i)) > dsp.Power(at(top)) {
			top = i
		}
	}
	below, height, above := magnitude(at(top-1)), magnitude(at(top)), magnitude(at(top+1))
	if height <= max(below, above) { // a slope at the edge, or silence
		return 0, 0
	}
	// A parabola through the top three places the peak between bins.
	return float64(top) + (above-below)/(2*(2*height-below-above)), height
}

// latest fills points with the newest symbols of the middle tuner.
func (f *search) latest(points []complex128) {
	t := f.middle()
	cell, fraction := symbolsEnd(t, len(points))
	for i := range points {
		points[i] = t.at(cell+int64(i+1-len(points)), fraction)
	}
}
