// Package channel cuts one channel out of wide I/Q, and follows a carrier that Doppler has moved.
// Of this module it imports only dsp, whose vector kernels do its sums.
package channel

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"
)

// oversampling is the least rate after the first filter, over the channel's. At 4 the two filters
// cost about the same.
const oversampling = 4

// Cutter moves a frequency to zero, filters, and lowers the rate by any ratio, in two steps. A short
// band-pass keeps every so-many-th sample, so that the mixer and the sharp filter run slowly.
// Output n is the input at the instant n/outRate. All samples are interleaved pairs.
type Cutter struct {
	every          int        // of the input's samples, one is kept
	tapsRe, tapsIm []float32  // each, times the interleaved input, gives one part of a complex sum
	in             []float32  // what later outputs still need
	mixer, turn    complex128 // the local oscillator, and its step from one kept sample to the next

	sharpRe, sharpIm     *dsp.Resampler
	re, im, outRe, outIm []float32
	out                  []float32
}

// NewCutter returns a Cutter for the channel at offsetHz; band is measured from there.
func NewCutter(inRate, outRate int, offsetHz float64, band dsp.Band) *Cutter {
	every := max(1, inRate/(oversampling*outRate))
	keptRate := float64(inRate) / float64(every)
	c := &Cutter{every: every, mixer: 1, turn: cmplx.Rect(1, -2*math.Pi*offsetHz/keptRate)}
	lowPass := []float32{1}
	if every > 1 { // it need stop only what would fold into the channel
		lowPass = dsp.LowPass(float64(inRate), dsp.Band{PassHz: band.PassHz, StopHz: keptRate - band.StopHz, RejectDB: band.RejectDB})
	}
	c.shift(lowPass, offsetHz/float64(inRate))

	// The kept rate may be no whole number, so the sharp filter has every frequency scaled up.
	scaled := dsp.Band{PassHz: band.PassHz * float64(every), StopHz: band.StopHz * float64(every), RejectDB: band.RejectDB}
	c.sharpRe, c.sharpIm = dsp.NewResampler(inRate, outRate*every, scaled), dsp.NewResampler(inRate, outRate*every, scaled)
	return c
}

// shift makes the band-pass from a low-pass, for a centre in cycles a sample.
func (c *Cutter) shift(lowPass []float32, centre float64) {
	const lanes = 8
	half, width := len(lowPass)/2, (2*len(lowPass)+lanes-1)&^(lanes-1)
	c.tapsRe, c.tapsIm, c.in = make([]float32, width), make([]float32, width), make([]float32, 2*half)
	for i, h := range lowPass {
		tap := complex64(cmplx.Rect(float64(h), -2*math.Pi*centre*float64(i-half)))
		c.tapsRe[2*i], c.tapsRe[2*i+1] = real(tap), -imag(tap)
		c.tapsIm[2*i], c.tapsIm[2*i+1] = imag(tap), real(tap)
	}
}

// LookAhead is how many samples of input the filters hold back.
func (c *Cutter) LookAhead() int { return len(c.tapsRe)/2 + (c.sharpRe.LookAhead()+1)*c.every }

// Process takes the next input. What it returns is good until the next call.
func (c *Cutter) Process(pairs []float32) []float32 {
	c.in, c.re, c.im = append(c.in, pairs...), c.re[:0], c.im[:0]
	at := 0
	for ; at+max(len(c.tapsRe), 2*c.every) <= len(c.in); at += 2 * c.every {
		z := complex(float64(dsp.Dot(c.tapsRe, c.in[at:])), float64(dsp.Dot(c.tapsIm, c.in[at:]))) * c.mixer
		c.re, c.im = append(c.re, float32(real(z))), append(c.im, float32(imag(z)))
		c.mixer *= c.turn
	}
	c.in = c.in[:copy(c.in, c.in[at:])]

	c.outRe, c.outIm = c.sharpRe.Process(c.outRe[:0], c.re), c.sharpIm.Process(c.outIm[:0], c.im)
	c.out = c.out[:0]
	for i, re := range c.outRe {
		c.out = append(c.out, re, c.outIm[i])
	}
	return c.out
}
