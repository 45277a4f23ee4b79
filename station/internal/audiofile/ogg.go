package audiofile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"markspace/station/internal/audiofile/vorbis"
)

// A page of Ogg (RFC 3533) is a header, the lengths of up to 255 segments, and those segments.
// A segment shorter than fullSegment ends a packet.
const (
	oggMagic       = "OggS\x00"
	oggStart       = oggMagic + "\x02" // of a first page
	pageHeaderLen  = 27
	fullSegment    = 255
	longestPage    = pageHeaderLen + 255*(1+fullSegment)
	longestPacket  = 1 << 20 // the rest is dropped: only tags with a picture come near it
	flagContinues  = 1
	flagFirstPage  = 2
	flagLastPage   = 4
	pageChecksumAt = 22
)

// oggPage is a whole page, or the start of one that is cut off.
type oggPage []byte

func (p oggPage) has(flag byte) bool { return p[5]&flag != 0 }
func (p oggPage) serial() uint32     { return binary.LittleEndian.Uint32(p[14:]) }
func (p oggPage) number() uint32     { return binary.LittleEndian.Uint32(p[18:]) }
func (p oggPage) bodyAt() int        { return pageHeaderLen + int(p[pageHeaderLen-1]) }

// pageCRCs is the table of a CRC-32 taken from the high bit down, which hash/crc32 does not do.
var pageCRCs = func() (table [256]uint32) {
	for i := range table {
		crc := uint32(i) << 24
		for range 8 {
			crc = crc<<1 ^ crc>>31*0x04C11DB7
		}
		table[i] = crc
	}
	return table
}()

func (p oggPage) checksum() (crc uint32) {
	for i, b := range p {
		if i >= pageChecksumAt && i < pageChecksumAt+4 {
			b = 0
		}
		crc = crc<<8 ^ pageCRCs[byte(crc>>24)^b]
	}
	return crc
}

// peekPage returns the page that comes next, or nil if none does or it is damaged.
func peekPage(in *bufio.Reader) (page oggPage, whole bool) {
	page, err := in.Peek(pageHeaderLen)
	if err != nil || !bytes.HasPrefix(page, []byte(oggMagic)) {
		return nil, false
	}
	if page, err = in.Peek(page.bodyAt()); err != nil {
		return nil, false
	}
	size := len(page)
	for _, length := range page[pageHeaderLen:] {
		size += int(length)
	}
	page, _ = in.Peek(size)
	if len(page) == size && page.checksum() == binary.LittleEndian.Uint32(page[pageChecksumAt:]) {
		return page, true
	}
	if joined := bytes.Index(page[page.bodyAt():], []byte(oggStart)); joined >= 0 {
		return page[:page.bodyAt()+joined], false
	}
	if len(page) == size {
		return nil, false
	}
	return page, false
}

// oggSource decodes the first Vorbis stream of an Ogg file, and passes over damaged pages.
type oggSource struct {
	in      *bufio.Reader
	decoder *vorbis.Decoder
	unread  []float32
	values  int64 // given so far
	damage  error // the first

	serial, nextPage uint32
	started          bool // the first pages of all streams are past
	ended            bool
	page             []byte
	lengths, body    []byte // what is left of page
	packet           []byte
	headless         bool // the start of packet was lost
}

func openOgg(in *bufio.Reader) (*Reader, error) {
	o := &oggSource{in: in}
	for {
		if _, err := in.Peek(pageHeaderLen + 1); err != nil {
			return nil, err
		}
		page, whole := peekPage(in)
		if page != nil && !whole {
			return nil, io.ErrUnexpectedEOF
		}
		if page == nil || !page.has(flagFirstPage) {
			return nil, unreadable("an Ogg file with no Vorbis header (Opus, perhaps)", withFFmpeg)
		}
		if vorbis.IsIdentification(page[page.bodyAt():]) {
			o.serial, o.nextPage = page.serial(), page.number()
			break
		}
		_, _ = in.Discard(len(page))
	}
	var headers [3][]byte // identification, tags and set-up
	for i := range headers {
		packet, err := o.nextPacket()
		if err != nil {
			return nil, err
		}
		headers[i] = bytes.Clone(packet)
	}
	var err error
	if o.decoder, err = vorbis.NewDecoder(headers[0], headers[2]); err != nil {
		return nil, unreadable("an Ogg Vorbis file with "+err.Error(), withFFmpeg)
	}
	return newReader(o.decoder.Rate, o.decoder.Channels, o)
}

func (o *oggSource) read(out []float32) (int, error) {
	for len(o.unread) == 0 {
		packet, err := o.nextPacket()
		if errors.Is(err, io.EOF) {
			return 0, cmp.Or(o.damage, err)
		} else if err != nil {
			return 0, err
		}
		if o.unread, err = o.decoder.Decode(packet); err != nil {
			o.noteDamage()
		}
		o.values += int64(len(o.unread))
	}
	n := copy(out, o.unread)
	o.unread = o.unread[n:]
	return n, nil
}

func (o *oggSource) noteDamage() {
	if o.damage == nil && o.decoder != nil {
		o.damage = damaged(float64(o.values) / float64(o.decoder.Channels) / float64(o.decoder.Rate))
	}
}

func (o *oggSource) nextPacket() ([]byte, error) {
	o.packet = o.packet[:0]
	for {
		for len(o.lengths) == 0 || int(o.lengths[0]) > len(o.body) {
			if err := o.turnPage(); err != nil {
				return nil, err
			}
		}
		length := int(o.lengths[0])
		if len(o.packet) < longestPacket {
			o.packet = append(o.packet, o.body[:length]...)
		}
		o.lengths, o.body = o.lengths[1:], o.body[length:]
		if length < fullSegment {
			if !o.headless {
				return o.packet, nil
			}
			o.packet, o.headless = o.packet[:0], false
		}
	}
}

// turnPage takes the stream's next page. It stops at the end of the input, or where another file begins.
func (o *oggSource) turnPage() error {
	for {
		page, whole := peekPage(o.in)
		if page == nil || o.started && page.has(flagFirstPage) {
			if err := skipByte(o.in); err != nil {
				if !o.ended {
					o.noteDamage()
				}
				return err
			}
			continue
		}
		o.page = append(o.page[:0], page...)
		page = o.page
		_, _ = o.in.Discard(len(page))
		o.started = o.started || !page.has(flagFirstPage)
		if page.serial() != o.serial {
			continue
		}
		if page.number() != o.nextPage {
			o.noteDamage()
			o.packet, o.headless = o.packet[:0], page.has(flagContinues)
		}
		o.nextPage, o.ended = page.number()+1, whole && page.has(flagLastPage)
		o.lengths, o.body = page[pageHeaderLen:page.bodyAt()], page[page.bodyAt():]
		return nil
	}
}
