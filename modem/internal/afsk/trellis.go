package afsk

import (
	"math"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/repair"
)

// trellis is the sequence detector: it finds the likeliest tones, and the paths that came close.
type trellis struct {
	branches branches
	margins  []margins // at each bit
	path     []uint8   // the best path's state at each bit
	tones    []uint8   // and its tone
	rivals   []repair.Rival
}

// search finds the likeliest path through the signal, which has samplesPerBit samples for each gain.
func (t *trellis) search(signal []float32, gains []bitGain, m *model, noise noiseModel) {
	t.margins, t.path = resized(t.margins, len(gains)), resized(t.path, len(gains))
	t.tones = resized(t.tones, len(gains))
	t.branches.reset(m, noise)
	for k := range gains {
		t.branches.step(bitAt(signal, k), &gains[k], &t.margins[k])
	}
	var state uint8
	best, last := float32(math.Inf(-1)), &t.branches.survivors
	for s, metric := range last.metric {
		metric += phasor{last.re[s], last.im[s]}.abs()
		if metric > best {
			best, state = metric, uint8(s)
		}
	}
	for k := len(gains) - 1; k >= 0; k-- {
		t.path[k], t.tones[k] = state, uint8(middleTone(state))
		state = t.before(k, state)
	}
	t.findRivals()
}

// before returns the state from which the survivor in the given state at bit k came.
func (t *trellis) before(k int, state uint8) uint8 {
	return state>>1 | uint8(index(t.margins[k][state%states] > 0))*(states/2)
}

// sureNats is the confidence of a bit that no close rival disputes. It is beyond the reach of repair.
const sureNats = 12

// findRivals lists the paths that lost to the best one by less than sureNats.
func (t *trellis) findRivals() {
	t.rivals = resized(t.rivals, len(t.path))[:0]
	for k := stateBits; k < len(t.path); k++ {
		cost := dsp.Abs(t.margins[k][t.path[k]%states])
		if !(cost < sureNats) { // or NaN
			continue
		}
		// Follow the loser back until it joins the best path.
		// The oldest tone of the state at bit j belongs to bit j-stateBits+2.
		r := repair.Rival{Last: k - stateBits + 1, Cost: cost}
		state := t.path[k-1] ^ states/2
		for j := k - 1; j >= stateBits && k-j <= repair.MaxFlips && state != t.path[j]; j-- {
			r.Flips |= uint32((state^t.path[j])>>(stateBits-1)) << (k - 1 - j)
			state = t.before(j, state)
		}
		t.rivals = append(t.rivals, r)
	}
}

// soften writes each bit's confidence in nats, positive for the lower tone.
func (t *trellis) soften(soft []float32) {
	const leastNats = 1e-3 // zero would lose the sign
	for k := range soft {
		soft[k] = sureNats
	}
	for _, r := range t.rivals {
		for k, flips := r.Last, r.Flips; flips != 0; k, flips = k-1, flips>>1 {
			if flips&1 == 1 {
				soft[k] = min(soft[k], max(r.Cost, leastNats))
			}
		}
	}
	for k, tone := range t.tones {
		soft[k] *= level(tone)
	}
}

// doubt is -ln of the chance that every bit of s is right.
func (t *trellis) doubt(s span) float32 { return repair.Doubt(t.rivals, s.from, s.to) }
