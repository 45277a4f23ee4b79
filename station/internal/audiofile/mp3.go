package audiofile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/hajimehoshi/go-mp3"
)

const (
	mp3HeaderLen = 4
	granuleLen   = 576 // samples
	// mp3Proof is how many headers in a row show that a stream is MPEG audio.
	mp3Proof = 4

	// The codes in a header.
	mpeg1, mpeg2, mpeg25 = 3, 2, 0
	layer2, layer3       = 2, 1
)

// mp3Header is the 32 bits that open each frame of MPEG audio.
type mp3Header uint32

func (h mp3Header) version() int   { return int(h >> 19 & 3) }
func (h mp3Header) layer() int     { return int(h >> 17 & 3) }
func (h mp3Header) hasCRC() bool   { return h>>16&1 == 0 }
func (h mp3Header) rateIndex() int { return int(h >> 10 & 3) }
func (h mp3Header) padding() int   { return int(h >> 9 & 1) }

func (h mp3Header) channels() int {
	const mono = 3 // the other modes are kinds of stereo
	if h>>6&3 == mono {
		return 1
	}
	return 2
}

func (h mp3Header) valid() bool {
	return h>>21 == 0x7FF && h.version() != 1 && (h.layer() == layer2 || h.layer() == layer3) &&
		h.rateIndex() != 3 && h.bitRate() != 0
}

// continues reports whether h can be a later frame of the stream that first began.
func (h mp3Header) continues(first mp3Header) bool {
	return h.valid() && h.layer() == first.layer() && h.rate() == first.rate() && h.channels() == first.channels()
}

func (h mp3Header) rate() int {
	return [...]int{44_100, 48_000, 32_000}[h.rateIndex()] / [...]int{mpeg1: 1, mpeg2: 2, mpeg25: 4}[h.version()]
}

func (h mp3Header) bitRate() int {
	kbps := [16]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
	if h.version() == mpeg1 && h.layer() == layer3 {
		kbps = [16]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
	} else if h.version() == mpeg1 {
		kbps = [16]int{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}
	}
	return 1000 * kbps[h>>12&15]
}

func (h mp3Header) samples() int {
	if h.version() == mpeg1 || h.layer() == layer2 {
		return 2 * granuleLen
	}
	return granuleLen
}

// size is the whole frame's, in bytes.
func (h mp3Header) size() int { return h.samples()/8*h.bitRate()/h.rate() + h.padding() }

// sideInfo returns where a frame's side information starts and ends.
func (h mp3Header) sideInfo() (start, end int) {
	start = mp3HeaderLen
	if h.hasCRC() {
		start += 2
	}
	if h.version() == mpeg1 {
		return start, start + 2 + 15*h.channels()
	}
	return start, start + 1 + 8*h.channels()
}

// statedFrames returns the count in the Xing tag, which encoders put in a silent first frame, or 0.
func statedFrames(frame []byte) int64 {
	const hasCount = 1
	start, end := mp3HeaderAt(frame, 0).sideInfo()
	tag := frame[min(len(frame), mp3HeaderLen+end-start):] // a CRC does not move it
	if len(tag) < 12 || string(tag[:4]) != "Xing" && string(tag[:4]) != "Info" || tag[7]&hasCount == 0 {
		return 0
	}
	return int64(binary.BigEndian.Uint32(tag[8:]))
}

func mp3HeaderAt(data []byte, offset int) mp3Header {
	if offset+mp3HeaderLen > len(data) {
		return 0
	}
	return mp3Header(binary.BigEndian.Uint32(data[offset:]))
}

// findMP3 looks for a run of frames near the start, or at it exactly, and moves there.
func findMP3(in *bufio.Reader, exactly bool) (first mp3Header, found bool) {
	if head, _ := in.Peek(mp3HeaderLen); exactly && !mp3HeaderAt(head, 0).valid() {
		return 0, false // without waiting for a slow pipe
	}
	data, _ := in.Peek(sniffLen)
	for start := 0; start < len(data) && (start == 0 || !exactly); start++ {
		first = mp3HeaderAt(data, start)
		run := 0
		for at := start; first.valid() && run < mp3Proof && mp3HeaderAt(data, at).continues(first); run++ {
			at += mp3HeaderAt(data, at).size()
		}
		if run == mp3Proof {
			_, _ = in.Discard(start)
			return first, true
		}
	}
	return 0, false
}

// mp3Source cuts the stream into frames itself and hands them to the library one by one. That
// keeps memory constant, lets it go on after damage, and shows when the last frame is cut off.
type mp3Source struct {
	in             *bufio.Reader
	first          mp3Header
	decoder        *mp3.Decoder // nil at first, and after damage
	frame          bytes.Buffer // what the decoder reads
	repacker       repacker
	stereo16       [2 * granuleLen * 4]byte // the library's output, stereo even for a mono file
	block          [2 * granuleLen * 2]float32
	unread         []float32
	samples        int64
	frames, stated int64
	damage         error // the first
}

func openMP3(in *bufio.Reader, first mp3Header) (*Reader, error) {
	switch {
	case first.layer() != layer3:
		return nil, unreadable("an MP2 file", withFFmpeg)
	case first.rate() == 8000: // its bands are like those of no rate that the library knows
		return nil, unreadable("an MP3 file at 8000 Hz", withFFmpeg)
	}
	return newReader(first.rate(), first.channels(), &mp3Source{in: in, first: first})
}

