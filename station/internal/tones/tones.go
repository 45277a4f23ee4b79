// Package tones makes the audio that belongs to no mode: test tones, sweeps and Morse.
// It imports only modem and the standard library.
package tones

import (
	"math"
	"time"

	"markspace/modem"
)

const (
	// rampSeconds is the rise and the fall of a tone, which would otherwise click.
	rampSeconds = 0.005
	// besselZero is the first zero of J0: at this modulation index an FM carrier vanishes.
	besselZero = 2.404826
)

// BesselNullHz returns the tone that nulls an FM carrier when the deviation is as given.
func BesselNullHz(deviationHz float64) float64 { return deviationHz / besselZero }

// Steady returns one tone.
func Steady(hz float64, length time.Duration, rate int) modem.Waveform {
	return Sweep(hz, hz, length, rate)
}

// Sweep returns a tone that glides from low to high and back, every four seconds.
func Sweep(lowHz, highHz float64, length time.Duration, rate int) modem.Waveform {
	const period = 4 // seconds
	return &oscillator{
		rate: float64(rate), length: int(length.Seconds() * float64(rate)),
		hz:    func(t float64) float64 { return highHz - (highHz-lowHz)*math.Abs(2*math.Mod(t/period, 1)-1) },
		keyed: func(t float64) bool { return t < length.Seconds()-rampSeconds },
	}
}

// oscillator is a keyed sine of continuous phase with raised-cosine edges. Times are in seconds.
type oscillator struct {
	rate      float64
	length, n int // samples in all, and so far
	hz        func(t float64) float64
	keyed     func(t float64) bool
	phase     float64 // turns
	edge      float64 // 0 off, 1 fully on
}

func (o *oscillator) Len() int { return o.length }

func (o *oscillator) Read(out []float32) int {
	out = out[:min(len(out), o.length-o.n)]
	step := 1 / (rampSeconds * o.rate)
	for i := range out {
		t := float64(o.n+i) / o.rate
		if o.keyed(t) {
			o.edge = min(1, o.edge+step)
		} else {
			o.edge = max(0, o.edge-step)
		}
		o.phase = math.Mod(o.phase+o.hz(t)/o.rate, 1)
		out[i] = float32(math.Sin(2*math.Pi*o.phase) * (1 - math.Cos(math.Pi*o.edge)) / 2)
	}
	o.n += len(out)
	return len(out)
}
