package g3ruh

import (
	"bytes"
	"math"

	"markspace/ax25"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
)

const (
	// maxRepairBits bounds the work of a repair. A longer frame seldom has few enough errors.
	maxRepairBits = 3000
	minFrameBits  = 8 * (hdlc.MinFrameLen + 3)
	// suspects is how many of a frame's nearest misses are tried, alone and together.
	suspects = 4
	// maxSurprise is in nats: a guess needs a chance of 1 in 150 of being right.
	maxSurprise = 5
	// primingBits fill the descrambler and NRZI, and hold two opening flags.
	primingBits = 18 + 2*8
)

// flagWatcher finds where frames would start and end, whether or not their FCS is good.
type flagWatcher struct {
	line   uint32
	data   uint16
	opened int64 // the bit that ended the last two flags in a row
}

// descramble undoes the scrambler and NRZI for the newest of the line bits.
func descramble(line uint32) byte {
	line ^= line>>12 ^ line>>17
	return byte(^(line ^ line>>1)) & 1
}

// push takes bit n. If that ends a flag, it returns the bit after which a frame would have started.
func (r *flagWatcher) push(n int64, soft float32) (opened int64, closed bool) {
	r.line = r.line<<1 | level(soft)
	r.data = r.data<<1 | uint16(descramble(r.line))
	if byte(r.data) != hdlc.Flag {
		return 0, false
	}
	if opened = r.opened; r.data>>8 == hdlc.Flag {
		r.opened = n
	}
	return opened, true
}

// guess is a set of near misses, one bit for each of the suspects.
type guess struct {
	set    uint
	margin int32
}

// repair looks for a frame from the bit after opened up to closed.
func (d *detector) repair(opened, closed int64) *framing.Found {
	if length := closed - opened; length < minFrameBits || length > maxRepairBits {
		return nil
	}
	places, odds := d.nearestMisses(opened, closed)
	var guesses [1 << suspects]guess
	for set := range guesses {
		for i, n := range places {
			if set>>i&1 != 0 {
				guesses[set].margin += d.margin(n)
			}
		}
		guesses[set].set = uint(set)
	}
	guesses[0].margin = math.MaxInt32
	for range d.tries {
		best := &guesses[0]
		for i := range guesses {
			if guesses[i].margin < best.margin {
				best = &guesses[i]
			}
		}
		// Every try may pass a wrong frame, so one that is unlikely to be right is not made.
		if float64(best.margin)/nat+odds > maxSurprise {
			break
		}
		best.margin = math.MaxInt32
		d.flip(&places, best.set)
		found := d.deframe(opened, closed)
		d.flip(&places, best.set)
		if found != nil {
			return found
		}
	}
	return nil
}

func (d *detector) margin(n int64) int32 {
	if n < 0 {
		return 100 * nat
	}
	return d.misses.at(n).margin
}

// nearestMisses returns the bits at which the closest rivals lost, or -1, and how unlikely it is,
// in nats, that none of the rivals was right.
func (d *detector) nearestMisses(opened, closed int64) (places [suspects]int64, odds float64) {
	for i := range places {
		places[i] = -1
	}
	for n := max(0, opened); n <= closed; n++ {
		miss := d.misses.at(n)
		if miss.flips == 0 || miss.margin > 16*nat {
			continue
		}
		odds += math.Log1p(math.Exp(-float64(miss.margin) / nat))
		for i, place := 0, n; i < suspects; i++ {
			if d.margin(place) < d.margin(places[i]) {
				places[i], place = place, places[i]
			}
		}
	}
	return places, odds
}

func (d *detector) flip(places *[suspects]int64, set uint) {
	for i, n := range places {
		if set>>i&1 == 0 {
			continue
		}
		for flips, m := d.misses.at(n).flips, n+pulseLead; flips != 0; flips, m = flips>>1, m-1 {
			if flips&1 != 0 {
				d.decisions.at(m).soft *= -1
			}
		}
	}
}

// deframe returns the first frame that is plausible.
func (d *detector) deframe(opened, closed int64) *framing.Found {
	var decoder hdlc.Decoder
	var line uint32
	for n := opened - primingBits; n <= closed; n++ {
		line = line<<1 | level(d.decisions.at(n).soft)
		if frame, span := decoder.Push(descramble(line)); frame != nil && plausible(frame) {
			return &framing.Found{Data: bytes.Clone(frame), Span: span, Age: int(closed - n)}
		}
	}
	return nil
}

// plausible reports whether the frame has the form of AX.25.
func plausible(frame []byte) bool {
	_, err := ax25.Parse(frame)
	return err == nil
}
