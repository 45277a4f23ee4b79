package advice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// Hum is looked for in windows of about half a second, averaged down to about lowRate.
	lowRate   = 2000 // Hz
	windowLen = 1024
)

// humHz is the mains frequencies, and the harmonics that rectifiers and transformers make.
var humHz = [...]float64{50, 60, 100, 120, 150, 180}

// window is what half a second of audio showed, packets or none.
type window struct {
	levelDB float64
	hum     [len(humHz)]humTone
}

// humTone is the spectrum at one frequency: its level, and how far that stands above its surroundings.
type humTone struct{ levelDB, contrastDB float64 }

// windowMeter gathers one window after another.
type windowMeter struct {
	rate, factor int // factor samples make one of low
	low          []float64

	count        int // samples towards the next of low
	sum, squares float32
	total        energy

	fft      *fourier.FFT
	spectrum []complex128
}

// energy is the sums from which a level is worked out.
type energy struct{ samples, sum, squares float64 }

// power is the mean square without DC.
func (e energy) power() float64 {
	n := max(1, e.samples)
	return e.squares/n - e.sum*e.sum/n/n
}

func newWindowMeter(rate int) *windowMeter {
	return &windowMeter{
		rate: rate, factor: max(1, rate/lowRate), low: make([]float64, 0, windowLen),
		fft: fourier.NewFFT(windowLen), spectrum: make([]complex128, windowLen/2+1),
	}
}

// add takes samples until the window is full, and returns the rest.
func (m *windowMeter) add(samples []float32) []float32 {
	for len(samples) > 0 && !m.full() {
		n := min(len(samples), m.factor-m.count)
		sum, squares := m.sum, m.squares
		for _, x := range samples[:n] {
			sum, squares = sum+x, squares+x*x
		}
		samples, m.count, m.sum, m.squares = samples[n:], m.count+n, sum, squares
		if m.count == m.factor {
			m.endStep()
		}
	}
	return samples
}

// endStep adds one value to low. A wild sample makes it silence.
func (m *windowMeter) endStep() {
	if !finite(m.squares / float32(m.count)) {
		m.sum, m.squares = 0, 0
	}
	m.total = energy{m.total.samples + float64(m.count), m.total.sum + float64(m.sum), m.total.squares + float64(m.squares)}
	m.low = append(m.low, float64(m.sum)/float64(m.count))
	m.count, m.sum, m.squares = 0, 0, 0
}

func (m *windowMeter) seconds() float64 { return windowLen * float64(m.factor) / float64(m.rate) }

func (m *windowMeter) full() bool { return len(m.low) == windowLen }

// finish measures a full window, and starts the next.
func (m *windowMeter) finish() window {
	w := window{levelDB: dBFS(m.total.power())}
	for i := range m.low {
		m.low[i] *= hann[i]
	}
	m.fft.Coefficients(m.spectrum, m.low)
	for i, hz := range humHz {
		w.hum[i] = m.lineAt(hz)
	}
	m.low, m.total = m.low[:0], energy{}
	return w
}

// hann is the taper of a window.
var hann = func() (taper [windowLen]float64) {
	for i := range taper {
		taper[i] = (1 - math.Cos(2*math.Pi*float64(i)/windowLen)) / 2
	}
	return taper
}()

func (m *windowMeter) lineAt(hz float64) humTone {
	const reach = 10 // bins on each side, of about 2 Hz
	centre := int(math.Round(hz * m.seconds()))
	var around [2*reach + 1]float64
	for i := range around {
		c := m.spectrum[centre-reach+i]
		around[i] = real(c)*real(c) + imag(c)*imag(c)
	}
	peak, lobe := around[reach], around[reach-1]+around[reach]+around[reach+1]
	slices.Sort(around[:])
	// Through a Hann taper, a sine of mean square P puts P·3N²/16 into its main lobe.
	return humTone{levelDB: dBFS(lobe * 16 / (3 * windowLen * windowLen)), contrastDB: dBFS(peak) - dBFS(around[reach])}
}
