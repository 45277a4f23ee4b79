package psk

import (
	"math"

	"markspace/modem/internal/dsp"
)

const (
	// pathSpan is the number of symbols that the path may smear into one sample.
	pathSpan = 5
	// A pattern is the steps between those symbols, the newest lowest, with 1 for a reversal.
	// A state is a pattern less its oldest step.
	patterns, states = 1 << (pathSpan - 1), 1 << (pathSpan - 2)
	// decisionDepth is how many symbols old a decision is when it is made final.
	decisionDepth = 20
	// sequenceDelay is how many symbols a sequenceDetector's output lags its input.
	sequenceDelay = decisionDepth - 1 - pathSpan/2
	// shapes is the number of complex gains that describe the path.
	shapes = 3
)

// A response is what one symbol adds to the early and the on-time sample of the pathSpan symbols
// around it.
type response [pathSpan][2]float64

// pathShapes are the received pulse, and what must be added to move it and to widen it. Echoes
// within a symbol of each other are very nearly a sum of the three. They are orthonormal.
var pathShapes = func() (basis [shapes]response) {
	mixes := [shapes][3]float64{{0, 1, 0}, {1, 0, -1}, {1, 0, 1}} // of pulses half a symbol apart
	for j, mix := range mixes {
		for i, weight := range mix {
			basis[j].add(pulseAt(float64(i-1)/2), weight)
		}
		for _, earlier := range basis[:j] { // Gram-Schmidt
			basis[j].add(earlier, -basis[j].dot(earlier))
		}
		basis[j].add(basis[j], 1/math.Sqrt(basis[j].dot(basis[j]))-1)
	}
	return basis
}()

// shapeAgility is the step with which the gain of each shape is followed.
var shapeAgility = [shapes]float64{0.15, 0.1, 0.04}

// pulseAt returns the response to an echo that is so many symbols late.
func pulseAt(delay float64) (r response) {
	for k := range r {
		t := float64(k-pathSpan/2) - delay
		r[k] = [2]float64{dsp.RaisedCosine(t-0.5, usualRollOff), dsp.RaisedCosine(t, usualRollOff)}
	}
	return r
}

func (r *response) add(other response, weight float64) {
	for k := range r {
		r[k][0], r[k][1] = r[k][0]+weight*other[k][0], r[k][1]+weight*other[k][1]
	}
}

func (r *response) dot(other response) (sum float64) {
	for k := range r {
		sum += r[k][0]*other[k][0] + r[k][1]*other[k][1]
	}
	return sum
}

// patternShapes holds the two samples that each shape gives for each pattern, newest symbol +1.
var patternShapes = func() (table [patterns][shapes][2]float64) {
	for pattern := range table {
		for j, shape := range pathShapes {
			level := 1.0
			for k, tap := range shape {
				table[pattern][j][0] += level * tap[0]
				table[pattern][j][1] += level * tap[1]
				level *= reversal(uint32(pattern >> k))
			}
		}
	}
	return table
}()

// reversal is -1 if the lowest of the steps is a reversal, and else 1.
func reversal(steps uint32) float64 { return 1 - 2*float64(steps&1) }

// A survivor is the best run of symbols that ends in one state, with the path that it implies.
type survivor struct {
	cost  float64            // the sum of its squared misfits
	steps uint32             // as in a pattern
	gains [shapes]complex128 // times the newest symbol
	// For each symbol, the newest first: the matched filter's output once its neighbours are taken
	// out, times its own level.
	soft [decisionDepth]complex128
}

// misfit returns what the survivor, extended to a pattern, leaves unexplained of a sample.
func (v *survivor) misfit(s sample, pattern uint32) (early, onTime complex128) {
	for j, x := range &patternShapes[pattern] {
		early, onTime = early+scale(v.gains[j], x[0]), onTime+scale(v.gains[j], x[1])
	}
	return s.early - scale(early, reversal(pattern)), s.onTime - scale(onTime, reversal(pattern))
}

// extend adds a symbol to the survivor, and learns the path from it.
func (v *survivor) extend(s sample, pattern uint32) {
	early, onTime := v.misfit(s, pattern)
	v.steps = v.steps<<1 | pattern&1
	copy(v.soft[1:], v.soft[:])
	v.soft[0] = 0
	for j := range v.gains {
		v.gains[j] = scale(v.gains[j], reversal(pattern))
	}
	level := 1.0
	for k := range pathSpan {
		var a, b complex128
		for j, gain := range v.gains {
			a, b = a+scale(gain, pathShapes[j][k][0]), b+scale(gain, pathShapes[j][k][1])
		}
		v.soft[k] += complex(dsp.Power(a)+dsp.Power(b), 0) + scale(early*conj(a)+onTime*conj(b), level)
		level *= reversal(pattern >> k)
	}
	for j, x := range &patternShapes[pattern] { // least mean squares
		v.gains[j] += scale(early, shapeAgility[j]*x[0]) + scale(onTime, shapeAgility[j]*x[1])
	}
}

// A sequenceDetector reads BPSK through echoes that fade faster than an equaliser can follow. It
// is a Viterbi search in which every survivor learns the path from its own symbols, and so it needs
// neither training nor a carrier's phase, and draws on all the echoes' power.
type sequenceDetector struct {
	survivors [states]survivor
	reversed  uint32 // the lowest bit says whether the latest output was negative
}

// push takes a sample, and returns the symbol of sequenceDelay pushes ago.
func (d *sequenceDetector) push(s sample) complex128 {
	before, best := d.survivors, &d.survivors[0]
	for state := range uint32(states) {
		var chosen uint32
		least := math.Inf(1)
		for _, pattern := range [2]uint32{state, state | states} {
			early, onTime := before[pattern>>1].misfit(s, pattern)
			if cost := before[pattern>>1].cost + dsp.Power(early) + dsp.Power(onTime); cost < least {
				chosen, least = pattern, cost
			}
		}
		v := &d.survivors[state]
		*v = before[chosen>>1]
		v.extend(s, chosen)
		if v.cost = least; least < best.cost {
			best = v
		}
	}
	floor := best.cost
	for i := range d.survivors {
		d.survivors[i].cost -= floor
	}
	d.reversed ^= best.steps >> (decisionDepth - 1)
	return scale(best.soft[decisionDepth-1], reversal(d.reversed)/2)
}
