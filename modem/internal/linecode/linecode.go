// Package linecode turns HDLC's data bits into levels on the line and back: NRZI, and the
// scramblers that keep the line balanced. Bits and levels are 0 or 1, one to a byte.
// It imports nothing.
package linecode

// NRZI turns data bits into levels in place: a 0 changes the level and a 1 keeps it.
func NRZI(bits []byte) {
	level := byte(0)
	for i, bit := range bits {
		level ^= bit ^ 1
		bits[i] = level
	}
}

// Level returns the level that a soft value stands for: 1 if it is positive.
func Level(soft float32) byte {
	if soft > 0 {
		return 1
	}
	return 0
}

// A Scrambler is the polynomial 1 + xⁿ + x¹⁷, given by its n. The sender divides the levels by it.
// The receiver multiplies, which needs no start in common, but makes three wrong levels of one.
//
// It works on levels, after NRZI. Some modems scramble first, but the two steps commute: both are
// linear, and the inversion in NRZI cancels over the two taps.
type Scrambler uint8

// The scramblers in use.
const (
	Unscrambled Scrambler = 0
	WA4DSY      Scrambler = 5
	G3RUH       Scrambler = 12
)

const (
	farTap = 17
	// Memory is how many levels before the newest a data bit can depend on.
	Memory = farTap + 1
)

// Taps returns how many levels back lie the two that are added to each. Both are 0 if Unscrambled.
func (s Scrambler) Taps() (near, far int) {
	if s == Unscrambled {
		return 0, 0
	}
	return int(s), farTap
}

// An Encoder scrambles levels.
type Encoder struct {
	Scrambler Scrambler
	// Sent is the latest levels on the line, the newest lowest. Any start will do, but a steady
	// level never leaves one of all zeros or all ones.
	Sent uint32
}

// Push takes a level from NRZI, and returns the one to send.
func (e *Encoder) Push(level byte) byte {
	if e.Scrambler != Unscrambled {
		level ^= byte(e.Sent>>(e.Scrambler-1)^e.Sent>>(farTap-1)) & 1
	}
	e.Sent = e.Sent<<1 | uint32(level)
	return level
}

// A Decoder undoes the scrambler and NRZI, for a line of either polarity.
// Its output is right once it has had more than Memory levels.
type Decoder struct {
	Scrambler Scrambler
	Heard     uint32 // the latest levels on the line, the newest lowest
}

// Push takes a level from the line, and returns a data bit.
func (d *Decoder) Push(level byte) byte {
	levels := d.Heard<<1 | uint32(level)
	d.Heard = levels
	if d.Scrambler != Unscrambled {
		levels ^= levels>>(d.Scrambler&31) ^ levels>>farTap // the mask spares a test for long shifts
	}
	return byte(^(levels ^ levels>>1)) & 1
}
