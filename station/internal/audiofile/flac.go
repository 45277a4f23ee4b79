package audiofile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"sync"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

// flacSource decodes FLAC a block at a time. It passes over a damaged block to the next good one.
type flacSource struct {
	in      *bufio.Reader
	info    *meta.StreamInfo
	block   []float32
	unread  []float32
	samples uint64 // given so far, of each channel
	damage  error  // the first
}

func openFLAC(in *bufio.Reader) (*Reader, error) {
	info, err := readFLACHeader(in)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, err
	case err != nil:
		return nil, unreadable("a FLAC file with a damaged header", withFFmpeg)
	case info.BitsPerSample > 24:
		return nil, unreadable(fmt.Sprintf("a %d-bit FLAC file", info.BitsPerSample), "convert it with: flac -d FILE")
	case info.SampleRate == 24_000 || info.SampleRate == 176_400:
		quietFLAC()
	}
	return newReader(int(info.SampleRate), int(info.NChannels), &flacSource{in: in, info: info})
}

// readFLACHeader parses only the first block of metadata: pictures and tags are never loaded.
func readFLACHeader(in *bufio.Reader) (*meta.StreamInfo, error) {
	if _, err := in.Discard(len("fLaC")); err != nil {
		return nil, err
	}
	var info *meta.StreamInfo
	for last := false; !last; {
		block, err := meta.New(in)
		switch {
		case err != nil:
			return nil, err
		case info == nil && block.Type != meta.TypeStreamInfo:
			return nil, errors.New("no stream information")
		case info == nil:
			if err := block.Parse(); err != nil {
				return nil, err
			}
			info, _ = block.Body.(*meta.StreamInfo)
		}
		if err := block.Skip(); err != nil {
			return nil, err
		}
		last = block.IsLast
	}
	return info, nil
}

// quietFLAC filters the standard logger, to which the library writes a plea for test files with
// every block at two of the sample rates, one of them rtl_fm's.
var quietFLAC = sync.OnceFunc(func() { log.SetOutput(withoutPlea{log.Writer()}) })

type withoutPlea struct{ io.Writer }

func (w withoutPlea) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("The flac library test cases")) {
		return len(line), nil
	}
	return w.Writer.Write(line)
}

func (f *flacSource) read(out []float32) (int, error) {
	for len(f.unread) == 0 {
		next, err := f.in.Peek(2)
		switch {
		case errors.Is(err, io.EOF):
			_, _ = f.in.Discard(len(next))
			return 0, f.ending()
		case err != nil:
			return 0, err
		case next[0] != 0xFF || next[1]&0xFE != 0xF8: // not a block's sync code
			if skipByte(f.in) != nil {
				return 0, f.ending()
			}
		case contain(f.decodeBlock) != nil && f.damage == nil:
			f.damage = damaged(f.seconds(f.samples))
		}
	}
	n := copy(out, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

func (f *flacSource) seconds(samples uint64) float64 {
	return float64(samples) / float64(f.info.SampleRate)
}

func (f *flacSource) ending() error {
	switch {
	case f.info.NSamples != 0 && f.samples >= f.info.NSamples:
		return io.EOF // what failed to decode was a tag
	case f.damage != nil:
		return f.damage
	case f.info.NSamples != 0:
		return cutOff(f.seconds(f.samples), f.seconds(f.info.NSamples))
	}
	return io.EOF
}

// withinFLAC keeps a block that is cut off from swallowing the header of a file joined to it.
type withinFLAC struct{ in *bufio.Reader }

func (w withinFLAC) Read(p []byte) (int, error) {
	const magic = "fLaC"
	if next, _ := w.in.Peek(1); len(p) == 1 && len(next) == 1 && next[0] != magic[0] {
		return w.in.Read(p) // the library mostly asks for one byte, and this is the quick way
	}
	return readSamples(w.in, p, magic)
}

func (f *flacSource) decodeBlock() error {
	block, err := frame.New(withinFLAC{f.in})
	if err != nil {
		return err
	}
	channels := int(f.info.NChannels)
	if block.Channels.Count() != channels {
		return errors.New("the number of channels changes")
	}
	block.BitsPerSample = f.info.BitsPerSample // a block may leave it out
	if err := block.Parse(); err != nil {
		return err
	}
	size := int(block.BlockSize)
	f.block = append(f.block[:0], make([]float32, size*channels)...)
	scale := float32(math.Ldexp(1, 1-int(f.info.BitsPerSample)))
	for channel, subframe := range block.Subframes {
		for i, x := range subframe.Samples[:size] {
			f.block[i*channels+channel] = float32(x) * scale
		}
	}
	f.unread = f.block
	f.samples += uint64(size)
	return nil
}
