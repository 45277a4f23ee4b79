package audiofile

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

const (
	riffHeaderLen  = 12
	chunkHeaderLen = 8
	longestFormat  = 40 // the extensible one; no more of any chunk is looked at

	tagPCM        = 1
	tagMSADPCM    = 2
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagIMA        = 0x11
	tagExtensible = 0xFFFE

	// unknownLen is what sox writes for a length that it cannot know.
	unknownLen = 0x7FFFF000
)

var compressedTags = map[uint16]string{
	0x31: "GSM 6.10", 0x50: "MPEG", 0x55: "MP3", 0xFF: "AAC",
}

// trailers are chunks that recorders append without always counting them in the RIFF length.
var trailers = []string{"LIST", "id3 ", "ID3 ", "cue ", "bext", "iXML", "smpl", "JUNK", "auxi", "_PMX"}

func isWAV(head []byte) bool {
	return len(head) >= riffHeaderLen && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4]))
}

// wav reads the sample bytes of a WAV stream. It does not trust the stated length: a recorder
// that was interrupted, writes to a pipe or passes 4 GB leaves it wrong.
type wav struct {
	in    *bufio.Reader
	order binary.ByteOrder
	layout
	adpcm    *adpcmCodec // in place of the layout's encoding
	blockLen int         // bytes, of ADPCM
	magic    string

	stated  int64 // bytes of samples, by the header
	left    int64 // of those, not yet read
	after   int64 // bytes that the RIFF length claims after the samples
	unsized bool  // the samples run to the end of the input
}

func openWAV(in *bufio.Reader) (*Reader, error) {
	w := &wav{in: in}
	if err := w.readHeader(); err != nil {
		return nil, err
	}
	if w.adpcm != nil {
		return newReader(w.rate, w.channels, &adpcm{in: w, codec: w.adpcm, channels: w.channels, block: make([]byte, w.blockLen)})
	}
	return newPCMReader(w, w.layout)
}

// readHeader reads up to the first sample.
func (w *wav) readHeader() error {
	var riff [riffHeaderLen]byte
	if _, err := io.ReadFull(w.in, riff[:]); err != nil {
		return err
	}
	w.order, w.magic = binary.LittleEndian, string(riff[:4])
	if w.magic == "RIFX" {
		w.order, w.bigEndian = binary.BigEndian, true
	}
	w.after = int64(w.order.Uint32(riff[4:])) - 4
	for {
		var header [chunkHeaderLen]byte
		if _, err := io.ReadFull(w.in, header[:]); err != nil {
			return err
		}
		id, size := string(header[:4]), int64(w.order.Uint32(header[4:]))
		w.after -= chunkHeaderLen
		if id == "data" {
			return w.startSamples(size)
		}
		if err := w.readChunk(id, size); err != nil {
			return err
		}
	}
}

func (w *wav) readChunk(id string, size int64) error {
	body, err := w.in.Peek(int(min(size, longestFormat)))
	switch {
	case err != nil:
		return err
	case id == "fmt ":
		if err := w.parseFormat(body); err != nil {
			return err
		}
	case id == "ds64" && size >= 16: // the 64-bit lengths of RF64
		w.after += int64(w.order.Uint64(body)) - math.MaxUint32
		w.stated = max(0, int64(w.order.Uint64(body[8:])))
	}
	if _, err := io.CopyN(io.Discard, w.in, size); err != nil {
		return err
	}
	w.after -= size + w.skipPad(size)
	return nil
}

// skipPad passes the zero that follows a chunk of odd size, which some recorders leave out.
func (w *wav) skipPad(size int64) int64 {
	if size%2 == 0 {
		return 0
	}
	if next, _ := w.in.Peek(1); len(next) == 0 || next[0] > ' ' {
		return 0
	}
	n, _ := w.in.Discard(1)
	return int64(n)
}

