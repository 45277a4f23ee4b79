// Package kiss reads and writes KISS, the framing between a host program and a TNC, for either end.
// [Frame.Append] makes the bytes to send, and a [Decoder] finds the frames in those received.
// It may import only ax25 and the standard library, and does no I/O.
package kiss

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"markspace/ax25"
)

const (
	frameEnd      = 0xC0 // FEND
	escape        = 0xDB // FESC
	escapedEnd    = 0xDC // TFEND
	escapedEscape = 0xDD // TFESC
)

// Command says what a frame's data is. It is the low half of the frame's first byte.
type Command uint8

// The commands. Those from TXDelay to FullDuplex go only to a TNC, and have one byte of data.
const (
	Data        Command = 0  // an AX.25 frame without its FCS: one to send, or one that was heard
	TXDelay     Command = 1  // the time from keying to the first frame, in units of 10 ms
	Persistence Command = 2  // the chance to transmit in each free slot is (value+1)/256
	SlotTime    Command = 3  // the length of a slot, in units of 10 ms
	TXTail      Command = 4  // the time from the last frame to unkeying, in units of 10 ms
	FullDuplex  Command = 5  // unless 0, transmit without waiting for a clear channel
	SetHardware Command = 6  // each TNC gives it a meaning of its own
	AckMode     Command = 12 // AckIDLen bytes, then a frame; the TNC returns those bytes once it is sent
	Return      Command = 15 // on port 15: leave KISS mode
)

// AckIDLen is the length of the identifier that begins an AckMode frame's data.
const AckIDLen = 2

// Ports is how many radio ports KISS can address.
const Ports = 16

// Frame is one KISS frame, without its escapes.
type Frame struct {
	Port    uint8 // 0 to 15
	Command Command
	Data    []byte
}

// Append appends f to wire, escaped and with a FEND at each end. Of Port and Command it uses the
// low four bits.
func (f Frame) Append(wire []byte) []byte {
	wire = appendEscaped(append(wire, frameEnd), f.Port<<4|byte(f.Command)&0x0F)
	for _, b := range f.Data {
		wire = appendEscaped(wire, b)
	}
	return append(wire, frameEnd)
}

func appendEscaped(wire []byte, b byte) []byte {
	switch b {
	case frameEnd:
		return append(wire, escape, escapedEnd)
	case escape:
		return append(wire, escape, escapedEscape)
	default:
		return append(wire, b)
	}
}

// Why a Decoder discards a frame. It goes on with the next.
var (
	ErrTooLong   = fmt.Errorf("the frame is longer than %d bytes", ax25.MaxFrameLen)
	ErrBadEscape = errors.New("the frame has a 0xDB byte that is not followed by 0xDC or 0xDD")
)

// Decoder finds the frames in one stream. The zero value is ready. It holds one frame at most, of
// up to ax25.MaxFrameLen bytes.
type Decoder struct {
	body    []byte // the type byte, then the data
	escaped bool
	opened  bool  // a FEND has been seen
	damage  error // why the frame so far is to be discarded
}

// Decode takes the next bytes of the stream, cut anywhere, and yields each frame that they
// complete, or why it was discarded. The caller may keep a frame's Data. If the loop ends early,
// the rest of wire is lost.
//
// Frames may share a FEND or have any number between them. What precedes the first FEND is often
// text meant to put a TNC into KISS mode, so it is dropped in silence unless it is plainly a frame.
func (d *Decoder) Decode(wire []byte) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		for _, b := range wire {
			if b != frameEnd {
				d.add(b)
			} else if f, ok, err := d.finish(); (ok || err != nil) && !yield(f, err) {
				return
			}
		}
	}
}

func (d *Decoder) add(b byte) {
	switch {
	case d.damage != nil:
		return
	case d.escaped && b == escapedEnd:
		b = frameEnd
	case d.escaped && b == escapedEscape:
		b = escape
	case d.escaped:
		d.damage = ErrBadEscape
		return
	case b == escape:
		d.escaped = true
		return
	}
	d.escaped = false
	d.body = append(d.body, b)
	limit := 1 + ax25.MaxFrameLen
	if Command(d.body[0]&0x0F) == AckMode {
		limit += AckIDLen
	}
	if len(d.body) > limit {
		d.damage = ErrTooLong
	}
}

func (d *Decoder) finish() (f Frame, ok bool, err error) {
	was := *d
	*d = Decoder{body: d.body[:0], opened: true}
	if was.escaped {
		was.damage = ErrBadEscape
	}
	if was.damage != nil && was.opened {
		return Frame{}, false, was.damage
	}
	if was.damage != nil || len(was.body) == 0 {
		return Frame{}, false, nil
	}
	f = Frame{Port: was.body[0] >> 4, Command: Command(was.body[0] & 0x0F), Data: bytes.Clone(was.body[1:])}
	return f, was.opened || f.unmistakable(), nil
}

// unmistakable reports whether f could be neither a typed line nor the tail of another frame.
func (f Frame) unmistakable() bool {
	switch f.Command {
	case Data:
		return isAX25(f.Data)
	case AckMode:
		return len(f.Data) > AckIDLen && isAX25(f.Data[AckIDLen:])
	case TXDelay, Persistence, SlotTime, TXTail, FullDuplex:
		return len(f.Data) == 1 && f.Data[0] != '\r' // Ctrl+C and Enter would read as SlotTime
	default:
		return false
	}
}

func isAX25(raw []byte) bool {
	_, err := ax25.Parse(raw)
	return err == nil
}
