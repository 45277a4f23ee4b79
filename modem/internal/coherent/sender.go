package coherent

import (
	"markspace/modem/internal/dsp"
)

const (
	// minIndex and maxIndex bound the modulation index, in radians: 0.8 kHz of deviation on space, and 6 kHz on mark.
	minIndex, maxIndex = 0.35, 5
	// maxDrift is a tone that is 150 Hz off, in turns a bit.
	maxDrift = 0.125
	// maxLearnt is the bits that a sender's model remembers.
	maxLearnt = 400
	// redrawDistance is the change of shape for which the waveform is worked out again. It costs 0.02 dB.
	redrawDistance = 0.004
)

// A sender is what has been learnt of one transmitter.
type sender struct {
	wave  waveform // first, for its alignment
	shape shape
	// rawRipple is the ripple as it was measured. The shape has only as much as stands above the noise.
	rawRipple   [narrowPerBit]pair
	rippleNoise float64 // the variance of each of its weights
	period      float64 // of a bit, in wide samples
	slope       float64 // what the carrier's offset gains in a bit
	hum         hum
	learnt      float64 // how many bits all this rests on
}

// learn moves the shape and the drift towards what the readings show.
func (s *sender) learn(readings []reading) {
	var sum, most float64
	for k := range readings {
		weight := readings[k].weight
		sum, most = sum+weight, max(most, weight)
	}
	bits := sum / (most + 1)
	share := bits / (bits + s.learnt + 1)
	s.learnt = min(maxLearnt, s.learnt+bits/2) // passes overlap
	s.learnDrift(readings, share)
	s.learnKick(readings, share)
	s.learnSwing(readings, share)
	s.learnRipple(readings, share)
	if s.shape.distance(&s.wave.shape) > redrawDistance {
		s.wave.set(s.shape)
	}
}

func (s *sender) learnSwing(readings []reading, share float64) {
	const prior = 10 // a weight of two weak bits, which says that nothing is amiss
	var misses [tones][terms]float32
	weights := [tones]float32{prior, prior}
	for k := range readings {
		r := &readings[k]
		weight := float32(r.weight)
		weights[r.tone] += weight
		for i, miss := range r.miss {
			misses[r.tone][i] += weight * miss
		}
	}
	for tone := range tones {
		swing := &s.shape.swing[tone]
		for i := range swing {
			swing[i] += float32(share) * (s.wave.swing[tone][i] + misses[tone][i]/weights[tone] - swing[i])
		}
		swing[sine] = max(minIndex, min(maxIndex, swing[sine]))
	}
	// Mark's cosine is zero, which is what defines the audio's phase. Space's would do as well as a
	// move of the clock, so it is let go slowly.
	s.shape.swing[mark][cosine] = 0
	s.shape.swing[space][cosine] *= 0.9
}

func (s *sender) learnRipple(readings []reading, share float64) {
	const (
		// The swing and the kick take up part of the same errors, so the step is a little short.
		rippleStep = 0.8
		// leastRipple is a mean square that loses 0.02 dB, which is not worth twice the correlations.
		leastRipple = 0.006
	)
	var misses [narrowPerBit + 2]pair // with one more at each end, for smoothing
	weights, noise := 10.0, 0.0
	for k := range readings {
		if r := &readings[k]; r.changed {
			at := scaled(roughCis(float64(r.phase)/phases), r.weight*towardSpace(r.tone))
			sin, cos := float32(imag(at)), float32(real(at))
			for i, e := range r.errors {
				misses[i+1][sine], misses[i+1][cosine] = misses[i+1][sine]+e*sin, misses[i+1][cosine]+e*cos
			}
			weights, noise = weights+r.weight, noise+r.weight*r.weight/(r.snr()+1)
		}
	}
	// Smoothing by ¼, ½, ¼ leaves 3/8 of the noise.
	misses[0], misses[narrowPerBit+1] = misses[1], misses[narrowPerBit]
	s.rippleNoise = (1-share)*(1-share)*s.rippleNoise + share*share*narrowPerBit*noise/(weights*weights)*3/8
	power := 0.0
	for i := range s.rawRipple {
		for j := range s.rawRipple[i] {
			miss := (misses[i][j] + 2*misses[i+1][j] + misses[i+2][j]) / 4 * float32(rippleStep*narrowPerBit/weights)
			s.rawRipple[i][j] += float32(share) * (s.wave.ripple[i][j] + miss - s.rawRipple[i][j])
			power += float64(s.rawRipple[i][j]*s.rawRipple[i][j]) / (2 * narrowPerBit)
		}
	}
	sure := float32(max(0, 1-(s.rippleNoise+leastRipple)/(power+tiny)))
	for i, raw := range s.rawRipple {
		s.shape.ripple[i] = pair{sure * raw[sine], sure * raw[cosine]}
	}
}

func (s *sender) learnKick(readings []reading, share float64) {
	const prior = 20
	var miss complex128
	weights := float64(prior)
	for k := 1; k < len(readings); k++ {
		if before, r := &readings[k-1], &readings[k]; r.changed {
			after := r.match
			if k+1 < len(readings) && !readings[k+1].changed { // that bit is clear of the ripple
				after = scaled(after+readings[k+1].match, 0.5)
			}
			step := clamp(imag(after*conj(before.match))/(dsp.Power(r.gain)+r.noise/2+tiny), 2)
			weight := r.weight
			miss += scaled(roughCis(float64(r.phase)/phases), 2*weight*step*towardSpace(r.tone))
			weights += weight
		}
	}
	for i, m := range [2]float64{sine: imag(miss), cosine: real(miss)} {
		s.shape.kick[i] += float32(share) * (s.wave.kick[i] + float32(m/weights) - s.shape.kick[i])
	}
}

// learnDrift fits the mean drift and half the difference between the tones', by least squares.
func (s *sender) learnDrift(readings []reading, share float64) {
	const prior = 100 // holds the difference back, as it is measured the worse
	var w, wx, wxx, wy, wxy float64
	for k := 1; k < len(readings); k++ {
		before, r := &readings[k-1], &readings[k]
		x := float64(before.tone+r.tone) - 1
		y := r.gained
		weight := r.weight
		w, wx, wxx, wy, wxy = w+weight, wx+weight*x, wxx+weight*x*x, wy+weight*y, wxy+weight*x*y
	}
	mean, half := solveLine(w+1, wx, wxx+prior, wy, wxy)
	s.shape.drift[mark] = clamp(s.shape.drift[mark]+share*(mean-half), maxDrift)
	s.shape.drift[space] = clamp(s.shape.drift[space]+share*(mean+half), maxDrift)
}

// solveLine returns the line y = at + slope·x of least squares, from the weighted sums.
func solveLine(w, wx, wxx, wy, wxy float64) (at, slope float64) {
	determinant := w*wxx - wx*wx
	return (wy*wxx - wx*wxy) / determinant, (w*wxy - wx*wy) / determinant
}
