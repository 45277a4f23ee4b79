// Package fx25 wraps an HDLC frame in a tagged Reed-Solomon block, which a receiver without FX.25
// still reads. Bits are data bits, before NRZI, one to a byte.
// Of this module it imports only hdlc and reedsolomon.
package fx25

import (
	"bytes"
	"math/bits"

	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/reedsolomon"
)

const (
	// tagBits is the length of the correlation tag before each block.
	tagBits = 64
	// MaxBlockLen is the length of the largest block, in bytes.
	MaxBlockLen = 255
	// maxTagErrors lets two wrong line bits through the G3RUH descrambler and NRZI, which make six
	// of each. Noise matches once in 400,000 bits.
	maxTagErrors = 12
	// neededEvidence is low because the FCS inside the block adds 16 bits.
	neededEvidence = 4
)

// Format is a size of block.
type Format struct {
	tag         uint64
	Data, Check int // bytes
}

// formats are in order of preference: the most check bytes, and then the shortest.
var formats = [...]Format{
	{0x4A4ABEC4A724B796, 64, 64},
	{0xAB69DB6A543188D6, 128, 64},
	{0x3ADB0C13DEAE2836, 191, 64},
	{0xDBF869BD2DBB1776, 32, 32},
	{0x1EB7B9CDBC09C00E, 64, 32},
	{0xFF94DC634F1CFF4E, 128, 32},
	{0x6E260B1AC5835FAE, 223, 32},
	{0x8F056EB4369660EE, 32, 16},
	{0xC7DC0508F3D9B09E, 64, 16},
	{0x26FF60A600CC8FDE, 128, 16},
	{0xB74DB7DF8A532F3E, 239, 16},
}

// Len is the length of the block after the tag, in bytes.
func (f *Format) Len() int { return f.Data + f.Check }

// code is RS(255, 255-Check), shortened by zeros after the data.
func (f *Format) code() reedsolomon.Code {
	return reedsolomon.Code{Parity: f.Check, FirstRoot: 1, Gap: MaxBlockLen - f.Len()}
}

// Append appends the tag and block of a frame, with fewer check bytes than asked for if it needs
// the room. It reports false, and appends nothing, if no block can hold the frame.
func Append(out, frame []byte, check int) ([]byte, bool) {
	inner := hdlc.AppendFlags(hdlc.AppendFrame(hdlc.AppendFlags(nil, 1), frame), 1)
	for _, f := range formats {
		if f.Check > check || 8*f.Data < len(inner) {
			continue
		}
		block := make([]byte, f.Data, f.Len())
		for i, bit := range hdlc.AppendFlags(inner, f.Data)[:8*f.Data] {
			block[i/8] |= bit << (i % 8)
		}
		block = f.code().Append(block, block)
		for i := range tagBits {
			out = append(out, byte(f.tag>>i&1))
		}
		for i := range 8 * len(block) {
			out = append(out, block[i/8]>>(i%8)&1)
		}
		return out, true
	}
	return out, false
}

// Match returns the format whose tag is close to the last 64 bits, newest on top, and the number of
// bits that differ. It returns nil if there is none.
func Match(recent uint64) (*Format, int) {
	for i := range formats {
		if wrong := bits.OnesCount64(recent ^ formats[i].tag); wrong <= maxTagErrors {
			return &formats[i], wrong
		}
	}
	return nil, 0
}

// Frame is the content of a block.
type Frame struct {
	Data       []byte
	Corrected  int // bytes
	Start, End int // bits into the block: after the opening flag, and after the closing one
}

// Decode corrects a block in place, given the confidence in each byte, and returns its frame.
func (f *Format) Decode(block []byte, confidence []float32) (Frame, bool) {
	result, ok := f.code().Decode(block, confidence, neededEvidence)
	if !ok {
		return Frame{}, false
	}
	var inner hdlc.Decoder
	for i := range 8 * f.Data {
		if data, span := inner.Push(block[i/8] >> (i % 8) & 1); data != nil {
			return Frame{Data: bytes.Clone(data), Corrected: result.Corrected, Start: i + 1 - span, End: i + 1}, true
		}
	}
	return Frame{}, false
}
