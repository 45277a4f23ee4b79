package coherent

import (
	"math"

	"markspace/modem/internal/dsp"
)

// A state is a tone and a step of the audio's phase.
type state struct{ tone, phase uint8 }

// trellis finds the likeliest tones, and the audio's phase at the start of each.
type trellis struct {
	survivors
	moves   []move
	choices []choices
	path    []state
}

// plan sets the moves for some bits. A sender's tones gain drift turns a bit on the nominal ones,
// which the states follow free of cost, a whole step at a time.
func (t *trellis) plan(bits []bit, drift [tones]float64, memory, slipCost float32) {
	t.moves = dsp.Resized(t.moves, len(bits))
	apart := int(math.Round((pitch[space] + drift[space] - pitch[mark] - drift[mark]) * phases))
	gains := [tones]float64{drift[mark] * phases, (pitch[space]+drift[space]-pitch[mark])*phases - float64(apart)}
	owed := 0.0
	for k := range bits {
		owed += gains[bits[k].tone]
		steps := math.Floor(owed + 0.5)
		owed -= steps
		first := int64(3*phases - 1 - int(steps))
		t.moves[k] = move{[tones]int64{first % phases, (first - int64(apart)) % phases}, memory, slipCost}
	}
}

// run makes the planned moves over the values, and returns the best path's end and its metric.
func (t *trellis) run(values []float32, w *waveform) (state, float32) {
	t.choices = dsp.Resized(t.choices, len(t.moves))
	t.base, t.reference = [tones][phases]float32{}, fan{}
	var kept, rippled [fanLen]float32
	for k := range t.moves {
		bit, changed := values[k*bitValues:][:bitValues], &kept
		dsp.Combine(kept[:], w.kept.matrix[:], bit, fanLen)
		if w.rippled {
			changed = &rippled
			dsp.Combine(rippled[:], w.changed.matrix[:], bit, fanLen)
		}
		t.step(&kept, changed, &w.jumps, &t.moves[k], &t.choices[k])
	}
	return t.best()
}

// decide runs the trellis, and sets its path.
func (t *trellis) decide(values []float32, w *waveform) {
	after, _ := t.run(values, w)
	t.path = dsp.Resized(t.path, len(t.moves))
	for k := len(t.path) - 1; k >= 0; k-- {
		t.path[k], after = t.back(k, after)
	}
}

// back takes a state at the end of bit k. It returns the bit's own, and that at the end of the bit before.
func (t *trellis) back(k int, after state) (during, before state) {
	c := &t.choices[k]
	during = after
	during.phase = uint8((int(t.moves[k].first[after.tone]) + int(after.phase) + int(c.slip[after.tone][after.phase])) % phases)
	before = during
	before.tone ^= uint8(math.Float32bits(c.margin[during.tone][during.phase]) >> 31)
	return during, before
}