func (w *wav) parseFormat(body []byte) error {
	if len(body) < 16 {
		return errors.New("this WAV file's format chunk is too short, so it is damaged: copy or record it again")
	}
	tag := w.order.Uint16(body)
	w.channels, w.rate = int(w.order.Uint16(body[2:])), int(w.order.Uint32(body[4:]))
	bytesAnInstant, bits := int(w.order.Uint16(body[12:])), int(w.order.Uint16(body[14:]))
	if tag == tagExtensible && len(body) >= 28 {
		// The tag opens a GUID. Big-endian writers differ on whether it has 16 or 32 bits.
		tag = cmp.Or(w.order.Uint16(body[24:]), w.order.Uint16(body[26:]))
	}
	width := (bits + 7) / 8
	switch {
	case tag == tagPCM && width == 3 && bytesAnInstant == 4*w.channels:
		w.encoding = signed24In32
	case tag == tagPCM && width >= 1 && width <= 4:
		w.encoding = []encoding{unsigned8, signed16, signed24, signed32}[width-1]
	case tag == tagFloat && bits == 32:
		w.encoding = ieee32
	case tag == tagFloat && bits == 64:
		w.encoding = ieee64
	case tag == tagALaw:
		w.encoding = aLaw
	case tag == tagMuLaw:
		w.encoding = muLaw
	case adpcmCodecs[tag] != nil && bits == 4 && bytesAnInstant > adpcmCodecs[tag].headerLen*w.channels:
		w.adpcm, w.blockLen = adpcmCodecs[tag], bytesAnInstant
	default:
		name := cmp.Or(compressedTags[tag], fmt.Sprintf("format 0x%04X, %d-bit", tag, bits))
		return unreadable("a WAV file of "+name+" audio", withFFmpeg)
	}
	return nil
}

func (w *wav) startSamples(size int64) error {
	if w.encoding == 0 && w.adpcm == nil {
		return unreadable("a WAV file with no format chunk before its samples", withFFmpeg)
	}
	if w.stated == 0 || size != math.MaxUint32 {
		w.stated, w.unsized = size, isPlaceholder(size)
	}
	w.left = w.stated
	w.after -= w.stated
	return nil
}

// isPlaceholder reports whether a length is one of those, at about 2 or 4 GB, that mean unknown.
func isPlaceholder(size int64) bool {
	return size >= 0x7FFF0000 && size <= 0x80000000 || size >= 0xFFFF0000
}

func (w *wav) Read(p []byte) (int, error) {
	for !w.unsized && w.left == 0 {
		if err := w.passStatedEnd(); err != nil {
			return 0, err
		}
	}
	if w.unsized {
		return readSamples(w.in, p, w.magic)
	}
	n, err := readSamples(w.in, p[:min(int64(len(p)), w.left)], w.magic)
	w.left -= int64(n)
	if errors.Is(err, io.EOF) && w.adpcm != nil {
		perSecond := float64(w.rate) * float64(w.channels) / 2 // but for the blocks' headers
		err = cutOff(float64(w.stated-w.left)/perSecond, float64(w.stated)/perSecond)
	} else if errors.Is(err, io.EOF) {
		err = w.cutOff(w.stated-w.left, w.stated)
	}
	return n, err
}

// passStatedEnd looks at what follows the stated samples: nothing, other chunks, another
// file joined on, or more samples.
func (w *wav) passStatedEnd() error {
	if atFileOrMP3(w.in) {
		return io.EOF
	}
	next, err := w.in.Peek(1 + riffHeaderLen)
	if len(next) <= chunkHeaderLen {
		_, _ = w.in.Discard(len(next))
		return err
	}
	if !w.isTrailer(next) && !w.isTrailer(next[w.stated%2:]) {
		w.unsized = true
		return nil
	}
	for size := w.stated; ; {
		w.skipPad(size)
		if atFileOrMP3(w.in) {
			return io.EOF
		}
		if next, err = w.in.Peek(riffHeaderLen); err != nil {
			_, _ = w.in.Discard(len(next))
			return err
		}
		size = int64(w.order.Uint32(next[4:]))
		if _, err := io.CopyN(io.Discard, w.in, chunkHeaderLen+size); err != nil {
			return err
		}
	}
}

// isTrailer reports whether next begins a chunk or another file, and so is not more samples.
func (w *wav) isTrailer(next []byte) bool {
	id, size := next[:4], int64(w.order.Uint32(next[4:]))
	printable := !slices.ContainsFunc(id, func(c byte) bool { return c < ' ' || c > '~' })
	return isWAV(next) || slices.Contains(trailers, string(id)) || printable && chunkHeaderLen+size <= w.after
}
