package audiofile

import (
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

// au reads the sample bytes of a Sun AU stream. Nothing follows them, so the stated length serves
// only to tell that some are missing.
type au struct {
	in io.Reader
	layout
	stated, got int64
}

func openAU(in io.Reader) (*Reader, error) {
	var header [auHeaderLen]byte
	if _, err := io.ReadFull(in, header[:]); err != nil {
		return nil, err
	}
	a := &au{in: in}
	var order binary.ByteOrder = binary.LittleEndian
	if header[0] == '.' {
		order, a.bigEndian = binary.BigEndian, true
	}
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
	n, err := a.in.Read(p)
	a.got += int64(n)
	if errors.Is(err, io.EOF) && a.got < a.stated {
		err = a.cutOff(a.got, a.stated)
	}
	return n, err
}