func (m *mp3Source) read(out []float32) (int, error) {
	for len(m.unread) == 0 {
		frame, err := m.nextFrame()
		if errors.Is(err, io.EOF) {
			return 0, m.ending()
		} else if err != nil {
			return 0, err
		}
		if contain(func() error { return m.decode(frame) }) != nil {
			m.decoder = nil
			m.noteDamage()
		}
	}
	n := copy(out, m.unread)
	m.unread = m.unread[n:]
	return n, nil
}

func (m *mp3Source) ending() error {
	if m.damage == nil && m.frames < m.stated {
		frameSeconds := float64(m.first.samples()) / float64(m.first.rate())
		return cutOff(float64(m.frames)*frameSeconds, float64(m.stated)*frameSeconds)
	}
	return cmp.Or(m.damage, io.EOF)
}

func (m *mp3Source) noteDamage() {
	if m.damage == nil {
		m.damage = damaged(float64(m.samples) / float64(m.first.rate()))
	}
}

// nextFrame passes over tags and other bytes between frames. After such bytes, it believes a
// header only if another follows it. Another file is io.EOF.
func (m *mp3Source) nextFrame() ([]byte, error) {
	head, _ := m.in.Peek(mp3HeaderLen)
	frameBegins, tagBegins := bytes.HasPrefix(head, []byte{0xFF}), isMP3Trailer(head)
	for skipped := 0; ; skipped++ {
		frame := m.peekFrame(skipped == 0)
		var err error
		if frame == nil {
			err = skipByte(m.in)
		}
		if frame == nil && err == nil {
			continue
		}
		audioFollows := m.in.Buffered() > 0
		if skipped > 0 && (frameBegins || audioFollows && !tagBegins) {
			m.noteDamage()
		}
		if err != nil {
			return nil, err
		}
		return m.take(frame)
	}
}

// isMP3Trailer reports whether head begins a tag or padding, such as may follow the last frame.
func isMP3Trailer(head []byte) bool {
	return slices.ContainsFunc([]string{"TAG", "APET", "LYRI", "\x00\x00\x00\x00"}, func(start string) bool {
		return bytes.HasPrefix(head, []byte(start))
	})
}

// peekFrame returns the whole frame that comes next, or nil.
func (m *mp3Source) peekFrame(inStep bool) []byte {
	head, _ := m.in.Peek(mp3HeaderLen)
	h := mp3HeaderAt(head, 0)
	if !h.continues(m.first) {
		return nil
	}
	data, _ := m.in.Peek(h.size() + mp3HeaderLen)
	if len(data) < h.size() || !inStep && !mp3HeaderAt(data, h.size()).continues(m.first) {
		return nil
	}
	return data[:h.size()]
}

func (m *mp3Source) take(frame []byte) ([]byte, error) {
	if stated := statedFrames(frame); stated > 0 {
		if m.frames > 0 {
			return nil, io.EOF
		}
		m.stated = stated
	}
	m.frames++
	_, err := m.in.Discard(len(frame))
	return frame, err
}

func (m *mp3Source) decode(frame []byte) (err error) {
	m.frame.Reset()
	m.frame.Write(m.repacker.repack(frame))
	if m.decoder == nil {
		if m.decoder, err = mp3.NewDecoder(&m.frame); err != nil {
			return err
		}
	}
	samples := m.first.samples()
	if _, err := io.ReadFull(m.decoder, m.stereo16[:samples*4]); err != nil {
		return err
	}
	m.unread = m.block[:samples*2]
	fromSigned16(m.unread, m.stereo16[:])
	if m.first.channels() == 1 {
		m.unread = Extract(m.unread, m.unread, 0, 2)
	}
	m.samples += int64(samples)
	return nil
}

// repacker works round a fault of the library: at 22,050 Hz and half of the bit rates it takes a
// padded frame to be a byte shorter than it is. A frame's data may begin in the frames before it,
// so the lost byte garbles what follows. From the first such frame on, each is rewritten as an
// unpadded frame of the largest size, with its data gathered at its own start.
//
// The library also refuses MPEG 2.5. At 11,025 and 12,000 Hz that has the bands of MPEG 2 at
// 16,000 Hz, so each frame is rewritten as one of those.
type repacker struct {
	active    bool
	reservoir []byte // the latest data bytes of earlier frames
}

func (r *repacker) repack(frame []byte) []byte {
	const (
		maxReach          = 255 // bytes before its frame at which data may begin
		topBitRate        = 14  // as a header codes it
		bitRateAndPadding = 15<<12 | 1<<9
		versionAndRate    = 3<<19 | 3<<10
		mpeg2At16kHz      = mpeg2<<19 | 2<<10
	)
	h := mp3HeaderAt(frame, 0)
	sideStart, dataStart := h.sideInfo()
	if h.rate() != 22_050 && h.version() != mpeg25 || len(frame) < dataStart {
		return frame
	}
	r.reservoir = r.reservoir[max(0, len(r.reservoir)-maxReach):]
	begin := max(0, len(r.reservoir)-int(frame[sideStart])) // main_data_begin counts backwards
	r.reservoir = append(r.reservoir, frame[dataStart:]...)
	librarySize := (144*h.bitRate()/h.rate() + h.padding()) / 2
	r.active = r.active || librarySize != h.size() || h.version() == mpeg25
	if !r.active {
		return frame
	}
	if h.version() == mpeg25 {
		h = h&^versionAndRate | mpeg2At16kHz
	}
	h = h&^bitRateAndPadding | topBitRate<<12
	out := make([]byte, h.size())
	copy(out, frame[:dataStart])
	binary.BigEndian.PutUint32(out, uint32(h))
	out[sideStart] = 0
	copy(out[dataStart:], r.reservoir[begin:])
	return out
}
