package console

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"markspace/ax25"
)

const (
	maxScrollback = 2000 // lines of one connection
	maxLineBytes  = 1024 // a longer line is broken
	tabStop       = 8
)

// voice is who wrote a line of a connection.
type voice uint8

const (
	theirs voice = iota
	ours
	linkNews
)

// line is text that is safe to print.
type line struct {
	voice  voice
	prompt string // what the far station had left on the line that we typed on
	text   string
}

// scrollback turns a connection's bytes into lines. The far station can never move the cursor.
type scrollback struct {
	lines   []line
	open    []byte // received since the last line end
	afterCR bool
}

// receive takes bytes from the far station, and returns the lines that they complete.
// CR, LF and CR LF each end one line, wherever the frames were cut.
func (s *scrollback) receive(data []byte) (done []line) {
	for _, b := range data {
		switch {
		case b == '\n' && s.afterCR:
		case b == '\r' || b == '\n':
			done = append(done, s.add(line{text: s.takeOpen()}))
		default:
			if len(s.open) >= maxLineBytes && (utf8.RuneStart(b) || len(s.open) >= maxLineBytes+utf8.UTFMax) {
				done = append(done, s.add(line{text: s.takeOpen()}))
			}
			s.open = append(s.open, b)
		}
		s.afterCR = b == '\r'
	}
	return done
}

// typed adds a line of ours, after the far station's prompt if it left one.
func (s *scrollback) typed(text []byte) line {
	return s.add(line{voice: ours, prompt: s.takeOpen(), text: readable(text, false)})
}

// news adds a line about the link itself.
func (s *scrollback) news(text string) (done []line) {
	if len(s.open) > 0 {
		done = append(done, s.add(line{text: s.takeOpen()}))
	}
	return append(done, s.add(line{voice: linkNews, text: "*** " + safe(text)}))
}

func (s *scrollback) takeOpen() string {
	text := readable(s.open, false)
	s.open = s.open[:0]
	return text
}

func (s *scrollback) add(l line) line {
	if len(s.lines) == maxScrollback {
		s.lines = slices.Delete(s.lines, 0, 1)
	}
	s.lines = append(s.lines, l)
	return l
}

// tail returns the last n lines, with the open one, a prompt perhaps, at the end.
func (s *scrollback) tail(n int) []line {
	lines := slices.Clone(s.lines[max(0, len(s.lines)-n):])
	if len(s.open) > 0 {
		lines = append(lines, line{text: readable(s.open, true)})
	}
	return lines
}

// readable takes a line as UTF-8 if all of it is, and otherwise as the CP437 of old bulletin
// boards, two bytes of whose box drawing can pass for UTF-8. An open line may end in mid-character.
func readable(raw []byte, open bool) string {
	if open {
		for cut := max(0, len(raw)-utf8.UTFMax+1); cut < len(raw); cut++ {
			if !utf8.FullRune(raw[cut:]) && utf8.Valid(raw[:cut]) {
				raw = raw[:cut]
			}
		}
	}
	if !utf8.Valid(raw) {
		var decoded []byte
		for _, b := range raw {
			decoded = utf8.AppendRune(decoded, charmap.CodePage437.DecodeByte(b))
		}
		raw = decoded
	}
	var text string
	for i, part := range bytes.Split(raw, []byte{'\t'}) {
		if i > 0 {
			text += strings.Repeat(" ", tabStop-utf8.RuneCountInString(text)%tabStop)
		}
		kept := bytes.TrimRight(part, " ") // Escape would spell out a final space
		text += ax25.Escape(kept) + strings.Repeat(" ", len(part)-len(kept))
	}
	return text
}
