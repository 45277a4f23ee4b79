// Package hdlc does flags, bit stuffing, NRZI and the frame check sequence. Bits are one to a byte.
// It imports only ax25 and the standard library.
package hdlc

import "markspace/ax25"

const (
	// Flag opens and closes a frame.
	Flag = 0x7E
	// MinFrameLen is two addresses and a control byte. Shorter frames are nearly always noise.
	MinFrameLen = 15
	fcsLen      = 2
)

var crcTable = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i)
		for range 8 {
			crc = crc>>1 ^ 0x8408*(crc&1) // x¹⁶ + x¹² + x⁵ + 1, reflected
		}
		table[i] = crc
	}
	return table
}()

// FCS returns the frame check sequence, which goes out low byte first.
func FCS(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc = crc>>8 ^ crcTable[byte(crc)^b]
	}
	return ^crc
}

// AppendFlags appends n flags.
func AppendFlags(bits []byte, n int) []byte {
	for range n {
		bits = append(bits, 0, 1, 1, 1, 1, 1, 1, 0)
	}
	return bits
}

// AppendFrame appends the frame and its FCS, low bit first, with a 0 after every five 1s.
func AppendFrame(bits, frame []byte) []byte {
	fcs, ones := FCS(frame), byte(0)
	for _, part := range [][]byte{frame, {byte(fcs), byte(fcs >> 8)}} {
		for _, b := range part {
			for i := range 8 {
				bit := b >> i & 1
				bits = append(bits, bit)
				if ones = (ones + 1) * bit; ones == 5 {
					bits, ones = append(bits, 0), 0
				}
			}
		}
	}
	return bits
}

// NRZI turns data bits into line levels in place: a 0 changes the level and a 1 keeps it.
func NRZI(bits []byte) {
	level := byte(0)
	for i, bit := range bits {
		level ^= bit ^ 1
		bits[i] = level
	}
}

// Decoder finds frames in data bits, that is, after NRZI is undone. The zero value is ready.
type Decoder struct {
	recent  byte // the last eight bits, newest on top
	partial byte
	count   int // bits since the opening flag, less the stuffed ones
	span    int // bits since the opening flag
	open    bool
	buf     [ax25.MaxFrameLen + fcsLen]byte
}

// Push takes one bit. At the closing flag of a frame with a good FCS it returns the frame, valid
// until the next call, and its length on the line in bits, that flag included.
func (d *Decoder) Push(bit byte) (frame []byte, span int) {
	if frame, span = d.PushUnchecked(bit); frame != nil {
		frame = Check(frame)
	}
	return frame, span
}

// PushUnchecked is Push for a caller that counts its tries at the FCS. It returns every frame of
// whole bytes with its FCS still on, for Check.
func (d *Decoder) PushUnchecked(bit byte) (frame []byte, span int) {
	d.recent = d.recent>>1 | bit<<7
	d.span++
	switch {
	case d.recent == Flag:
		frame, span = d.closed(), d.span
		d.open, d.count, d.span = true, 0, 0
		return frame, span
	case d.recent>>1 == 0x7F: // seven 1s abort the frame
		d.open = false
	case d.recent>>2 == 0x1F: // a stuffed 0
	case d.open:
		d.partial = d.partial>>1 | bit<<7
		if d.count++; d.count%8 == 0 {
			if d.open = d.count/8 <= len(d.buf); d.open {
				d.buf[d.count/8-1] = d.partial
			}
		}
	}
	return nil, 0
}

func (d *Decoder) closed() []byte {
	n := d.count/8 - fcsLen
	if !d.open || d.count%8 != 7 || n < MinFrameLen { // seven bits of the flag were taken as data
		return nil
	}
	return d.buf[:n+fcsLen]
}

// Check returns a frame without its FCS, or nil if that is wrong.
func Check(frame []byte) []byte {
	n := len(frame) - fcsLen
	if n < 0 || FCS(frame[:n]) != uint16(frame[n])|uint16(frame[n+1])<<8 {
		return nil
	}
	return frame[:n]
}

// Reset forgets the bits so far, more cheaply than a new Decoder.
func (d *Decoder) Reset() { d.recent, d.count, d.span, d.open = 0, 0, 0, false }
