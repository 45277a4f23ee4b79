package audiofile

import (
	"encoding/binary"
	"errors"
	"io"
)

// adpcmCodec is a form of 4-bit ADPCM in WAV. Each block opens with the state of each channel.
type adpcmCodec struct {
	headerLen int // bytes for each channel
	decode    func(out []float32, block []byte, channels int) []float32
}

var adpcmCodecs = map[uint16]*adpcmCodec{tagIMA: {4, decodeIMA}, tagMSADPCM: {7, decodeMSADPCM}}

type adpcm struct {
	in       io.Reader
	codec    *adpcmCodec
	channels int
	block    []byte
	samples  []float32
	unread   []float32
	err      error // what ended the input
}

func (a *adpcm) read(out []float32) (int, error) {
	for len(a.unread) == 0 {
		if a.err != nil {
			return 0, a.err
		}
		var n int
		n, a.err = io.ReadFull(a.in, a.block)
		if errors.Is(a.err, io.ErrUnexpectedEOF) {
			a.err = io.EOF // the last block may be short
		}
		if n >= a.codec.headerLen*a.channels {
			a.samples = a.codec.decode(a.samples[:0], a.block[:n], a.channels)
			a.unread = a.samples[:len(a.samples)-len(a.samples)%a.channels]
		}
	}
	n := copy(out, a.unread)
	a.unread = a.unread[n:]
	return n, nil
}

func int16At(b []byte, at int) int { return int(int16(binary.LittleEndian.Uint16(b[at:]))) }
func clamp16(x int) int            { return min(max(x, -1<<15), 1<<15-1) }

// imaSteps are those of the IMA's recommended practice of 1992.
var imaSteps = [...]int{
	7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
	130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
	1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132,
	7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
}

// decodeIMA reads a block in which the channels take turns of four bytes, low half first.
func decodeIMA(out []float32, block []byte, channels int) []float32 {
	const turn = 4
	codes := (len(block)/(turn*channels) - 1) * 2 * turn // of each channel
	out = append(out, make([]float32, (1+codes)*channels)...)
	for c := range channels {
		sample, index := int16At(block, turn*c), int(block[turn*c+2])
		out[c] = float32(sample) / (1 << 15)
		for i := range codes {
			code := int(block[((1+i/8)*channels+c)*turn+i%8/2] >> (i % 2 * 4) & 15)
			index = min(max(index, 0), len(imaSteps)-1)
			step := imaSteps[index]
			change := step>>3 + code&1*(step>>2) + code>>1&1*(step>>1) + code>>2&1*step
			if code&8 != 0 {
				change = -change
			}
			sample = clamp16(sample + change)
			index += [...]int{-1, -1, -1, -1, 2, 4, 6, 8}[code&7]
			out[(1+i)*channels+c] = float32(sample) / (1 << 15)
		}
	}
	return out
}

// Microsoft's predictors, which every file has as its first seven, and its changes of step, all in 256ths.
var (
	msPredictors = [...][2]int{{256, 0}, {512, -256}, {0, 0}, {192, 64}, {240, 0}, {460, -208}, {392, -232}}
	msAdaptation = [...]int{230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230}
)

// decodeMSADPCM reads a block in which the channels take turns of half a byte, high half first.
func decodeMSADPCM(out []float32, block []byte, channels int) []float32 {
	const leastStep, greatestStep = 16, 1 << 20
	body := block[7*channels:]
	out = append(out, make([]float32, 2*channels+2*len(body))...)
	for c := range channels {
		weights := msPredictors[int(block[c])%len(msPredictors)]
		step, newer, older := int16At(block, channels+2*c), int16At(block, 3*channels+2*c), int16At(block, 5*channels+2*c)
		out[c], out[channels+c] = float32(older)/(1<<15), float32(newer)/(1<<15)
		for i := c; i < 2*len(body); i += channels {
			code := body[i/2] >> (4 - i%2*4) & 15
			signed := int(int8(code<<4) >> 4)
			newer, older = clamp16((newer*weights[0]+older*weights[1])>>8+signed*step), newer
			step = min(max(step*msAdaptation[code]>>8, leastStep), greatestStep)
			out[2*channels+i] = float32(newer) / (1 << 15)
		}
	}
	return out
}
