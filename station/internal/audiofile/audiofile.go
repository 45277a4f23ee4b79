// Package audiofile reads recordings as streams of samples, in constant memory and without
// seeking, and writes WAV. Of this module it imports only vorbis.
package audiofile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	// MaxChannels is the most channels that a recording may have.
	MaxChannels = 32
	// MaxRate is the highest sample rate, in Hz, that a header may state.
	MaxRate = 100_000_000

	// sniffLen holds several MP3 frames.
	sniffLen = 8192
)

// ErrCutOff is wrapped by the error that takes the place of io.EOF when a recording is cut
// off or has damaged parts. The samples that were given are good.
var ErrCutOff = errors.New("the recording is incomplete")

var errShortHeader = errors.New("the file ends inside its header, before any audio: copy or record it again")

func cutOff(gotSeconds, statedSeconds float64) error {
	return fmt.Errorf("%w: it is cut off after %.1f s of the %.1f s that its header states", ErrCutOff, gotSeconds, statedSeconds)
}

func damaged(atSeconds float64) error {
	return fmt.Errorf("%w: it is cut off or damaged at %.1f s", ErrCutOff, atSeconds)
}

// contain turns a panic in a codec library, which damaged input can cause, into an error.
func contain(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return decode()
}

// Raw describes samples that have no header. A header, where there is one, overrides it.
type Raw struct {
	Rate int    // Hz; 0 when a header is expected
	IQ   string // cu8, cs8, cs16, cf32 or WithHeader; empty for 16-bit little-endian mono
}

// WithHeader is the I/Q format of a recording that has a header, with I on the left and Q on the right.
const WithHeader = "wav"

func (raw Raw) encoding() encoding { return cmp.Or(iqEncodings[strings.ToLower(raw.IQ)], signed16) }

// Width is the bytes in one value.
func (raw Raw) Width() int { return encodings[raw.encoding()].width }

// Convert fills out from the start of in, at full scale ±1.
func (raw Raw) Convert(out []float32, in []byte) {
	encodings[raw.encoding()].convert(out, in[:len(out)*raw.Width()])
}

var iqEncodings = map[string]encoding{"cu8": unsigned8, "cs8": signed8, "cs16": signed16, "cf32": ieee32}

// Check reports a mistake in the description.
func (raw Raw) Check() error {
	_, known := iqEncodings[strings.ToLower(raw.IQ)]
	switch {
	case raw.Rate < 0 || raw.Rate > MaxRate:
		return fmt.Errorf("%d is not a sample rate: give one in Hz, such as 48000", raw.Rate)
	case strings.EqualFold(raw.IQ, WithHeader):
	case raw.IQ != "" && !known:
		return fmt.Errorf("unknown I/Q format %q: use cu8, cs8, cs16 or cf32, or wav for a file with a header", raw.IQ)
	case raw.IQ != "" && raw.Rate == 0:
		return errors.New("raw I/Q samples do not state their rate: give it with --rate")
	}
	return nil
}

// Reader is an open recording.
type Reader struct {
	Rate     int // Hz
	Channels int
	source   source
	in       *bufio.Reader
	damage   error // the first in the files read so far, if several are joined
	err      error // what ended the recording
}

// source is the decoder of one format. Its read is given room for a whole number of instants,
// an instant being one sample of every channel.
type source interface {
	read(out []float32) (int, error)
}

// NewReader recognises a recording by its content, and reads its header.
func NewReader(r io.Reader, raw Raw) (*Reader, error) {
	if err := raw.Check(); err != nil {
		return nil, err
	}
	in := newInput(r)
	reader, err := open(in, raw)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errShortHeader
	}
	if err != nil {
		return nil, err
	}
	reader.in = in
	return reader, nil
}

// newInput buffers enough to look at the largest thing that is checked whole.
func newInput(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(r, longestPage) }

