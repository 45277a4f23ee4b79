package afsk

import "math"

// observe matches each bit of the signal with the pattern that was decided for it.
func (b *burst) observe(signal []float32) {
	for k, state := range b.trellis.path {
		b.matches[k] = b.model.match(bitAt(signal, k), state).scaled(b.gains[k].weight)
	}
}

// advances returns what one bit of each tone does to a phase reference: it turns by the pitch, and
// shrinks by the memory.
func (b *burst) advances(memory float32) [2]phasor {
	return [2]phasor{turn(b.model.pitches[0]).scaled(memory), turn(b.model.pitches[1]).scaled(memory)}
}

// lookAhead sets ahead[k] to the phase at the start of bit k, as the later bits tell it.
func (b *burst) lookAhead(advance [2]phasor) {
	var sum phasor
	for k := len(b.ahead) - 1; k >= 0; k-- {
		b.ahead[k] = sum.against(advance[middleTone(b.trellis.path[k])])
		sum = b.ahead[k].plus(b.matches[k])
	}
}

// bitsWithin is how far each way a phase reference with this memory reaches.
func bitsWithin(memory float32) float32 { return memory/(1-memory) + 0.5 }

// retuneMemory is short enough that a pitch far out still turns the phase by less than a quarter.
const retuneMemory = 0.75

// retune corrects the two pitches. The phase that the past gives at a bit and the phase that the
// future gives differ by the errors of the tones around it, so a regression finds those.
func (b *burst) retune() {
	memory := min(b.model.memory, retuneMemory)
	advance, path := b.advances(memory), b.trellis.path
	b.lookAhead(advance)
	for k, state := range path {
		b.upperShare.set(k, float32(middleTone(state)), 1)
	}
	b.upperShare.spread(bitsWithin(memory))
	// The normal equations of angle(jump) = low·(lower tone's error) + high·(upper tone's error).
	var past phasor
	var lowLow, lowHigh, highHigh, lowErr, highErr float32
	for k := b.core.from; k < b.core.to; k++ {
		past = past.plus(b.matches[k])
		jump := b.ahead[k].against(past)
		high := b.upperShare.at(k)
		low := 1 - high
		lowLow, lowHigh, highHigh = lowLow+jump.re*low*low, lowHigh+jump.re*low*high, highHigh+jump.re*high*high
		lowErr, highErr = lowErr+jump.im*low, highErr+jump.im*high
		past = past.times(advance[middleTone(path[k])])
	}
	const ridgeShare = 0.01 // keeps the pitch of a tone that is hardly used
	ridge := ridgeShare * (lowLow + highHigh)
	lowLow, highHigh = lowLow+ridge, highHigh+ridge
	det := float64(lowLow)*float64(highHigh) - float64(lowHigh)*float64(lowHigh)
	if lowLow <= 0 || det <= 0 {
		return
	}
	reach := float64((1 + memory) / (1 - memory)) // bits between the middles of past and future
	for tone, radians := range [2]float64{
		(float64(highHigh)*float64(lowErr) - float64(lowHigh)*float64(highErr)) / det,
		(float64(lowLow)*float64(highErr) - float64(lowHigh)*float64(lowErr)) / det,
	} {
		b.model.pitches[tone] += math.Atan(radians) / (2 * math.Pi * reach)
	}
}

// longerBias favours a longer memory, since wrong bits make the phase look less steady than it is.
// By trial.
const longerBias = 1.015

// memories reach from about 1 to 20 bits, in steps too small to cost sensitivity.
var memories = [...]float32{0.3, 0.5, 0.65, 0.78, 0.88, 0.95}

// chooseMemory picks the memory with which the past best foretells the phase of each bit.
func (b *burst) chooseMemory() {
	var refs [len(memories)]phasor
	var scores [len(memories)]float32
	advance := b.advances(1)
	for k := b.core.from; k < b.core.to; k++ {
		y, a := b.matches[k], advance[middleTone(b.trellis.path[k])]
		for i := range refs {
			ref := refs[i]
			scores[i] += y.against(ref).re / (ref.abs() + tiny)
			refs[i] = ref.plus(y).times(a).scaled(memories[i])
		}
	}
	best := 0
	for i := range scores {
		if scores[i]*longerBias > scores[best] {
			best = i
		}
	}
	b.model.memory = memories[best]
}

// trackPhase finds the phasor at the start of each bit, from both sides. It leaves in lateness the
// evidence for a timing error: being late by τ bits turns the two tones apart by 2πτ times their shift.
func (b *burst) trackPhase() {
	advance, path := b.advances(b.model.memory), b.trellis.path
	b.lookAhead(advance)
	var past phasor
	for k := range b.phasors {
		y, tone := b.matches[k], middleTone(path[k])
		others := past.plus(b.ahead[k])
		b.phasors[k] = others.plus(y).unit()
		past = past.plus(y).times(advance[tone])
		b.balance.set(k, float32(2*tone-1), 1)
	}
	b.balance.spread(bitsWithin(b.model.memory))
	for k, z := range b.phasors {
		// An error of phase that both tones share is the phasor's, so each is set against its neighbours.
		side := float32(2*middleTone(path[k])-1) - b.balance.at(k)
		off := b.matches[k].against(z)
		if !b.core.holds(k) {
			off = phasor{}
		}
		b.lateness.set(k, off.im*side, off.re*side*side)
	}
}

// retimeWindow is in bits each way. By trial: longer averages more noise, and follows less wander.
const retimeWindow = 130

// retime moves the starts of the bits by the error that trackPhase saw, and their phasors with them.
func (b *burst) retime() {
	b.lateness.spread(retimeWindow)
	const maxAngle = 0.5 // radians; beyond this a tangent is no longer the angle
	p := b.model.pitches
	for k := range b.lateness {
		// In bits. A tone is turned by 2π·late times its distance from the centre, which is half the shift.
		late := float64(max(-maxAngle, min(maxAngle, b.lateness.at(k)))) / (math.Pi * p.shift())
		b.starts[k] -= late * samplesPerBit
		angle := float32(-2 * math.Pi * p.centre() * late / 2)
		half := phasor{1 - angle*angle/3, angle} // im/re is close to tan(angle), which saves a sine and a cosine
		b.phasors[k] = b.phasors[k].times(half.times(half).unit())
	}
}
