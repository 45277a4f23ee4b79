package afsk

import (
	"math"

	"markspace/modem/internal/dsp"
)

// samplesPerBit is the rate of everything behind the front end, at the nominal baud rate.
const samplesPerBit = 8

// pitches are the two tones behind the front end, in cycles a bit: the lower, then the upper.
type pitches [2]float64

func (p pitches) centre() float64 { return (p[0] + p[1]) / 2 }

// shift is the distance between the tones, which is also the modulation index.
func (p pitches) shift() float64 { return p[1] - p[0] }

func (p pitches) plus(offset float64) pitches { return pitches{p[0] + offset, p[1] + offset} }

// frontEnd turns audio at any rate into a real signal of samplesPerBit samples a bit.
type frontEnd struct {
	pitches   pitches
	lookAhead int // input samples

	resampler *dsp.Resampler     // where the tones fit that rate as they are
	shifter   *dsp.Downconverter // otherwise: it moves their centre to a quarter of that rate
	shifted   []complex64        // its output, centred on zero
	quarter   complex64          // the carrier that moves that up: 1, j, -1, -j

	mean   float32 // the DC
	dither uint32  // the state of a linear congruential generator
}

// rejectDB puts aliases under what the model leaves of a clean signal.
const rejectDB = 43

func (k keying) newFrontEnd(rate int) *frontEnd {
	outRate := samplesPerBit * k.baud
	f := &frontEnd{pitches: pitches{k.mark / k.baud, k.space / k.baud}, quarter: 1}
	if k.mistuning == 0 { // on FM, the tones fit that rate as they are
		// The band is kept as wide as it can be, since clicks are easiest to see outside the signal.
		edge := min(float64(rate), outRate) / 2
		f.resampler = dsp.NewResampler(rate, int(outRate), dsp.Band{PassHz: 0.7 * edge, StopHz: 1.3 * edge, RejectDB: rejectDB})
		f.lookAhead = f.resampler.LookAhead()
		return f
	}
	f.shifter = dsp.NewDownconverter(rate, int(outRate), k.centre(), k.band)
	f.lookAhead = f.shifter.LookAhead()
	f.pitches = f.pitches.plus(samplesPerBit/4 - f.pitches.centre())
	return f
}

// dcRate puts the corner of the DC filter at a fortieth of the baud rate.
const dcRate = 0.02

// process appends to out the samples that block completes.
func (f *frontEnd) process(out, block []float32) []float32 {
	first := len(out)
	if f.resampler != nil {
		out = f.resampler.Process(out, block)
	} else {
		f.shifted = f.shifter.Process(f.shifted[:0], block)
		for _, z := range f.shifted {
			out = append(out, real(z*f.quarter))
			f.quarter *= 1i
		}
	}
	// DC is removed. Noise at -140 dBFS is added, so that silence is no special case downstream.
	mean, dither := f.mean, f.dither
	for i := first; i < len(out); i++ {
		dither = dither*1664525 + 1013904223
		out[i] += float32(int32(dither))*(1e-7/(1<<31)) - mean
		mean += out[i] * dcRate
	}
	f.mean, f.dither = mean, dither
	return out
}

// bandPassLen is odd, so that the delay is whole.
const bandPassLen = 25

// bandPass returns a Hann-windowed sinc with a gain of 1 at centre, and 6 dB down at halfWidth each
// side of it. Both are in cycles a bit.
func bandPass(centre, halfWidth float64) (taps [bandPassLen]float32) {
	for i := range taps {
		t := float64(i-bandPassLen/2) / samplesPerBit
		window := math.Cos(math.Pi * t * samplesPerBit / (bandPassLen + 3))
		taps[i] = float32(4 * halfWidth / samplesPerBit * dsp.Sinc(2*halfWidth*t) * window * window * math.Cos(2*math.Pi*centre*t))
	}
	return taps
}
