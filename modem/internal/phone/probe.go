package phone

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"
)

// toneRate is the sample rate at which tones are measured, in Hz.
const toneRate = 8000

// quietestTone is the least amplitude that counts as a tone: -60 dBFS.
const quietestTone = 1e-3

// analyser measures tones in a Hann window that moves on by hop samples at a time.
type analyser struct {
	window  []float32 // sums to 1
	hop     int
	probes  []probe
	power   float64 // of the whole signal; a sine of amplitude 1 has 1
	samples []float32
	squares []float32
}

// probe measures the tone nearest to one frequency.
type probe struct {
	hz       float64
	cos, sin []float32
	last     complex128

	offsetHz float64 // from the turn of its phase since the last hop
	power    float64 // made good for that offset
}

func newAnalyser(length, hop int, frequencies ...float64) *analyser {
	a := &analyser{window: make([]float32, length), hop: hop, samples: make([]float32, length-hop), squares: make([]float32, length)}
	for i := range a.window {
		a.window[i] = float32((1 - math.Cos(2*math.Pi*(float64(i)+0.5)/float64(length))) / float64(length))
	}
	for _, hz := range frequencies {
		p := probe{hz: hz}
		for i, w := range a.window {
			sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / toneRate)
			p.cos, p.sin = append(p.cos, 2*w*float32(cos)), append(p.sin, -2*w*float32(sin))
		}
		a.probes = append(a.probes, p)
	}
	return a
}

// process calls judge after each hop.
func (a *analyser) process(samples []float32, judge func()) {
	a.samples = append(a.samples, samples...)
	rest := a.samples
	for ; len(rest) >= len(a.window); rest = rest[a.hop:] {
		a.measure(rest[:len(a.window)])
		judge()
	}
	a.samples = a.samples[:copy(a.samples, rest)]
}

func (a *analyser) measure(x []float32) {
	mean := dsp.Dot(x, a.window)
	for i, v := range x {
		a.squares[i] = (v - mean) * (v - mean)
	}
	a.power = 2 * float64(dsp.Dot(a.squares, a.window))
	for i := range a.probes {
		p := &a.probes[i]
		z := complex(float64(dsp.Dot(x, p.cos)), float64(dsp.Dot(x, p.sin)))
		hopsPerSecond := toneRate / float64(a.hop)
		p.offsetHz = math.Remainder(cmplx.Phase(z*cmplx.Conj(p.last))/(2*math.Pi)*hopsPerSecond-p.hz, hopsPerSecond)
		// A Hann window passes sinc(b)/(1-b²) of a tone b bins away. Past a bin it is another tone.
		bins := min(0.99, math.Abs(p.offsetHz)*float64(len(x))/toneRate)
		amplitude := magnitude(z) * (1 - bins*bins) / dsp.Sinc(bins)
		p.last, p.power = z, amplitude*amplitude
	}
}

// tone returns a probe's power if it holds a tone within so many Hz of its frequency, or else 0.
func (a *analyser) tone(i int, withinHz float64) float64 {
	if p := &a.probes[i]; math.Abs(p.offsetHz) <= withinHz && p.power >= quietestTone*quietestTone {
		return p.power
	}
	return 0
}

// balanced reports whether two tones are both there, within a ratio of powers.
func balanced(a, b, ratio float64) bool { return a > 0 && b > 0 && a < b*ratio && b < a*ratio }
