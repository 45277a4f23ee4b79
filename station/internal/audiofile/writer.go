package audiofile

import (
	"encoding/binary"
	"io"
	"math"
)

const wavHeaderLen = 44

// Writer writes a 16-bit WAV file. Until Flush, and for good on a pipe or past 4 GB, the header
// gives the length as unknown, so what an interrupted program leaves behind can still be read.
type Writer struct {
	out            io.Writer
	rate, channels int
	patch          io.WriterAt // nil where the header cannot be rewritten
	headerAt       int64
	written        int64 // bytes of samples
	bytes          []byte
}

// NewWriter writes the header.
func NewWriter(out io.Writer, rate, channels int) (*Writer, error) {
	w := &Writer{out: out, rate: rate, channels: channels}
	w.patch, w.headerAt = rewritable(out)
	if _, err := out.Write(w.header(unknownLen)); err != nil {
		return nil, err
	}
	return w, nil
}

// rewritable returns out and its position, if what is written there can be written again.
func rewritable(out io.Writer) (_ io.WriterAt, at int64) {
	file, ok := out.(interface {
		io.Seeker
		io.WriterAt
	})
	if !ok {
		return nil, 0
	}
	at, err := file.Seek(0, io.SeekCurrent) // a pipe fails here
	if err == nil {
		_, err = file.WriteAt(nil, at) // and a file that was opened to append, here
	}
	if err != nil {
		return nil, 0
	}
	return file, at
}

// Write appends samples, full scale ±1, with the channels interleaved. It does not buffer.
func (w *Writer) Write(samples []float32) error {
	w.bytes = AppendSigned16(w.bytes[:0], samples)
	n, err := w.out.Write(w.bytes)
	w.written += int64(n)
	return err
}

// Flush puts the length so far in the header. More samples may follow.
func (w *Writer) Flush() error {
	if w.patch == nil {
		return nil
	}
	size := uint32(unknownLen)
	if w.written <= math.MaxUint32-wavHeaderLen {
		size = uint32(w.written)
	}
	_, err := w.patch.WriteAt(w.header(size), w.headerAt)
	return err
}

func (w *Writer) header(size uint32) []byte {
	le := binary.LittleEndian
	h := le.AppendUint32([]byte("RIFF"), size+wavHeaderLen-chunkHeaderLen)
	h = le.AppendUint32(append(h, "WAVEfmt "...), 16)
	h = le.AppendUint16(h, tagPCM)
	h = le.AppendUint16(h, uint16(w.channels))
	h = le.AppendUint32(h, uint32(w.rate))
	h = le.AppendUint32(h, uint32(w.rate*w.channels*2)) // bytes a second
	h = le.AppendUint16(h, uint16(w.channels*2))        // bytes an instant
	h = le.AppendUint16(h, 16)                          // bits a sample
	return le.AppendUint32(append(h, "data"...), size)
}

// AppendSigned16 appends samples as 16-bit little-endian, clipping those beyond full scale.
func AppendSigned16(out []byte, samples []float32) []byte {
	for _, x := range samples {
		scaled := math.RoundToEven(float64(x) * (1 << 15))
		if math.IsNaN(scaled) {
			scaled = 0
		}
		out = binary.LittleEndian.AppendUint16(out, uint16(int16(min(max(scaled, math.MinInt16), math.MaxInt16))))
	}
	return out
}
