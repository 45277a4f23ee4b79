package session

import (
	"bytes"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"markspace/ax25"
	"markspace/station/control"
)

const (
	maxLineBytes = 1024 // a longer line is broken
	tabStop      = 8
)

// scrollback turns a connection's bytes into lines. The far station can never move the cursor.
type scrollback struct {
	lines   []control.Line
	total   int    // lines so far, with those that have gone
	open    []byte // received since the last line end
	afterCR bool
}

// receive takes bytes from the far station, and returns the lines that they complete.
// CR, LF and CR LF each end one line, wherever the frames were cut.
func (s *scrollback) receive(data []byte) (done []control.Line) {
	for _, b := range data {
		switch {
		case b == '\n' && s.afterCR:
		case b == '\r' || b == '\n':
			done = append(done, s.add(control.Line{Voice: control.Theirs, Text: s.takeOpen()}))
		default:
			if len(s.open) >= maxLineBytes && (utf8.RuneStart(b) || len(s.open) >= maxLineBytes+utf8.UTFMax) {
				done = append(done, s.add(control.Line{Voice: control.Theirs, Text: s.takeOpen()}))
			}
			s.open = append(s.open, b)
		}
		s.afterCR = b == '\r'
	}
	return done
}

// typed adds a line of ours, after the far station's prompt if it left one.
func (s *scrollback) typed(text []byte) control.Line {
	return s.add(control.Line{Voice: control.Ours, Prompt: s.takeOpen(), Text: readable(text, false)})
}

// news adds a line about the link itself.
func (s *scrollback) news(text string) (done []control.Line) {
	if len(s.open) > 0 {
		done = append(done, s.add(control.Line{Voice: control.Theirs, Text: s.takeOpen()}))
	}
	return append(done, s.add(control.Line{Voice: control.News, Text: "*** " + control.Safe(text)}))
}

func (s *scrollback) takeOpen() string {
	text := readable(s.open, false)
	s.open = s.open[:0]
	return text
}

func (s *scrollback) add(l control.Line) control.Line {
	if len(s.lines) == control.MaxScrollback {
		s.lines = slices.Delete(s.lines, 0, 1)
	}
	l.At = time.Now()
	s.lines = append(s.lines, l)
	s.total++
	return l
}

// since returns the lines that are kept of those after the first so many.
func (s *scrollback) since(total int) []control.Line {
	return slices.Clone(s.lines[max(0, len(s.lines)-(s.total-total)):])
}

// unfinished returns what has come since the last line end, a prompt perhaps.
func (s *scrollback) unfinished() string { return readable(s.open, true) }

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
