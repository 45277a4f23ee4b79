package psk

import (
	"bytes"
	"math"
	"math/bits"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/plausible"
)

const (
	// suspects is how many of a frame's least sure symbols a repair may change.
	suspects = 6
	// repairDelay is how many symbols a repair waits for another branch to get the frame whole.
	repairDelay = 8
	// runIn is the number of bits that fill the descrambler and hold a frame's opening flag.
	runIn = linecode.Memory + hdlc.FlagBits
	// minChance is the least probability of being right at which a guess is put to the FCS. A wrong
	// guess passes it once in 32,768, so this bounds the share of wrong frames among repaired ones.
	minChance = 0.02
)

// A suspect is a symbol that may have been its runner-up.
type suspect struct {
	number int64
	other  uint8   // the runner-up
	odds   float64 // that it was
}

// A repairer is a reader's room to try guesses in.
type repairer struct {
	suspects [suspects]suspect // the likeliest first
	decoder  hdlc.Decoder
}

// reviewFailure tries to repair a reading's latest stretch between flags, if it gave no frame.
func (r *reader) reviewFailure(in *reading) {
	w := &in.flags
	if w.end == 0 || r.count < w.end+repairDelay {
		return
	}
	from, end := w.from, w.end
	w.end = 0
	// Inside an FX.25 block, Reed-Solomon will do better, and without guessing.
	if r.out.repair && w.idled && from-runIn > r.oldest() && !in.deframer.InBlock() &&
		r.out.lastEnd < r.symbol((from+end)/2).cell {
		r.repair(in.coding, from, end)
	}
}

// repair tries each change of the suspects that has a fair chance of being the only thing wrong.
func (r *reader) repair(how coding, from, end int64) {
	clean := r.findSuspects(from, end)
	for changes := uint(1); changes < 1<<suspects; changes++ {
		chance := clean / (1 - clean + 1e-3) // given that something is wrong
		for rest := changes; rest != 0; rest &= rest - 1 {
			chance *= r.suspects[bits.TrailingZeros(rest)].odds
		}
		if chance < minChance {
			continue
		}
		r.swap(changes)
		data := r.decode(how, from-runIn, end)
		r.swap(changes)
		if data != nil && plausible.TwoCallsigns(data) {
			r.deliver(&framing.Found{Data: bytes.Clone(data)}, from, end, true)
			return
		}
	}
}

// findSuspects lists the least sure symbols, and returns the probability that no symbol is wrong.
func (r *reader) findSuspects(from, end int64) (clean float64) {
	fit := r.measure(from, end)
	clear(r.suspects[:])
	clean = 1
	for n := from; n < end; n++ {
		s := r.symbol(n)
		other, margin := r.runnerUp(complex128(s.point), int(s.index))
		// In Gaussian noise, the odds are exp(-margin·amplitude/variance).
		next := suspect{n, uint8(other), math.Exp(-margin * fit.amplitude / fit.noise)}
		clean /= 1 + next.odds
		for i := range r.suspects {
			if next.odds > r.suspects[i].odds {
				r.suspects[i], next = next, r.suspects[i]
			}
		}
	}
	return clean
}

// swap exchanges the decisions of the suspects in a bit mask with their runners-up.
func (r *reader) swap(changes uint) {
	for ; changes != 0; changes &= changes - 1 {
		s := &r.suspects[bits.TrailingZeros(changes)]
		index := &r.symbol(s.number).index
		*index, s.other = s.other, *index
	}
}

// decode returns the first HDLC frame in a run of symbols, valid until the next call.
func (r *reader) decode(how coding, from, end int64) []byte {
	line := linecode.Decoder{Scrambler: how.scrambler}
	r.decoder.Reset()
	for n := from; n < end; n++ {
		label := r.label(how, int(r.symbol(n-1).index), int(r.symbol(n).index))
		for i := r.bits - 1; i >= 0; i-- {
			if frame, _ := r.decoder.Push(line.Push(label >> i & 1)); frame != nil {
				return frame
			}
		}
	}
	return nil
}
