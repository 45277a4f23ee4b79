package afsk

import (
	"math"
	"time"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/phy"
)

// meter is the working space of measure.
type meter struct {
	noise  padded    // the frame's audio less its model
	inBand []float32 // the part of that between the tones
}

// measure describes the signal of a frame, from the model that fits its bits.
func (b *burst) measure(frame span, baud float64, nominal pitches) phy.Signal {
	if frame.len() < minBits/2 {
		return phy.Signal{}
	}
	m, path := b.model, b.trellis.path
	m.fit(b.raw.signal(), path, b.phasors, frame)
	b.meter.noise.resize(len(path))
	m.subtract(b.meter.noise.signal(), b.raw.signal(), path, b.phasors)
	var energy float32 // Eb
	for _, state := range path[frame.from:frame.to] {
		energy += m.energy[state%patterns] / float32(frame.len())
	}

	// The noise density is that between the tones. White noise of variance σ² has N0 = 2σ² a sample.
	const skirt = 0.2 // cycles a bit
	taps := bandPass(m.pitches.centre(), m.pitches.shift()/2+skirt)
	b.meter.inBand = resized(b.meter.inBand, len(path)*samplesPerBit)
	b.meter.noise.filter(b.meter.inBand, taps[:])
	noise := frame.samples(b.meter.inBand)
	density := 2 * dsp.Dot(noise, noise) / float32(len(noise)) / dsp.Dot(taps[:], taps[:])

	// The pitches are in cycles for each of the sender's bits, which come speed times as fast as nominal.
	speed := samplesPerBit * float64(frame.len()-1) / (b.starts[frame.to-1] - b.starts[frame.from])
	const steadyLow, steadyHigh = 0, patterns - 1 // the patterns of one tone throughout
	return phy.Signal{
		SNRdB:     decibels(energy, density),
		TiltDB:    decibels(m.energy[steadyHigh], m.energy[steadyLow]),
		OffsetHz:  (m.pitches.centre()*speed - nominal.centre()) * baud,
		BaudError: speed - 1,
		Preamble:  time.Duration(float64(b.preambleBits(frame.from)) / (baud * speed) * float64(time.Second)),
		Jumps:     b.jumps(frame),
	}
}

// jumps counts the places in a frame where the bits before and the bits after disagree on the phase.
func (b *burst) jumps(frame span) (count int) {
	const (
		memory = 0.6 // a few bits each way, so that one click is outvoted
		// agreement is the cosine of 50°, which four samples lost at 48 kHz give. Radios give up to half.
		agreement = 0.64
		apart     = 4 // bits: one jump shows in several
	)
	advance := b.advances(memory)
	b.lookAhead(advance)
	var past phasor
	latest := frame.from + apart // past needs some bits
	for k := frame.from; k < frame.to-apart; k++ {
		past = past.plus(b.matches[k])
		step := b.ahead[k].against(past)
		if k >= latest+apart && step.re < agreement*step.abs() {
			count, latest = count+1, k
		}
		past = past.times(advance[b.trellis.tones[k]])
	}
	return count
}

func decibels(power, reference float32) float64 {
	return 10 * math.Log10(float64(power+tiny)/float64(reference+tiny))
}

// traceBits is how many bits an eye diagram shows.
const traceBits = 100

// Trace returns the eye of a plain tone detector on the latest bits: the lower tone is up.
func (r *receiver) Trace() phy.Trace {
	audio, seen := r.store.from(max(r.store.origin, r.now()-traceBits))
	var clock bitClock
	clock.findDrift(seen)
	tones := &r.scout.banks[commonestBank(seen)].taps
	var points []phy.Point
	for _, start := range clock.starts(nil, seen, span{0, len(seen)}, traceBits/2) {
		for at := max(0, int(start)+1-samplesPerBit); at <= int(start)+samplesPerBit && at+samplesPerBit <= len(audio); at++ {
			var low, high phasor
			for i, x := range audio[at:][:samplesPerBit] {
				low, high = low.plus(tones[i][0].scaled(x)), high.plus(tones[i][1].scaled(x))
			}
			points = append(points, phy.Point{X: float32(float64(at)-start) / samplesPerBit, Y: low.abs() - high.abs()})
		}
	}
	return eye(points)
}

// eye scales the points so that those at the decision instant have a mean magnitude of 1.
func eye(points []phy.Point) phy.Trace {
	const instant = 0.1 // bits each side: about one sample
	var sum, count float32
	for _, p := range points {
		if dsp.Abs(p.X) < instant {
			sum, count = sum+dsp.Abs(p.Y), count+1
		}
	}
	for i := range points {
		points[i].Y *= count / (sum + tiny)
	}
	return phy.Trace{Points: points}
}
