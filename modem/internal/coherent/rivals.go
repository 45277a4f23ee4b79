package coherent

import (
	"math"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/repair"
)

// sureNats is the confidence of a bit that no close rival disputes. It is beyond the reach of repair.
const sureNats = 12

// A verdict is the last pass's tones, with the paths that narrowly lost to them.
type verdict struct {
	tones  []uint8
	rivals []repair.Rival
	soft   []float32 // each bit's confidence in nats, positive for mark
}

func (v *verdict) set(t *trellis, readings []reading) {
	v.tones, v.soft, v.rivals = dsp.Resized(v.tones, len(t.path)), dsp.Resized(v.soft, len(t.path)), v.rivals[:0]
	for k, s := range t.path {
		v.tones[k], v.soft[k] = s.tone, sureNats
		// A path's log likelihood is 2·gain/noise times its metric.
		r := &readings[k]
		cost := dsp.Abs(t.choices[k].margin[s.tone][s.phase]) * float32(2*math.Sqrt(dsp.Power(r.gain))/(r.noise+tiny))
		if k > 0 && cost < sureNats {
			v.add(t, k, cost)
		}
	}
	for k, tone := range v.tones {
		v.soft[k] *= 1 - 2*float32(tone)
	}
}

// add follows back the path that came to bit k from the other tone, until it joins the best.
func (v *verdict) add(t *trellis, k int, cost float32) {
	const leastNats = 1e-3 // zero would lose the sign
	rival := repair.Rival{Last: k - 1, Cost: cost}
	after := state{t.path[k-1].tone ^ 1, t.path[k].phase}
	for j := k - 1; j >= 0 && k-j <= repair.MaxFlips; j-- {
		var during state
		during, after = t.back(j, after)
		if during == t.path[j] {
			break
		}
		if during.tone != t.path[j].tone {
			rival.Flips |= 1 << (k - 1 - j)
			v.soft[j] = min(v.soft[j], max(cost, leastNats))
		}
	}
	v.rivals = append(v.rivals, rival)
}

// mend looks among the rivals for a frame between any two flags, from one bit on.
func (v *verdict) mend(search *repair.Search, from int) repair.Frame {
	var history hdlc.History
	// A wrong bit may make a flag inside the frame, so the stretch from the preamble is tried too.
	flag, preamble := 0, 0
	for k := max(1, from); k < len(v.tones); k++ {
		history.Push(1 ^ v.tones[k] ^ v.tones[k-1])
		if !history.EndsInFlags(1) {
			continue
		}
		closing := k + 1 - hdlc.FlagBits
		for i, opening := range [2]int{flag, preamble} {
			if opening == 0 || closing-opening < minFrameBits || closing-flag < hdlc.FlagBits || i == 1 && preamble == flag {
				continue
			}
			if frame := search.Find(v.tones, v.rivals, opening, closing); frame.Data != nil {
				return frame
			}
		}
		if flag = k + 1; preamble == 0 || history.EndsInFlags(2) {
			preamble = flag
		}
	}
	return repair.Frame{}
}