func open(in *bufio.Reader, raw Raw) (*Reader, error) {
	tagged, err := skipID3(in)
	if err != nil {
		return nil, err
	}
	head, err := in.Peek(riffHeaderLen)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case isWAV(head):
		return openWAV(in)
	case bytes.HasPrefix(head, []byte("fLaC")):
		return openFLAC(in)
	case isAU(head):
		return openAU(in)
	case bytes.HasPrefix(head, []byte(oggMagic)):
		return openOgg(in)
	}
	// Raw samples may begin with anything, so only a sure sign of a format overrules their rate.
	expectRaw := raw.Rate != 0 && !tagged
	if err := identifyBySignature(head, expectRaw); err != nil {
		return nil, err
	}
	if header, found := findMP3(in, expectRaw); found {
		return openMP3(in, header)
	}
	if strings.EqualFold(raw.IQ, WithHeader) {
		return nil, errors.New("this has no header: for raw I/Q, give --iq cu8, cs8, cs16 or cf32, and --rate")
	}
	if expectRaw {
		return openRaw(in, raw)
	}
	head, _ = in.Peek(sniffLen)
	return nil, identifyUnsigned(head)
}

// skipID3 passes the ID3v2 tags that may come before MP3 or FLAC.
func skipID3(in *bufio.Reader) (tagged bool, err error) {
	const headerLen = 10 // "ID3", the version in two bytes, flags, and a size in four bytes of seven bits
	for ; ; tagged = true {
		h, _ := in.Peek(headerLen)
		if len(h) < headerLen || string(h[:3]) != "ID3" || h[3] > 4 || (h[6]|h[7]|h[8]|h[9])&0x80 != 0 {
			return tagged, nil
		}
		size := headerLen + int(h[6])<<21 + int(h[7])<<14 + int(h[8])<<7 + int(h[9])
		if hasFooter := h[5]&0x10 != 0; hasFooter {
			size += headerLen
		}
		if _, err := in.Discard(size); err != nil {
			return tagged, err
		}
	}
}

func openRaw(in io.Reader, raw Raw) (*Reader, error) {
	l := layout{rate: raw.Rate, channels: 1, encoding: raw.encoding()}
	if raw.IQ != "" {
		l.channels = 2
	}
	return newPCMReader(in, l)
}

func newReader(rate, channels int, s source) (*Reader, error) {
	if channels < 1 || channels > MaxChannels {
		return nil, fmt.Errorf("the header states %d channels, and markspace reads 1 to %d: pick one with sox FILE out.wav remix 1", channels, MaxChannels)
	}
	if rate < 1 || rate > MaxRate {
		return nil, fmt.Errorf("the header states a sample rate of %d Hz, so it is damaged: set the true one with sox -r HZ FILE out.wav", rate)
	}
	return &Reader{Rate: rate, Channels: channels, source: s}, nil
}

// Read gives the next samples, full scale ±1, with the channels interleaved and always the same
// number from each. It returns either samples or an error, and waits for no more than a pipe has.
func (r *Reader) Read(out []float32) (int, error) {
	if len(out) < r.Channels {
		return 0, io.ErrShortBuffer
	}
	for r.err == nil {
		n, err := r.source.read(out[:len(out)-len(out)%r.Channels])
		if !errors.Is(err, io.EOF) && !errors.Is(err, ErrCutOff) {
			return n, err
		}
		r.endFile(err)
	}
	return 0, r.err
}

// endFile takes the way in which a source ended, and goes on if it stopped at another file.
func (r *Reader) endFile(err error) {
	if errors.Is(err, ErrCutOff) {
		r.damage = cmp.Or(r.damage, err)
	}
	r.err = io.EOF
	if r.in.Buffered() > 0 {
		r.err = r.openJoined()
	}
	if errors.Is(r.err, io.EOF) {
		r.err = cmp.Or(r.damage, r.err)
	}
}

// Extract copies one channel, counted from 0, of interleaved samples to out, which may be the
// same slice. It returns the part of out that it filled.
func Extract(out, interleaved []float32, channel, channels int) []float32 {
	out = out[:len(interleaved)/channels]
	for i := range out {
		out[i] = interleaved[i*channels+channel]
	}
	return out
}

// CheckChannel says what is missing if the recording lacks a channel, counted from 1, or is not
// the two channels that I/Q pairs need.
func (r *Reader) CheckChannel(channel int, pairs bool) error {
	if pairs && r.Channels != 2 {
		return fmt.Errorf("this mode needs I/Q, and the recording has %s: give a stereo file with I on the left and Q on the right, or raw samples with --iq and --rate", countChannels(r.Channels))
	}
	if channel > r.Channels {
		return fmt.Errorf("there is no channel %d: the recording has %s", channel, countChannels(r.Channels))
	}
	return nil
}

func countChannels(n int) string {
	if n == 1 {
		return "one channel"
	}
	return fmt.Sprintf("%d channels", n)
}
