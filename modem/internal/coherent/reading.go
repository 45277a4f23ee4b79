package coherent

import (
	"math"

	"markspace/modem/internal/dsp"
)

const (
	// gainMemory is the share of the carrier's complex gain that is kept from bit to bit, each way.
	gainMemory = 0.8
	// noiseSNR is what the trellis makes of noise alone, by its freedom to choose.
	noiseSNR = 1.6
	// maxWeight keeps a strong stretch from outweighing a weaker one in which the model's own errors matter.
	maxWeight = 30
)

// A reading compares one bit with the carrier that the path predicts for it.
type reading struct {
	state
	changed bool       // its tone is not that of the bit before
	turned  complex128 // the product of the jumps so far
	match   complex128 // the correlation, less those jumps
	gain    complex128 // match, smoothed
	noise   float64    // the variance of a correlation, from what the gain leaves unexplained
	plain   float64    // by how much the correlation's power exceeds that with an unmodulated carrier
	// miss is by how much the weight of each term falls short, in radians.
	miss [terms]float32
	// errors is that of the carrier's phase in each sample, in radians, over 5.
	errors [narrowPerBit]float32
	audio  float64 // its phase at the bit's start in turns, as the whole of the bit shows it
	gained float64 // the turns that it gained since the bit before, on what the shape expects
	// weight says how much there is to learn from the bit.
	weight float64
}

// snr is energy per bit over noise density, as a ratio.
func (r *reading) snr() float64 { return dsp.Power(r.gain) / (r.noise + tiny) }

// read compares the values with the path. It spoils them.
func read(readings []reading, n *narrower, path []state, w *waveform, drift [tones]float64) []reading {
	readings = dsp.Resized(readings, len(path))
	turned := complex(1, 0)
	for k, s := range path {
		changed := k > 0 && s.tone != path[k-1].tone
		if changed {
			turned *= w.jumps.at(s)
		}
		r := &readings[k]
		r.state, r.changed, r.turned, r.gained = s, changed, turned, 0
		r.correlate(n.bit(k), w.carrier(s, changed))
	}
	smoothGain(readings)
	for k := range readings {
		r, values := &readings[k], n.bit(k)
		// A phase error of ε gives ε·|gain|²/10 here, and a term's squares add up to 5.
		against := scaled(r.gain*r.turned, 2/(dsp.Power(r.gain)+r.noise/10+tiny))
		re, im := float32(real(against)), float32(imag(against))
		for i := range r.errors {
			r.errors[i] = values[2*i+1]*re - values[2*i]*im
		}
		dsp.Combine(r.miss[:], bitTerms[r.tone][r.phase][:], r.errors[:], terms)
		// A later phase turns the swing's sine towards its cosine.
		sin, cos := w.swing[r.tone][sine], w.swing[r.tone][cosine]
		ahead := (r.miss[cosine]*sin - r.miss[sine]*cos) / (sin*sin + cos*cos)
		r.audio = float64(r.phase)/phases + clamp(float64(ahead), 1)/(2*math.Pi)
		if k > 0 {
			before := &readings[k-1]
			turns := r.audio - before.audio - pitch[before.tone] - drift[before.tone]
			r.gained = turns - math.Floor(turns+0.5)
		}
		r.weight = maxWeight/2 + clamp(r.snr()-noiseSNR-maxWeight/2, maxWeight/2)
	}
	return readings
}

// correlate takes the predicted carrier off a bit's values, in place.
func (r *reading) correlate(values, carrier *[bitValues]float32) {
	var sumRe, sumIm, plainRe, plainIm, power float32
	for i := 0; i < bitValues; i += 2 {
		re, im := values[i], values[i+1]
		values[i], values[i+1] = re*carrier[i]+im*carrier[i+1], im*carrier[i]-re*carrier[i+1]
		sumRe, sumIm = sumRe+values[i], sumIm+values[i+1]
		plainRe, plainIm, power = plainRe+re, plainIm+im, power+(re*re+im*im)
	}
	r.match = complex(float64(sumRe), float64(sumIm)) * conj(r.turned)
	r.gain = r.match
	r.noise = (float64(power)*narrowPerBit - dsp.Power(r.match)) / (narrowPerBit - 1)
	r.plain = dsp.Power(r.match) - float64(plainRe*plainRe+plainIm*plainIm)
}

// smoothGain runs a one-pole filter forwards and then backwards, each from a mean of its first bits.
func smoothGain(readings []reading) {
	for _, step := range []int{1, -1} {
		k := max(0, -step*(len(readings)-1))
		var gain complex128
		var noise, plain float64
		for n := range readings {
			r, share := &readings[k], 1-gainMemory
			if n < 5 {
				share = 1 / float64(n+1)
			}
			gain += scaled(r.gain-gain, share)
			noise += (r.noise - noise) * share
			plain += (r.plain - plain) * share
			r.gain, r.noise, r.plain = gain, noise, plain
			k += step
		}
	}
}
