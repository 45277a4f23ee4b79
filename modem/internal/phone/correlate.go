package phone

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"
)

// keptSlots of history cover a character's look-ahead and the eye diagram. It is a power of two.
const keptSlots = 128 * perBit

// slot describes the one bit's worth of signal that starts at a baseband sample.
type slot struct {
	tone  [2]complex128 // amplitude of space and of mark, with the phase at the slot's start
	size  [2]float64    // their magnitudes
	power float64       // of everything in the channel's band
}

// correlator is the front of the FSK receiver: the channel filter, and a matched filter a tone.
type correlator struct {
	down     *dsp.Downconverter
	baseband []complex64 // what has not yet started a slot
	cos, sin [perBit]float64
	slots    [keptSlots]slot
	count    int64 // slots so far
}

func newCorrelator(c Channel, rate int) *correlator {
	r := &correlator{down: dsp.NewDownconverter(rate, c.Baud*perBit, c.centreHz(), c.band)}
	for i := range perBit {
		sin, cos := math.Sincos(c.step(mark) * (float64(i) + 0.5))
		r.cos[i], r.sin[i] = cos/perBit, sin/perBit
	}
	return r
}

func (r *correlator) at(n int64) *slot { return &r.slots[n&(keptSlots-1)] }

// process takes a block of audio that is short beside keptSlots.
func (r *correlator) process(block []float32) {
	r.baseband = r.down.Process(r.baseband, block)
	rest := r.baseband
	for ; len(rest) >= perBit; rest = rest[1:] {
		// The tones lie either side of zero, so both come from one cosine sum and one sine sum.
		var cosRe, cosIm, sinRe, sinIm, power float64
		for i, z := range (*[perBit]complex64)(rest) {
			re, im := float64(real(z)), float64(imag(z))
			cosRe, cosIm = cosRe+re*r.cos[i], cosIm+im*r.cos[i]
			sinRe, sinIm = sinRe+re*r.sin[i], sinIm+im*r.sin[i]
			power += re*re + im*im
		}
		low, high := complex(cosRe-sinIm, cosIm+sinRe), complex(cosRe+sinIm, cosIm-sinRe)
		*r.at(r.count) = slot{[2]complex128{low, high}, [2]float64{magnitude(low), magnitude(high)}, power / perBit}
		r.count++
	}
	r.baseband = r.baseband[:copy(r.baseband, rest)]
}

// magnitude is cmplx.Abs without its guard against overflow, which is slow.
func magnitude(z complex128) float64 { return math.Sqrt(real(z)*real(z) + imag(z)*imag(z)) }

// drift follows how far the phase slips in a bit, which is the sender's error in frequency.
type drift struct {
	sum   complex128
	limit float64 // radians a bit
}

// add takes a bit's tone, and that of the bit before carried forward to the same instant.
func (d *drift) add(tone, expected complex128) {
	const keep = 0.99
	if slip := tone * cmplx.Conj(expected); slip != 0 {
		d.sum = d.sum*keep + slip*complex(1/magnitude(slip), 0)
	}
}

// radians leans to zero until some bits agree, so that noise leaves it near there.
func (d *drift) radians() float64 {
	const lean = 8 // bits
	return max(-d.limit, min(d.limit, cmplx.Phase(d.sum+lean)))
}
