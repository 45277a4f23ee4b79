package g3ruh

import (
	"bytes"
	"math"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/plausible"
)

const (
	// maxRepairBits bounds the work of a repair. A longer frame seldom has few enough errors.
	maxRepairBits = 3000
	minFrameBits  = 8 * (hdlc.MinFrameLen + 3)
	// suspects is how many of a frame's nearest misses are tried, alone and together.
	suspects = 4
	// maxSurprise is in nats: a guess needs a chance of 1 in 150 of being right.
	maxSurprise = 5
)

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
	line := linecode.Decoder{Scrambler: linecode.G3RUH}
	for n := opened - primingBits; n <= closed; n++ {
		if frame, span := decoder.Push(line.Push(level(d.decisions.at(n).soft))); frame != nil && plausible.AX25(frame) {
			return &framing.Found{Data: bytes.Clone(frame), Span: span, Age: int(closed - n)}
		}
	}
	return nil
}
