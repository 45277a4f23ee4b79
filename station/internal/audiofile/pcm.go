package audiofile

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
)

// encoding is how one uncompressed sample is stored.
type encoding uint8

const (
	unsigned8 encoding = iota + 1
	signed8
	signed16
	signed24
	signed24In32 // in the low three bytes, as arecord writes S24_LE
	signed32
	ieee32
	ieee64
	muLaw
	aLaw
)

var encodings = [...]struct {
	width   int                            // bytes
	convert func(out []float32, in []byte) // from little-endian
}{
	unsigned8:    {1, byTable(func(b byte) float32 { return (float32(b) - 128) / 128 })},
	signed8:      {1, byTable(func(b byte) float32 { return float32(int8(b)) / 128 })},
	signed16:     {2, fromSigned16},
	signed24:     {3, fromSigned24},
	signed24In32: {4, fromSigned24In32},
	signed32:     {4, fromSigned32},
	ieee32:       {4, fromIEEE32},
	ieee64:       {8, fromIEEE64},
	muLaw:        {1, byTable(expandMuLaw)},
	aLaw:         {1, byTable(expandALaw)},
}

// layout is what a header says of the samples after it.
type layout struct {
	rate, channels int
	encoding       encoding
	bigEndian      bool
}

// cutOff is the error for a file that has fewer bytes of samples than its header states.
func (l layout) cutOff(got, stated int64) error {
	perSecond := float64(l.rate) * float64(l.channels*encodings[l.encoding].width)
	return cutOff(float64(got)/perSecond, float64(stated)/perSecond)
}

// pcm is the source for every uncompressed format.
type pcm struct {
	in io.Reader
	layout
	bytes []byte
	scale floatScale
	held  int // bytes of a partly read instant, at the start of bytes
}

func newPCMReader(in io.Reader, l layout) (*Reader, error) {
	return newReader(l.rate, l.channels, &pcm{in: in, layout: l})
}

func (p *pcm) read(out []float32) (int, error) {
	width := encodings[p.encoding].width
	instant := width * p.channels
	p.bytes = slices.Grow(p.bytes[:p.held], len(out)*width-p.held)[:len(out)*width]
	n, err := io.ReadAtLeast(p.in, p.bytes[p.held:], instant-p.held)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, io.EOF // part of a last sample is no loss
	} else if err != nil {
		return 0, err
	}
	n += p.held
	whole := p.bytes[:n-n%instant]
	if p.bigEndian {
		for sample := range slices.Chunk(whole, width) {
			slices.Reverse(sample)
		}
	}
	encodings[p.encoding].convert(out[:len(whole)/width], whole)
	if p.encoding == ieee32 || p.encoding == ieee64 {
		p.scale.apply(out[:len(whole)/width])
	}
	p.held = copy(p.bytes, p.bytes[len(whole):n])
	return len(whole) / width, nil
}

// fromSigned16 is on the path of nearly every file, so it takes four samples to a load.
func fromSigned16(out []float32, in []byte) {
	const scale = 1.0 / (1 << 15)
	for len(out) >= 4 && len(in) >= 8 {
		four := binary.LittleEndian.Uint64(in)
		out[0] = float32(int16(four)) * scale
		out[1] = float32(int16(four>>16)) * scale
		out[2] = float32(int16(four>>32)) * scale
		out[3] = float32(int16(four>>48)) * scale
		out, in = out[4:], in[8:]
	}
	for i := range out {
		out[i] = float32(int16(binary.LittleEndian.Uint16(in[2*i:]))) * scale
	}
}

func fromSigned24(out []float32, in []byte) {
	for i := range out {
		b := in[3*i : 3*i+3]
		out[i] = float32(int32(b[0])<<8|int32(b[1])<<16|int32(b[2])<<24) / (1 << 31)
	}
}

func fromSigned24In32(out []float32, in []byte) {
	for i := range out {
		out[i] = float32(int32(binary.LittleEndian.Uint32(in[4*i:])<<8)) / (1 << 31)
	}
}

func fromSigned32(out []float32, in []byte) {
	for i := range out {
		out[i] = float32(int32(binary.LittleEndian.Uint32(in[4*i:]))) / (1 << 31)
	}
}

func fromIEEE32(out []float32, in []byte) {
	for i := range out {
		out[i] = math.Float32frombits(binary.LittleEndian.Uint32(in[4*i:]))
	}
}

func fromIEEE64(out []float32, in []byte) {
	for i := range out {
		out[i] = float32(math.Float64frombits(binary.LittleEndian.Uint64(in[8*i:])))
	}
}

func byTable(value func(byte) float32) func([]float32, []byte) {
	var table [256]float32
	for b := range table {
		table[b] = value(byte(b))
	}
	return func(out []float32, in []byte) {
		for i, b := range in[:len(out)] {
			out[i] = table[b]
		}
	}
}

// expandMuLaw follows ITU-T G.711: a sign, a 3-bit exponent and a 4-bit mantissa, all inverted.
func expandMuLaw(b byte) float32 {
	const bias = 0x84
	b = ^b
	magnitude := (int(b&0x0F)<<3+bias)<<(b>>4&7) - bias
	if b&0x80 != 0 {
		magnitude = -magnitude
	}
	return float32(magnitude) / (1 << 15)
}

// expandALaw follows ITU-T G.711: the same fields, with every other bit inverted.
func expandALaw(b byte) float32 {
	b ^= 0x55
	magnitude := int(b&0x0F)<<4 + 8
	if exponent := b >> 4 & 7; exponent > 0 {
		magnitude = (magnitude + 0x100) << (exponent - 1)
	}
	if b&0x80 == 0 {
		magnitude = -magnitude
	}
	return float32(magnitude) / (1 << 15)
}
