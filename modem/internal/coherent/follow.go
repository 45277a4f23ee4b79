package coherent

import "markspace/modem/internal/dsp"

const (
	// clockReach is the bits on each side through which the clock is taken to be steady.
	clockReach = 160
	// maxBaudError is as a share of the baud rate.
	maxBaudError = 0.04
	// offsetReach is the same for the carrier's frequency, which wanders behind a data socket.
	offsetReach = 40
	// maxOffset is 3.6 kHz, in turns a bit.
	maxOffset = 3
)

// note keeps what the readings show of the bits in a span. Reading k is of bit first+k.
func (t *track) note(readings []reading, first int, s span) {
	for i := s.from; i < s.to; i++ {
		k, b := i-first, &t.bits[i]
		r := &readings[k]
		b.tone, b.snr, b.power, b.modulated = r.tone, float32(r.snr()), float32(dsp.Power(r.gain)), r.plain > 0
		b.match, b.startWeight, b.offsetWeight, b.jump = float32(dsp.Power(r.match)), 0, 0, 0
		if k < 2 || k+1 == len(readings) {
			continue
		}
		before, weight := &readings[k-1], r.weight
		// Samples taken late find the faster tone further on than the slower.
		if r.changed {
			b.jump = float32(turnsOf(r.turned * conj(before.turned)))
			late := r.gained * towardSpace(r.tone) / (pitch[space] - pitch[mark])
			b.heardStart, b.startWeight = b.start-late*widePerBit, float32(weight)
		}
		near := before.match + r.match
		step := (near + r.match + readings[k+1].match) * conj(near+before.match+readings[k-2].match)
		b.heardOffset, b.offsetWeight = b.offset+turnsOf(step), float32(min(1, weight))
	}
}

// followClock sets the start of each bit in a span, from the changes of tone around it.
func (t *track) followClock(s span) {
	const (
		chunk = 96
		// The priors say that the clock is as it was: one with the weight of a weak change of tone,
		// the other with that of two which are 30 bits apart.
		atPrior, slopePrior = 3, 1500
	)
	for from := s.from; from < s.to; from += chunk {
		part := span{from, min(from+chunk, s.to)}
		middle := (part.from + part.to) / 2
		origin, near := t.bits[middle].start, part.widened(clockReach, len(t.bits))
		var w, wx, wxx, wy, wxy float64
		for k := near.from; k < near.to; k++ {
			x, weight := float64(k-middle), float64(t.bits[k].startWeight)
			y := t.bits[k].heardStart - origin - x*t.period
			w, wx, wxx, wy, wxy = w+weight, wx+weight*x, wxx+weight*x*x, wy+weight*y, wxy+weight*x*y
		}
		late, slower := solveLine(w+atPrior, wx, wxx+slopePrior, wy, wxy)
		t.period = widePerBit + clamp(t.period+slower-widePerBit, maxBaudError*widePerBit)
		for k := part.from; k < part.to; k++ {
			t.bits[k].start = origin + clamp(late, maxRetiming) + float64(k-middle)*t.period
		}
	}
	// On noise the chunks may disagree wildly, and yet the bits must stay in order.
	for k := max(1, s.from); k < len(t.bits) && (k < s.to || t.bits[k].start < t.bits[k-1].start+widePerBit/2); k++ {
		t.bits[k].start = max(t.bits[k].start, t.bits[k-1].start+widePerBit/2)
	}
}

// maxRetiming is the most that one pass moves the clock, in wide samples.
const maxRetiming = widePerBit / 4

// followCarrier sets the carrier's offset in each bit of a span.
func (t *track) followCarrier(s span) {
	const (
		chunk = 24
		// slopePrior halves the slope that 64 bits show, as most carriers have none.
		slopePrior = 20000
	)
	near := s.widened(offsetReach, len(t.bits))
	for k := near.from; k < near.to; k++ {
		t.bits[k].hum = t.hum.at(t.bits[k].start)
	}
	for from := s.from; from < s.to; from += chunk {
		part := span{from, min(from+chunk, s.to)}
		near := part.widened(offsetReach, len(t.bits))
		middle := (part.from + part.to) / 2
		was := t.bits[middle].offset - t.bits[middle].hum
		var w, wx, wxx, wy, wxy float64
		for k := near.from; k < near.to; k++ {
			b := &t.bits[k]
			x, y, weight := float64(k-middle), b.heardOffset-b.hum-was, float64(b.offsetWeight)
			w, wx, wxx, wy, wxy = w+weight, wx+weight*x, wxx+weight*x*x, wy+weight*y, wxy+weight*x*y
		}
		var higher float64
		higher, t.slope = solveLine(w+1, wx, wxx+slopePrior, wy, wxy)
		for k := part.from; k < part.to; k++ {
			t.bits[k].offset = clamp(was+higher+float64(k-middle)*t.slope, maxOffset) + t.bits[k].hum
		}
	}
}
