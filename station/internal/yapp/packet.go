// Package yapp moves files over a connection with YAPP 1.1 (WA7MBL), and with the checksums and resume
// of YAPP-C (FC1EBN). Of this module it may import ax25, ax25/link and links.
package yapp

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A packet's first byte. The second is a length, except in those of two bytes.
const (
	soh = 0x01 // header
	stx = 0x02 // data
	etx = 0x03
	eot = 0x04
	enq = 0x05
	ack = 0x06
	dle = 0x10 // text to show
	nak = 0x15 // refusal, or resume
	can = 0x18 // cancel
)

// kind is what a packet means. For a packet of two bytes it is those bytes.
type kind string

// Offer is the packet with which a sender begins.
const Offer = "\x05\x01"

const (
	offer          kind = Offer
	ready          kind = "\x06\x01"
	sendPlain      kind = "\x06\x02"
	gotFile        kind = "\x06\x03"
	gotAll         kind = "\x06\x04"
	gotCancel      kind = "\x06\x05"
	sendChecksums  kind = "\x06\x06"
	endOfFile      kind = "\x03\x01"
	endOfAll       kind = "\x04\x01"
	header         kind = "header"
	data           kind = "data"
	damagedData    kind = "damaged data"
	text           kind = "text"
	refusal        kind = "refusal"
	resume         kind = "resume"
	cancel         kind = "cancel"
	stray          kind = "stray" // a byte that begins no packet
	maxCountedBody      = 255
)

type packet struct {
	kind kind
	body []byte
}

// lengthOf says how long the packet that begins with start is, as far as start shows.
func lengthOf(start []byte, checksums bool) int {
	if len(start) == 0 || !slices.Contains([]byte{soh, stx, etx, eot, enq, ack, dle, nak, can}, start[0]) {
		return 1
	}
	if len(start) == 1 {
		return 2
	}
	n := int(start[1])
	switch start[0] {
	case stx:
		if n == 0 {
			n = 256
		}
		if checksums {
			n++
		}
		return 2 + n
	case soh, dle, nak, can:
		return 2 + n
	}
	return 2
}

// parse takes one whole packet, as lengthOf measures it.
func parse(whole []byte, checksums bool) packet {
	if len(whole) == 1 {
		return packet{stray, whole}
	}
	body := whole[2:]
	switch whole[0] {
	case soh:
		return packet{header, body}
	case stx:
		if !checksums {
			return packet{data, body}
		}
		if last := len(body) - 1; checksum(body[:last]) == body[last] {
			return packet{data, body[:last]}
		}
		return packet{kind: damagedData}
	case dle:
		return packet{text, body}
	case can:
		return packet{cancel, body}
	case nak:
		if rest, resumes := bytes.CutPrefix(body, []byte("R\x00")); resumes {
			return packet{resume, rest}
		}
		return packet{refusal, body}
	}
	return packet{kind: kind(whole)}
}

func checksum(data []byte) (sum byte) {
	for _, b := range data {
		sum += b
	}
	return sum
}

// counted makes a packet with a length, and cuts a body that is too long for one.
func counted(first byte, body string) []byte {
	body = body[:min(len(body), maxCountedBody)]
	return append([]byte{first, byte(len(body))}, body...)
}

// Refusal is the packet that turns down an Offer.
func Refusal(why string) []byte { return counted(nak, why) }

func dataPacket(block []byte, checksums bool) []byte {
	p := counted(stx, string(block))
	if checksums {
		p = append(p, checksum(block))
	}
	return p
}

func resumePacket(from int64, checksums bool) []byte {
	body := fmt.Sprintf("R\x00%d\x00", from)
	if checksums {
		body += "C\x00"
	}
	return counted(nak, body)
}

func parseResume(body []byte) (from int64, checksums bool, err error) {
	count, rest, _ := strings.Cut(string(body), "\x00")
	from, err = parseCount(count)
	return from, strings.HasPrefix(rest, "C"), err
}

func parseCount(digits string) (int64, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(digits), 10, 62)
	return int64(n), err
}

// Header describes a file.
type Header struct {
	Name     string
	Size     int64     // bytes
	Modified time.Time // zero if the sender gave none, which also means that it has no checksums
}

func (h Header) packet() []byte {
	const maxName = 200 // bytes, which leaves room for the rest
	return counted(soh, fmt.Sprintf("%s\x00%d\x00%08X\x00", h.Name[:min(len(h.Name), maxName)], h.Size, dosTime(h.Modified)))
}

// parseHeader gives the file a name that is safe on any disk and any screen.
func parseHeader(body []byte) (h Header, err error) {
	fields := strings.Split(string(body), "\x00")
	if len(fields) > 1 {
		h.Size, err = parseCount(fields[1])
	}
	if len(fields) < 2 || err != nil {
		return h, errors.New("the file's header gives no size")
	}
	h.Name = safeName(fields[0])
	if len(fields) > 2 {
		if stamp, err := strconv.ParseUint(fields[2], 16, 32); err == nil {
			h.Modified = fromDOSTime(uint32(stamp))
		}
	}
	return h, nil
}

// dosTime packs local time: 7 bits of years from 1980, then 4, 5, 5 and 6 bits, and 5 of seconds/2.
func dosTime(t time.Time) uint32 {
	t = t.Local()
	year := min(max(t.Year()-1980, 0), 127)
	return uint32(year)<<25 | uint32(int(t.Month())<<21|t.Day()<<16|t.Hour()<<11|t.Minute()<<5|t.Second()/2)
}

func fromDOSTime(stamp uint32) time.Time {
	field := func(shift, bits int) int { return int(stamp >> shift & (1<<bits - 1)) }
	return time.Date(1980+field(25, 7), time.Month(field(21, 4)), field(16, 5), field(11, 5), field(5, 6), 2*field(0, 5), 0, time.Local)
}
