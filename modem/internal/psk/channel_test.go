package psk

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

func named(name string) phy.Mode {
	modes := Modes()
	return modes[slices.IndexFunc(modes, func(m phy.Mode) bool { return m.Name == name })]
}

// A link is a sender and a path. Its zero values are a perfect one, with HDLC frames of 80 bytes.
type link struct {
	mode       string
	framing    phy.Framing
	frameLen   int
	leadBits   int     // 0 is 200 ms
	offsetHz   float64 // each burst has this or its negative
	driftHz    float64 // a second, towards the nominal carrier
	clockError float64
	echo       float64 // seconds between two equal rays that fade
	spreadHz   float64 // of their fading
	radio      func(audio []float32, rate int) []float32
	fm         bool // dB is carrier to noise on FM with an open squelch, and not Eb/N0
}

func (l link) rate() int { return named(l.mode).MinRate }

// burst returns the sender's audio for one frame, as it arrives but for the noise.
func (l link) burst(t testing.TB, r *rand.Rand, frame []byte, rate int) []float32 {
	t.Helper()
	m := named(l.mode)
	lead := l.leadBits
	if lead == 0 {
		lead = int(m.BitRate / 5)
	}
	line, err := framing.Encode([][]byte{frame}, l.framing, lead, 24)
	if err != nil {
		t.Fatal(err)
	}
	sign := float64(2*r.IntN(2) - 1)
	half := func(carrier complex128) []float32 {
		w := m.Modulate(int(float64(rate)*(1+sign*l.clockError)), line).(*waveform)
		w.carrier = carrier
		return modemtest.Samples(w)
	}
	audio, quadrature := half(1), half(-1i)
	analytic := func(n int) complex128 { return complex128(complex(audio[max(0, n)], quadrature[max(0, n)])) }
	direct, echo := fading(r, l.spreadHz), fading(r, l.spreadHz)
	out, start := make([]float32, len(audio)), 2*math.Pi*r.Float64()
	for n := range out {
		at, z := float64(n)/float64(rate), analytic(n)
		if l.echo > 0 {
			z = z*direct(at) + analytic(n-int(l.echo*float64(rate)))*echo(at)
		}
		if l.offsetHz != 0 {
			z *= phasor(start + 2*math.Pi*sign*(l.offsetHz-l.driftHz*at/2)*at)
		}
		out[n] = float32(real(z))
	}
	if l.radio != nil {
		out = l.radio(out, rate)
	}
	return out
}

// fading returns a Rayleigh gain as a function of time; spreadHz is twice its standard deviation.
func fading(r *rand.Rand, spreadHz float64) func(at float64) complex128 {
	var phase, hz [6]float64
	for i := range phase {
		phase[i], hz[i] = r.Float64(), spreadHz/2*r.NormFloat64()
	}
	return func(at float64) (gain complex128) {
		for i := range phase {
			gain += cmplx.Rect(1, 2*math.Pi*(phase[i]+hz[i]*at))
		}
		return gain
	}
}

// send returns n random frames, a burst each, on a path that weakens evenly from strong to weak dB.
func (l link) send(t testing.TB, seed uint64, n int, strong, weak float64) (audio []float32, rate int, sent [][]byte) {
	t.Helper()
	r, rate, size := modemtest.Rand(seed), l.rate(), l.frameLen
	if size == 0 {
		size = 80
	}
	if l.fm {
		rate = 32000
	}
	sent = modemtest.Frames(r, n, size)
	for i, frame := range sent {
		burst, dB := l.burst(t, r, frame, rate), strong+(weak-strong)*(float64(i)+0.5)/float64(n)
		if l.fm {
			burst = modemtest.Scale(burst, float32(0.5/math.Sqrt(modemtest.Power(burst))))
			audio = append(audio, modemtest.FM{Rate: rate, DeviationHz: 2500, BandwidthHz: 12500}.Carry(r, burst, dB)...)
		} else {
			audio = append(audio, modemtest.White(r, burst, rate, named(l.mode).BitRate, dB)...)
		}
	}
	return audio, rate, sent
}

// run sends n frames at one level, and scores what the mode's receiver hears without repairs.
func (l link) run(t testing.TB, seed uint64, n int, dB float64) modemtest.Score {
	t.Helper()
	audio, rate, sent := l.send(t, seed, n, dB, dB)
	return modemtest.Count(sent, modemtest.Receive(named(l.mode), rate, phy.Options{NoRepair: true}, audio))
}

// speaker is a data port heard on a speaker output: 6 dB less with each octave, and a voice filter.
func speaker(audio []float32, rate int) []float32 {
	out, pole := voiceFilter(audio, rate), float32(math.Exp(-1/(750e-6*float64(rate))))
	for n := 1; n < len(out); n++ {
		out[n] += pole * out[n-1]
	}
	return out
}

// voiceFilter is two radios that each pass 300 to 2700 Hz.
func voiceFilter(audio []float32, rate int) []float32 {
	for range 2 {
		audio = modemtest.LowPass(modemtest.HighPass(audio, rate, 300), rate, 2700)
	}
	return audio
}

// echo adds two late copies, as a badly matched line would.
func echo(audio []float32, rate int) []float32 {
	out := slices.Clone(audio)
	for n := rate / 600; n < len(out); n++ {
		out[n] += 0.6*audio[n-rate/1000] - 0.4*audio[n-rate/600]
	}
	return out
}
