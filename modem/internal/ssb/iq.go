package ssb

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/phy"
)

// minIQRate is the least that any mode asks for, in Hz.
const minIQRate = 8000

// MinIQRate is the lowest sample rate of I/Q that holds a signal centred at hz.
func MinIQRate(t phy.Tuning, hz float64) int {
	return max(minIQRate, 1000*int(math.Ceil((math.Abs(hz)+t.WidthHz/2)/usable/1000)))
}

// audioFor returns the sample rate of audio that has room for reachHz each side of a quarter of that
// rate, and the filter that keeps all else out of that room.
func audioFor(reachHz float64, iqRate int) (rate int, band dsp.Band) {
	rate = rateStep
	for reachHz > usable*float64(rate)/2 {
		rate += rateStep
	}
	passHz := min(reachHz, usable*float64(iqRate))
	stopHz := min(float64(rate)/2-reachHz, float64(iqRate)-passHz)
	return rate, dsp.Band{PassHz: passHz, StopHz: stopHz, RejectDB: rejectDB}
}

// ReceiveIQ is Receive for a span of I/Q, in which frequencies may be negative.
func ReceiveIQ(t phy.Tuning, span Span, referenceHz float64, rate int, opt phy.Options) phy.Demodulator {
	audioRate, band := audioFor(span.reach()+t.WidthHz/2, rate)
	shiftHz := float64(audioRate)/4 - span.middle()
	return &receiver{
		bank: newBank(t, Around(float64(audioRate)/4, span.reach()), referenceHz+shiftHz, audioRate, opt),
		rate: rate, audioRate: audioRate, channels: 2, shiftHz: shiftHz,
		front: &weaver{
			down: newOscillator(-span.middle(), rate), up: 1,
			resamplers: [2]*dsp.Resampler{dsp.NewResampler(rate, audioRate, band), dsp.NewResampler(rate, audioRate, band)},
		},
	}
}

// A weaver demodulates SSB by Weaver's method: it moves the middle of the span to 0 Hz, filters
// there, and moves the result up to a quarter of the audio's sample rate.
type weaver struct {
	down            oscillator
	resamplers      [2]*dsp.Resampler // this and the next two are for I and for Q
	mixed, filtered [2][]float32
	up              complex64 // 1, j, -1, -j
}

func (w *weaver) LookAhead() int { return w.resamplers[0].LookAhead() }

func (w *weaver) Process(audio, pairs []float32) []float32 {
	w.mixed[0], w.mixed[1] = w.mixed[0][:0], w.mixed[1][:0]
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		z := w.down.mix(complex(pairs[0], pairs[1]))
		w.mixed[0], w.mixed[1] = append(w.mixed[0], real(z)), append(w.mixed[1], imag(z))
	}
	for i, resampler := range w.resamplers {
		w.filtered[i] = resampler.Process(w.filtered[i][:0], w.mixed[i])
	}
	for n, re := range w.filtered[0] {
		audio = append(audio, real(complex(re, w.filtered[1][n])*w.up))
		w.up *= 1i
	}
	return audio
}

// ModulateIQ returns a transmission as I/Q, with its centre at hz.
func ModulateIQ(t phy.Tuning, hz float64, rate int, line phy.Line) phy.Waveform {
	audioRate, band := audioFor(t.WidthHz, rate) // twice the signal's reach, so that FSK keeps its skirts
	audio := t.At(float64(audioRate)/4).Modulate(audioRate, line)
	return &iqWaveform{
		audio: audio, block: make([]float32, audioRate/phy.BlocksPerSecond),
		analytic: dsp.NewDownconverter(audioRate, rate, float64(audioRate)/4, band), up: newOscillator(hz, rate),
		length: int(int64(audio.Len()) * int64(rate) / int64(audioRate)),
	}
}

type iqWaveform struct {
	audio        phy.Waveform
	block        []float32
	analytic     *dsp.Downconverter
	ready        []complex64
	up           oscillator
	sent, length int // pairs
}

func (w *iqWaveform) Len() int { return w.length }

func (w *iqWaveform) Read(out []float32) int {
	const headroom = 0.95 // for the filter's overshoot
	pairs := min(len(out)/2, w.length-w.sent)
	for len(w.ready) < pairs {
		clear(w.block[w.audio.Read(w.block):])
		w.ready = w.analytic.Process(w.ready, w.block)
	}
	for i, z := range w.ready[:pairs] {
		z = w.up.mix(z) * headroom
		out[2*i], out[2*i+1] = real(z), imag(z)
	}
	w.ready, w.sent = w.ready[:copy(w.ready, w.ready[pairs:])], w.sent+pairs
	return 2 * pairs
}

// An oscillator moves complex samples in frequency.
type oscillator struct{ phase, turn complex128 }

func newOscillator(hz float64, rate int) oscillator {
	return oscillator{phase: 1, turn: cmplx.Rect(1, 2*math.Pi*hz/float64(rate))}
}

func (o *oscillator) mix(z complex64) complex64 {
	z *= complex64(o.phase)
	o.phase *= o.turn
	return z
}
