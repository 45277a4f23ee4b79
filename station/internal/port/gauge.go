package port

import (
	"math"
	"time"
)

const (
	silenceDB      = -100
	clipLevel      = 0.985 // just under the 127/128 that 8-bit audio reaches
	levelSmoothing = 100 * time.Millisecond
	peakHold       = 2 * time.Second
	occupancySpan  = time.Minute
)

// gauge measures the audio as the card gave it. Its clock is the audio's own length.
type gauge struct {
	power, peak      float64
	peakAge, clipAge time.Duration
	clipped          bool
	busy, weight     float64 // decaying sums of busy time and of all time
}

func (g *gauge) add(samples []float32, length time.Duration, busy bool) {
	var sum, squares, peak float32
	for _, x := range samples {
		if square := x * x; square <= maxGained*maxGained { // which NaN is not
			sum, squares = sum+x, squares+square
			if square > peak {
				peak = square
			}
		}
	}
	n := float64(len(samples))
	power := max(0, float64(squares)/n-float64(sum*sum)/(n*n))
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

// silence clears the levels, for an input that has stopped.
func (g *gauge) silence() { g.power, g.peak, g.clipped = 0, 0, false }

// levels returns the mean and the held peak in dBFS. A full-scale sine reads 0 on both.
func (g *gauge) levels() (level, peak float64) { return decibels(2 * g.power), decibels(g.peak) }

func (g *gauge) clipping() bool { return g.clipped && g.clipAge < peakHold }

func (g *gauge) occupancy() float64 {
	if g.weight == 0 {
		return 0
	}
	return g.busy / g.weight
}

func decibels(power float64) float64 { return max(silenceDB, 10*math.Log10(power)) }
