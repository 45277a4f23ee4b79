package audiofile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

const auHeaderLen = 24

var auEncodings = map[uint32]encoding{
	1: muLaw, 2: signed8, 3: signed16, 4: signed24, 5: signed32, 6: ieee32, 7: ieee64, 27: aLaw,
}

// isAU knows the standard big-endian form, and the little-endian ones of libsndfile and DEC.
func isAU(head []byte) bool {
	return len(head) >= 4 && slices.Contains([]string{".snd", "dns.", "\x00ds."}, string(head[:4]))
}

// isSoundAUHeader is a stricter test than isAU, for a header in the midst of samples.
func isSoundAUHeader(head []byte) bool {
	if len(head) < auHeaderLen || !isAU(head) {
		return false
	}
	order := auOrder(head)
	return auEncodings[order.Uint32(head[12:])] != 0 && order.Uint32(head[20:]) <= MaxChannels
}

func auOrder(header []byte) binary.ByteOrder {
	if header[0] == '.' {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// au reads the sample bytes of a Sun AU stream. Only another file may follow them, so the stated
// length serves to look for one, and to tell that some are missing.
type au struct {
	in    *bufio.Reader
	magic string
	layout
	stated, got int64
}

func openAU(in *bufio.Reader) (*Reader, error) {
	var header [auHeaderLen]byte
	if _, err := io.ReadFull(in, header[:]); err != nil {
		return nil, err
	}
	a := &au{in: in, magic: string(header[:4])}
	order := auOrder(header[:])
	a.bigEndian = order == binary.BigEndian
	offset, size, code := int64(order.Uint32(header[4:])), int64(order.Uint32(header[8:])), order.Uint32(header[12:])
	a.encoding, a.rate, a.channels = auEncodings[code], int(order.Uint32(header[16:])), int(order.Uint32(header[20:]))
	if a.encoding == 0 {
		return nil, unreadable(fmt.Sprintf("an AU file of encoding %d", code), withSox)
	}
	if !isPlaceholder(size) {
		a.stated = size
	}
	if _, err := io.CopyN(io.Discard, in, max(0, offset-auHeaderLen)); err != nil {
		return nil, err
	}
	return newPCMReader(a, a.layout)
}

func (a *au) Read(p []byte) (int, error) {
	if left := a.stated - a.got; left > 0 {
		p = p[:min(int64(len(p)), left)]
	} else if left == 0 && a.stated > 0 && atFileOrMP3(a.in) {
		return 0, io.EOF
	}
	n, err := readSamples(a.in, p, a.magic)
	a.got += int64(n)
	if errors.Is(err, io.EOF) && a.got < a.stated {
		err = a.cutOff(a.got, a.stated)
	}
	return n, err
}
