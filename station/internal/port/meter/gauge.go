// Package meter measures a port's input: its levels, and whether anyone is using the channel.
// Its clock is the audio's own length. It imports only the standard library.
package meter

import (
	"math"
	"time"
)

const (
	silenceDB      = -100
	clipLevel      = 0.985 // just under the 127/128 that 8-bit audio reaches
	wildLevel      = 32    // a sample beyond this is no audio, and would swamp the sums
	levelSmoothing = 100 * time.Millisecond
	peakHold       = 2 * time.Second
	occupancySpan  = time.Minute
)

// Clipped reports whether a sample is at full scale.
func Clipped(x float32) bool { return x*x >= clipLevel*clipLevel }

// Gauge measures the audio as the card gave it. The zero value reads silence.
type Gauge struct {
	power, peak      float64 // squares
	peakAge, clipAge time.Duration
	clipped          bool
	busy, weight     float64 // decaying sums of busy time and of all time
}

// Add takes one or more samples, which last so long, and whether the channel was in use.
func (g *Gauge) Add(samples []float32, length time.Duration, busy bool) {
	var sum, squares, peak float32
	for _, x := range samples {
		if square := x * x; square <= wildLevel*wildLevel { // which NaN is not
			sum, squares = sum+x, squares+square
			if square > peak {
				peak = square
			}
		}
	}
	n := float64(len(samples))
	power := max(0, float64(squares)/n-float64(sum*sum)/(n*n)) // without DC
	g.power += (power - g.power) * share(length, levelSmoothing)

	g.peakAge, g.clipAge = g.peakAge+length, g.clipAge+length
	if float64(peak) >= g.peak || g.peakAge > peakHold {
		g.peak, g.peakAge = float64(peak), 0
	}
	if peak >= clipLevel*clipLevel {
		g.clipped, g.clipAge = true, 0
	}

	k := share(length, occupancySpan)
	g.weight += (1 - g.weight) * k
	g.busy -= g.busy * k
	if busy {
		g.busy += k
	}
}

// share is the weight that a first-order average with time constant span gives to a step.
func share(step, span time.Duration) float64 { return 1 - math.Exp(-float64(step)/float64(span)) }

// Silence clears the levels, for an input that has stopped.
func (g *Gauge) Silence() { g.power, g.peak, g.clipped = 0, 0, false }

// Levels returns the mean and the held peak in dBFS. A full-scale sine reads 0 on both.
func (g *Gauge) Levels() (level, peak float64) { return decibels(2 * g.power), decibels(g.peak) }

// Clipping reports whether a sample was at full scale in the last two seconds.
func (g *Gauge) Clipping() bool { return g.clipped && g.clipAge < peakHold }

// Occupancy returns the share of about the last minute that the channel was in use.
func (g *Gauge) Occupancy() float64 {
	if g.weight == 0 {
		return 0
	}
	return g.busy / g.weight
}

func decibels(power float64) float64 { return max(silenceDB, 10*math.Log10(power)) }
