package msk

import (
	"math"
	"math/cmplx"
	"sync"

	"markspace/modem/internal/dsp"
)

// The gains of the two second-order loops, each a bit. The first two are for a settled track, and
// a new one starts with them startBoost times as high.
const (
	phaseGain  = 0.04
	timingGain = 0.012
	startBoost = 3
	settleBits = 96

	maxClockError = 0.005 // bounds the clock loop while there is only noise to follow
	levelMemory   = 256   // bits
)

// crosstalk is how much of each neighbouring pulse lies in quadrature at the centre of a bit.
var crosstalk = sync.OnceValue(func() float64 { return matched().overlap(pulse(), 1) })

// A track follows one transmission's carrier and clock, and decides its bits.
type track struct {
	bits     int64   // so far
	sample   int64   // the next bit's centre is at sample + fraction
	fraction float64 // 0 to 1
	clock    float64 // how much longer than nominal a bit is, relative

	mixer, turn complex128 // turn takes out the sighted offset, and the 90° of each bit
	sighted     float64    // radians a bit
	drift       float64    // the offset beyond that, in the same unit

	last             complex128 // the previous bit's filter output
	decided          complex128 // that of the bit before it, without crosstalk
	sign, signBefore float64    // the decisions on those two
	amplitude, power float64    // running means of the in-phase output's size and square
	detector         carrierDetector
}

func newTrack(s sighting, lookStart int64) track {
	whole, fraction := math.Modf(s.centre)
	sighted := s.offset * samplesPerBit
	return track{
		sample: lookStart + int64(whole), fraction: fraction, sighted: sighted,
		mixer: cmplx.Rect(1, -s.phase), turn: cmplx.Rect(1, -sighted-math.Pi/2),
	}
}

// step takes the filter's output and slope at the centre of the next bit, and returns the soft line
// bit between that centre and the previous one.
func (t *track) step(value, slope complex128) float32 {
	value, slope = value*t.mixer, slope*t.mixer
	sign := math.Copysign(1, real(value))
	t.bits++
	weight := 1 / float64(min(t.bits, levelMemory))
	t.amplitude += (sign*real(value) - t.amplitude) * weight
	t.power += (real(value)*real(value) - t.power) * weight

	// With both neighbours decided, what remains in quadrature is phase error and noise.
	stray := imag(t.last) - crosstalk()*t.amplitude*(sign-t.signBefore)
	var phaseError, timingError float64
	if t.bits > 2 && t.amplitude > 0 {
		phaseError, timingError = limit(stray*t.sign/t.amplitude, 1), limit(real(slope)*sign/t.amplitude, 2)
	}
	if t.bits > 2 {
		t.detector.add(real(t.last), stray, t.power)
	}
	t.steer(phaseError, timingError)
	t.decided = complex(real(t.last), stray)

	soft := sameSign(float32(real(value)), float32(real(t.last)))
	t.last, t.sign, t.signBefore = value, sign, t.sign
	return soft
}

// sameSign is positive where two soft values agree, and as sure as the less sure of them.
func sameSign(a, b float32) float32 {
	sure := min(dsp.Abs(a), dsp.Abs(b))
	if (a > 0) == (b > 0) {
		return sure
	}
	return -sure
}

// steer moves on by one bit. The errors are in radians and, roughly, in bits. In each loop the gain
// of the frequency is a quarter of the square of that of the phase, which damps it critically.
func (t *track) steer(phaseError, timingError float64) {
	boost := 1.0
	if t.bits < settleBits {
		boost = startBoost
	}
	gain := phaseGain * boost
	t.drift = limit(t.drift+gain*gain/4*phaseError, math.Pi/4)
	x := t.drift + gain*phaseError
	t.mixer *= t.turn * complex(1-x*x/2, -x*(1-x*x/6)) // exp(-jx), for small x
	t.mixer *= complex((3-dsp.Power(t.mixer))/2, 0)    // back to magnitude 1

	gain = timingGain * boost
	t.clock = limit(t.clock+timingGain*timingGain/4*timingError, maxClockError)
	t.fraction += samplesPerBit * (1 + t.clock + gain*timingError)
	whole := int64(t.fraction)
	t.sample, t.fraction = t.sample+whole, t.fraction-float64(whole)
}

// point is the latest decided bit as a point of a constellation.
func (t *track) point() complex128 {
	if t.amplitude == 0 {
		return 0
	}
	z := t.decided * complex(1/t.amplitude, 0)
	if t.bits%2 == 0 { // every other bit is sent in quadrature
		z *= 1i
	}
	return z
}

func (t *track) offsetHz() float64 { return (t.sighted + t.drift) * baud / (2 * math.Pi) }

// ebN0dB is read from the spread of the in-phase output. Crosstalk caps it near 30 dB.
func (t *track) ebN0dB() float64 {
	signal := t.amplitude * t.amplitude
	if signal == 0 {
		return 0
	}
	return 10 * math.Log10(signal/(2*max(t.power-signal, signal*1e-4)))
}

// limit brings x within ±bound.
func limit(x, bound float64) float64 {
	switch {
	case x > bound:
		return bound
	case x < -bound:
		return -bound
	}
	return x
}
