// Package mailbox is a TNC's mailbox: mail and bulletins on the disk, and the dialogue with callers.
// Of this module it may import only config, ax25, air, heard, links, lock, part, session, task and yapp.
package mailbox

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
)

const (
	formatLine = "markspace mail 1"
	maxSubject = 80 // bytes
)

// Header is a message without its text. Its callsigns have no SSID, since nodes change that.
type Header struct {
	Number   int
	Bulletin bool // anyone may read it
	Unread   bool // private, and not yet read by its addressee
	From, To string
	At       time.Time
	Subject  string
	Size     int // bytes of text
}

// Mail is one message. Its lines end with LF. Its subject and text hold no other control character
// but a tab, and are otherwise bytes as they were sent.
type Mail struct {
	Header
	Text []byte
}

// fileName holds all that decides who may see a message, so listing opens only the files that it shows.
func (h Header) fileName() string {
	state := "read"
	if h.Bulletin {
		state = "bulletin"
	} else if h.Unread {
		state = "new"
	}
	return fmt.Sprintf("%06d-%s-%s-%s.txt", h.Number, state, h.From, h.To)
}

// parseFileName takes only what fileName writes. It runs for every message at start, so it uses no regexp.
func parseFileName(name string) (h Header, ok bool) {
	const leastDigits, mostDigits = 6, 9
	rest, isText := strings.CutSuffix(name, ".txt")
	digits, rest, _ := strings.Cut(rest, "-")
	state, rest, _ := strings.Cut(rest, "-")
	h.From, h.To, _ = strings.Cut(rest, "-")
	number, err := strconv.ParseUint(digits, 10, 31)
	h.Number, h.Bulletin, h.Unread = int(number), state == "bulletin", state == "new"
	numbered := err == nil && (len(digits) == leastDigits || len(digits) > leastDigits && len(digits) <= mostDigits && digits[0] != '0')
	return h, isText && numbered && (h.Bulletin || h.Unread || state == "read") && ax25.Addr{Call: h.From}.Regular() && ax25.Addr{Call: h.To}.Regular()
}

func (m Mail) encode() []byte {
	return fmt.Appendf(nil, "%s\nFrom: %s\nTo: %s\nDate: %s\nSubject: %s\n\n%s",
		formatLine, m.From, m.To, m.At.UTC().Format(time.RFC3339), m.Subject, m.Text)
}

// decode completes the header that the file's name gave.
func decode(h Header, file []byte) (Mail, error) {
	head, text, whole := bytes.Cut(file, []byte("\n\n"))
	fields := strings.Split(string(head), "\n")
	if fields[0] != formatLine || !whole {
		return Mail{Header: h}, errors.New("its file is damaged, or from a newer markspace")
	}
	m := Mail{Header: h, Text: tame(text)}
	for _, field := range fields[1:] {
		switch name, value, _ := strings.Cut(field, ": "); name {
		case "Date":
			m.At, _ = time.Parse(time.RFC3339, value) // the text matters more
		case "Subject":
			m.Subject = string(tame([]byte(value)))
		}
	}
	m.Size = len(m.Text)
	return m, nil
}

// tame spells out the control characters that would drive a reader's terminal.
func tame(text []byte) (tamed []byte) {
	for i := 0; i < len(text); i++ {
		isC1 := text[i] == 0xC2 && i+1 < len(text) && text[i+1]&0xE0 == 0x80 // as UTF-8
		switch b := text[i]; {
		case isC1:
			tamed = fmt.Appendf(tamed, "<0x%02x><0x%02x>", b, text[i+1])
			i++
		case b < ' ' && b != '\n' && b != '\t', b == 0x7F:
			tamed = fmt.Appendf(tamed, "<0x%02x>", b)
		default:
			tamed = append(tamed, b)
		}
	}
	return tamed
}

// Address returns a message from one station to another, or a bulletin if to is a word such as ALL,
// which has no digit and so is no callsign.
func Address(from ax25.Addr, to string) (Mail, error) {
	addressee, err := ax25.ParseAddr(to)
	switch {
	case strings.Contains(to, "@"):
		return Mail{}, errors.New("this mailbox forwards nothing: leave out the @ and what follows")
	case err != nil || !addressee.Regular():
		return Mail{}, errors.New("give a callsign, or ALL for a bulletin")
	case !from.Regular():
		return Mail{}, errors.New("mail needs a sender's callsign")
	}
	return Mail{Header: Header{From: from.Call, To: addressee.Call, Bulletin: !strings.ContainsAny(addressee.Call, "0123456789")}}, nil
}

func (h Header) concerns(call string) bool { return h.From == call || !h.Bulletin && h.To == call }

// Summary is the message's line in a list.
func (h Header) Summary() string {
	kind := "P "
	if h.Bulletin {
		kind = "B "
	} else if h.Unread {
		kind = "PN"
	}
	return fmt.Sprintf("%5d %s %5d %-6s %-6s %s %s", h.Number, kind, h.Size, h.To, h.From, h.At.UTC().Format("2006-01-02"), h.Subject)
}

// Heading names the columns of Summary.
const Heading = "  Msg Ty  Size To     From   Date       Subject"

// String is the whole message, for reading.
func (m Mail) String() string {
	return fmt.Sprintf("Message %d from %s to %s, %s\nSubject: %s\n\n%s", m.Number, m.From, m.To, m.At.UTC().Format("2006-01-02 15:04Z"), m.Subject, m.Text)
}
