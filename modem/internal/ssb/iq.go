package ssb

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/phy"
)

const (
	// usable is the share of a sample rate, each side of the centre, that leaves room for a filter's skirt.
	usable = 0.42
	// minIQRate is the least that any mode asks for, in Hz.
	minIQRate = 8000
	rejectDB  = 70
)

// MinIQRate is the lowest sample rate of I/Q that holds a signal centred at hz.
func MinIQRate(t phy.Tuning, hz float64) int {
	return max(minIQRate, 1000*int(math.Ceil((math.Abs(hz)+t.WidthHz/2)/usable/1000)))
}

// audioFor returns the sample rate of audio that has room for reachHz each side of a quarter of that
// rate, and the filter that keeps all else out of that room.
func audioFor(reachHz float64, iqRate int) (rate int, band dsp.Band) {
	rate = 12_000
	for reachHz > usable*float64(rate)/2 {
		rate += 12_000
	}
	passHz := min(reachHz, usable*float64(iqRate))
	stopHz := min(float64(rate)/2-reachHz, float64(iqRate)-passHz)
	return rate, dsp.Band{PassHz: passHz, StopHz: stopHz, RejectDB: rejectDB}
}

// ReceiveIQ is Receive for a span of I/Q, in which frequencies may be negative.
func ReceiveIQ(t phy.Tuning, span Span, referenceHz float64, rate int, opt phy.Options) phy.Demodulator {
	audioRate, band := audioFor(span.reach()+t.WidthHz/2, rate)
	shiftHz := float64(audioRate)/4 - span.middle()
	return &sideband{
		Demodulator: Receive(t, Around(float64(audioRate)/4, span.reach()), referenceHz+shiftHz, audioRate, opt),
		rate:        rate, audioRate: audioRate, shiftHz: shiftHz,
		down: newOscillator(-span.middle(), rate), up: 1,
		resamplers: [2]*dsp.Resampler{dsp.NewResampler(rate, audioRate, band), dsp.NewResampler(rate, audioRate, band)},
	}
}

// A sideband is an SSB radio with a bank behind it. By Weaver's method it moves the middle of the
// span to 0 Hz, filters there, and moves the result up to a quarter of the audio's sample rate.
type sideband struct {
	phy.Demodulator
	rate, audioRate int
	shiftHz         float64 // from a frequency in the I/Q to that in the audio

	down            oscillator
	resamplers      [2]*dsp.Resampler // this and the next two are for I and for Q
	mixed, filtered [2][]float32
	up              complex64 // 1, j, -1, -j
	audio           []float32 // not yet a whole block
}

func (s *sideband) Process(pairs []float32, emit func(phy.Frame)) {
	s.mixed[0], s.mixed[1] = s.mixed[0][:0], s.mixed[1][:0]
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		z := s.down.mix(complex(pairs[0], pairs[1]))
		s.mixed[0], s.mixed[1] = append(s.mixed[0], real(z)), append(s.mixed[1], imag(z))
	}
	for i, resampler := range s.resamplers {
		s.filtered[i] = resampler.Process(s.filtered[i][:0], s.mixed[i])
	}
	for n, re := range s.filtered[0] {
		s.audio = append(s.audio, real(complex(re, s.filtered[1][n])*s.up))
		s.up *= 1i
		if len(s.audio) == s.audioRate/phy.BlocksPerSecond {
			s.Demodulator.Process(s.audio, s.placing(emit))
			s.audio = s.audio[:0]
		}
	}
}

func (s *sideband) Flush(emit func(phy.Frame)) {
	s.Process(make([]float32, 2*(s.resamplers[0].LookAhead()+s.rate/phy.BlocksPerSecond)), emit)
	s.Demodulator.Flush(s.placing(emit))
}

func (s *sideband) Trace() phy.Trace { return s.Demodulator.(phy.Scope).Trace() }

// placing returns an emit that takes times and frequencies in the audio.
func (s *sideband) placing(emit func(phy.Frame)) func(phy.Frame) {
	return func(f phy.Frame) {
		scale := float64(s.rate) / float64(s.audioRate)
		f.Start, f.End = int64(float64(f.Start)*scale), int64(float64(f.End)*scale)
		f.Signal.CentreHz -= s.shiftHz
		emit(f)
	}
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
