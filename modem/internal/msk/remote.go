package msk

import (
	"math/bits"

	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

// codeBits is how many bits of a code must arrive with no error.
const codeBits = 256

// Code is a remote-control code: the sequence of an 8-bit shift register, sent as data. Bit n-1 of
// the Code is set where stage n is fed back.
type Code uint8

// next is the bit that follows those in the register, the newest lowest.
func (c Code) next(register uint8) uint8 { return uint8(bits.OnesCount8(register&uint8(c)) & 1) }

// Maximal reports whether the sequence has the longest period, 255. Only such a code is safe to
// use: it has a run of eight ones, which no frame or preamble has, and it matches no other code.
func (c Code) Maximal() bool {
	register := uint8(1)
	for period := 1; period <= 255; period++ {
		if register = register<<1 | c.next(register); register == 1 {
			return period == 255
		}
	}
	return false
}

// Line returns so many bits of the code, ready for the modulator.
func (c Code) Line(length int) phy.Line {
	data, register := make([]byte, length), uint8(1)
	for i := range data {
		data[i] = c.next(register)
		register = register<<1 | data[i]
	}
	linecode.NRZI(data)
	return phy.Line{Bits: data}
}

// CodeDetector listens for one code in line levels.
type CodeDetector struct {
	Code Code

	line     linecode.Decoder
	register uint8 // the latest data bits, the newest lowest
	run      int   // how many in a row have been those that the code foretells
}

// Push takes a line level, and reports whether the last 256 data bits were all of the code.
func (d *CodeDetector) Push(level byte) bool {
	d.line.Scrambler = linecode.WA4DSY
	bit := d.line.Push(level)
	if d.register != 0 && bit == d.Code.next(d.register) { // zeros would fit every code
		d.run = min(d.run+1, codeBits)
	} else {
		d.run = 0
	}
	d.register = d.register<<1 | bit
	return d.run == codeBits
}
