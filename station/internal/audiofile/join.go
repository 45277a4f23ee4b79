package audiofile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Files are joined with cat, and by recorders that start again. Each format's source stops where
// another file begins, and the Reader goes on there.

// widestJoin is the largest ratio between the rates of joined files.
const widestJoin = 64

// atFile reports whether a recording begins at the next byte.
func atFile(in *bufio.Reader) bool {
	head, _ := in.Peek(auHeaderLen)
	for _, start := range []string{"fLaC\x00\x00\x00\x22", "fLaC\x80\x00\x00\x22", oggStart, "ID3\x02\x00", "ID3\x03\x00", "ID3\x04\x00"} {
		if bytes.HasPrefix(head, []byte(start)) {
			return true
		}
	}
	return isWAV(head) || isSoundAUHeader(head)
}

// atFileOrMP3 also knows an MP3 file with no tag, by a run of frames.
func atFileOrMP3(in *bufio.Reader) bool {
	_, isMP3 := findMP3(in, true)
	return isMP3 || atFile(in)
}

// skipByte passes a byte that a compressed format has no use for. Another file is io.EOF.
func skipByte(in *bufio.Reader) error {
	if atFileOrMP3(in) {
		return io.EOF
	}
	_, err := in.Discard(1)
	return err
}

// readSamples reads uncompressed bytes, and gives io.EOF at another file that begins with magic.
// A header cannot be trusted to say where that is: the file may be cut, or of no stated length.
func readSamples(in *bufio.Reader, p []byte, magic string) (int, error) {
	if _, err := in.Peek(1); err != nil {
		return 0, err
	}
	data, _ := in.Peek(min(len(p), in.Buffered()))
	clean := bytes.Index(data, []byte(magic))
	if clean < 0 { // the end of data may be the start of magic
		clean = max(0, len(data)-len(magic)+1)
		for !bytes.HasPrefix([]byte(magic), data[clean:]) {
			clean++
		}
	}
	if clean == 0 && atFile(in) {
		return 0, io.EOF
	}
	return in.Read(p[:max(1, clean)])
}

// openJoined goes on into the file that follows, at the first one's rate and with its channels.
func (r *Reader) openJoined() error {
	_, _ = skipID3(r.in) // a tag may also end a file
	if _, err := r.in.Peek(1); err != nil {
		return err
	}
	next, err := open(r.in, Raw{})
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: a file joined to its end is cut off inside its header", ErrCutOff)
	case err != nil:
		return fmt.Errorf("%w: a file joined to its end is left out: %w", ErrCutOff, err)
	case next.Rate > widestJoin*r.Rate || r.Rate > widestJoin*next.Rate:
		return fmt.Errorf("%w: a file of %d Hz is joined to its end, so decode the two apart", ErrCutOff, next.Rate)
	}
	r.source = next.source
	if next.Channels != r.Channels {
		r.source = &remixer{source: r.source, from: next.Channels, to: r.Channels}
	}
	if next.Rate != r.Rate {
		r.source = newResampler(r.source, r.Channels, float64(next.Rate)/float64(r.Rate))
	}
	return nil
}

// remixer changes the number of channels. Missing ones repeat the others, and extra ones are mixed in.
type remixer struct {
	source
	from, to int
	block    []float32
}

func (m *remixer) read(out []float32) (int, error) {
	size := len(out) / m.to * m.from
	m.block = slices.Grow(m.block[:0], size)[:size]
	n, err := m.source.read(m.block)
	share := 1 / float32((m.from+m.to-1)/m.to)
	out = out[:n/m.from*m.to]
	clear(out)
	for i := range n / m.from {
		for c := range max(m.from, m.to) {
			out[i*m.to+c%m.to] += share * m.block[i*m.from+c%m.from]
		}
	}
	return len(out), err
}

// The resampler's kernel is a sinc under a Hann window, cut off at half of the lower rate.
const (
	kernelLobes  = 16 // on each side
	stepsPerLobe = 512
)

var kernel = func() (half [kernelLobes*stepsPerLobe + 1]float32) {
	half[0] = 1
	for i := 1; i < len(half); i++ {
		x := math.Pi * float64(i) / stepsPerLobe
		half[i] = float32(math.Sin(x) / x * (1 + math.Cos(x/kernelLobes)) / 2)
	}
	return half
}()

// resampler changes the rate of a source.
type resampler struct {
	source
	channels int
	step     float64 // input instants to one of the output
	lobe     float64 // input instants to one lobe of the kernel
	reach    int     // and to its end
	held     []float32
	at       float64 // the next output's place in held, in instants
	err      error   // what ended the source
}

func newResampler(s source, channels int, step float64) *resampler {
	r := &resampler{source: s, channels: channels, step: step, lobe: max(1, step)}
	r.reach = int(kernelLobes*r.lobe) + 1
	r.held, r.at = make([]float32, r.reach*channels), float64(r.reach)
	return r
}

func (r *resampler) ready() bool { return int(r.at)+r.reach < len(r.held)/r.channels }

func (r *resampler) read(out []float32) (n int, err error) {
	for !r.ready() {
		if r.err != nil {
			return 0, r.err
		}
		spent := int(r.at) - r.reach
		r.held, r.at = slices.Delete(r.held, 0, spent*r.channels), r.at-float64(spent)
		got, err := r.source.read(out)
		r.held, r.err = append(r.held, out[:got]...), err
		if err != nil {
			r.held = append(r.held, make([]float32, r.reach*r.channels)...)
		}
	}
	for ; n < len(out) && r.ready(); n += r.channels {
		r.interpolate(out[n : n+r.channels])
		r.at += r.step
	}
	return n, nil
}

func (r *resampler) interpolate(instant []float32) {
	clear(instant)
	steps, gain := stepsPerLobe/r.lobe, float32(1/r.lobe)
	for i := int(r.at) - r.reach; i <= int(r.at)+r.reach; i++ {
		weight := gain * kernel[min(len(kernel)-1, int(math.Abs(float64(i)-r.at)*steps+0.5))]
		for c := range instant {
			instant[c] += weight * r.held[i*r.channels+c]
		}
	}
}
