package hayes

import (
	"bytes"
	"time"
)

// maxCommand is the longest command line. V.250 asks for 40 characters.
const maxCommand = 255

// editorPause of silence begins a new line, so that stray letters do not spoil the next command.
const editorPause = time.Second

// editor gathers a command line. Noise before AT is ignored, but AT after other words is no
// command: the rest of a file, after a call has dropped, must not answer with its "meet at a".
type editor struct {
	letters  int  // on this line so far
	before   byte // the last one typed
	typedAt  time.Time
	open     bool   // AT has been typed
	line     []byte // after the AT; one byte past maxCommand marks it as too long
	previous []byte // for A/
	ranLine  bool   // the last byte ran a command
}

// endsLine reports whether b is only the rest of a command's CR LF, which is neither data nor a
// key that gives up a call.
func (e *editor) endsLine(b byte) bool {
	rest := e.ranLine && (b == '\n' || b == 0)
	e.ranLine = false
	return rest
}

// add takes one byte, and reports whether previous is now a line to run.
func (e *editor) add(now time.Time, b byte) (run bool) {
	const del = 0x7F
	if b &= 0x7F; b >= 'a' && b <= 'z' { // the top bit may be parity
		b -= 'a' - 'A'
	}
	afterA := e.before == 'A' && e.letters == 1
	if b == '\r' || b == '\n' || now.Sub(e.typedAt) > editorPause && !afterA {
		e.letters = 0
	}
	if e.before, e.typedAt = b, now; b >= 'A' && b <= 'Z' {
		e.letters++
	}
	switch {
	case !e.open:
		e.open, e.line = afterA && b == 'T', nil
		if e.ranLine = afterA && b == '/'; e.ranLine {
			e.letters = 0
		}
	case b == '\r' || b == '\n':
		e.open, e.previous, e.ranLine = false, e.line, true
	case len(e.line) > maxCommand: // bytes were lost, so no editing can mend it
	case b == '\b' || b == del:
		e.line = e.line[:max(0, len(e.line)-1)]
	default:
		e.line = append(e.line, b)
	}
	return e.ranLine
}

// escape watches the data for a pause, three escape characters, and another pause.
type escape struct {
	last  time.Time // when the latest byte came
	count int       // escape characters in a row, since a pause
}

func (e *escape) add(now time.Time, data []byte, p profile) {
	const disabledFrom = 128
	for _, b := range data {
		switch paused := now.Sub(e.last) >= p.guardTime(); {
		case b != p.registers[regEscape] || b >= disabledFrom:
			e.count = 0
		case paused && (e.count == 0 || p.guardTime() > 0):
			e.count = 1
		case e.count > 0:
			e.count++
		}
		e.last = now
	}
}

func (e *escape) complete(now time.Time, p profile) bool {
	return e.count == 3 && now.Sub(e.last) >= p.guardTime()
}

// IsCommand reports whether a line that a person typed at the console is meant for the modem,
// rather than text that happens to begin with "at".
func IsCommand(text []byte) bool {
	text = bytes.TrimSpace(text)
	return bytes.HasPrefix(text, []byte("AT")) || bytes.EqualFold(text, []byte("A/")) ||
		bytes.HasPrefix(text, []byte("at")) && !bytes.Contains(text, []byte(" "))
}
