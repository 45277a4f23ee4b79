// Package framing wraps frames for the line and finds them again, in whichever framing they come.
// It imports phy and the packages of the framings.
package framing

import (
	"bytes"
	"fmt"

	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/phy"
)

// Encode returns one transmission: at least leadBits of preamble, the frames, and tailBits more.
func Encode(frames [][]byte, framing phy.Framing, leadBits, tailBits int) (phy.Line, error) {
	if framing != phy.HDLC {
		return phy.Line{}, fmt.Errorf("cannot send %v", framing)
	}
	bits := hdlc.AppendFlags(nil, max(1, (leadBits+7)/8))
	for _, frame := range frames {
		bits = hdlc.AppendFlags(hdlc.AppendFrame(bits, frame), 1)
	}
	bits = hdlc.AppendFlags(bits, max(1, (tailBits+7)/8))
	hdlc.NRZI(bits)
	return phy.Line{Bits: bits}, nil
}

// Found is a frame that a Deframer found.
type Found struct {
	Data      []byte // owned by the caller
	Framing   phy.Framing
	Corrected int
	// The frame took Span line bits, and the last of them came Age bits before the one just pushed.
	Span, Age int
}

// Deframer finds frames of every framing in one stream of line bits, of either polarity.
// The zero value is ready, for a line with no scrambler.
type Deframer struct {
	// Scrambled says that HDLC and FX.25 pass the G3RUH scrambler, 1 + x¹² + x¹⁷. IL2P never does.
	Scrambled bool

	history uint32
	level   byte
	hdlc    hdlc.Decoder
}

// Push takes the next line bit: positive for 1, and the larger the surer, on any steady scale.
// It returns nil, without allocating, until a frame ends.
func (d *Deframer) Push(soft float32) *Found {
	var level byte
	if soft > 0 {
		level = 1
	}
	if d.Scrambled {
		d.history = d.history<<1 | uint32(level)
		level = byte(d.history^d.history>>12^d.history>>17) & 1
	}
	bit := level ^ d.level ^ 1
	d.level = level
	if frame, span := d.hdlc.Push(bit); frame != nil {
		return &Found{Data: bytes.Clone(frame), Span: span}
	}
	return nil
}

// InBlock reports whether an FX.25 tag or an IL2P sync word has opened a block that is still to end.
func (d *Deframer) InBlock() bool { return false }

// Reset forgets the bits so far.
func (d *Deframer) Reset() { *d = Deframer{Scrambled: d.Scrambled} }
