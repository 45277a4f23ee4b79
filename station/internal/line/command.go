package line

import (
	"bytes"
	"fmt"
	"strings"
	"time"
)

// maxCommand is the longest command line. V.250 asks for 40 characters.
const maxCommand = 255

// editorPause of silence begins a new line, so that stray letters do not spoil the next command.
const editorPause = time.Second

// editor gathers a command line. Noise before AT is ignored, but AT after other words is no
// command: the rest of a file, after a call has dropped, must not answer with its "meet at a".
type editor struct {
	letters  int // on this line so far
	before   byte
	typedAt  time.Time
	open     bool // AT has been typed
	tooLong  bool
	line     []byte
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
		e.tooLong = len(e.line) > maxCommand
	case b == '\b' || b == del:
		e.line = e.line[:max(0, len(e.line)-1)]
	case len(e.line) <= maxCommand:
		e.line = append(e.line, b)
	}
	return e.ranLine
}

func (m *Modem) typeCommand(now time.Time, b byte) {
	if m.echo && len(m.out.Reply) == 0 {
		m.out.Echo = append(m.out.Echo, b)
	} else if m.echo { // several lines came at once
		m.out.Reply = append(m.out.Reply, b)
	}
	if !m.editor.add(now, b) {
		return
	}
	rest, outcome := commandLine(bytes.ReplaceAll(m.editor.previous, []byte(" "), nil)), next
	if m.editor.tooLong {
		outcome = refused
	}
	for len(rest) > 0 && outcome == next {
		outcome = m.run(now, &rest)
	}
	switch outcome {
	case next:
		m.result(ok)
	case refused:
		m.result(failed)
	}
}

// outcome is what follows one command of a line.
type outcome uint8

const (
	next     outcome = iota
	refused          // the line ends in ERROR
	underWay         // the line ends, and the call gives the result
)

func nextIf(valid bool) outcome {
	if valid {
		return next
	}
	return refused
}

// commandLine is what is left of a line, in upper case and without spaces.
type commandLine []byte

// letter returns 0 at the end.
func (c *commandLine) letter() (b byte) {
	if len(*c) > 0 {
		b, *c = (*c)[0], (*c)[1:]
	}
	return b
}

// number returns 0 if there is none.
func (c *commandLine) number() (n int) {
	const tooLarge = 1000
	for len(*c) > 0 && (*c)[0] >= '0' && (*c)[0] <= '9' {
		n = min(tooLarge, 10*n+int(c.letter()-'0'))
	}
	return n
}

func (m *Modem) run(now time.Time, rest *commandLine) outcome {
	switch letter := rest.letter(); letter {
	case 'D':
		return m.dial(now, *rest)
	case 'S':
		return m.register(rest.number(), rest)
	case '&':
		return m.extended(now, rest.letter(), rest.number())
	case 'A', 'H', 'O', 'Z':
		n := rest.number()
		if (letter == 'A' || letter == 'O') && len(*rest) > 0 { // words such as "at a cafe" must not go on line
			return refused
		}
		return m.control(now, letter, n)
	default:
		return m.set(letter, rest.number())
	}
}

func (m *Modem) control(now time.Time, letter byte, n int) outcome {
	switch {
	case letter == 'A' && m.state != escaped:
		m.answer(now)
		return underWay
	case letter == 'O' && (m.state == escaped || !m.calls):
		m.connect(now)
		return underWay
	case letter == 'O':
		m.end(noCarrier)
		return underWay
	case letter == 'H' && n == 0:
		m.hangUp()
	case letter == 'H' && n == 1:
		m.state = max(m.state, dialled)
	case letter == 'Z':
		m.hangUp()
		m.profile = newProfile(m.mode)
	default:
		return refused
	}
	return next
}

func (m *Modem) set(letter byte, n int) outcome {
	switches := map[byte]*bool{'E': &m.echo, 'V': &m.verbose, 'Q': &m.quiet}
	switch {
	case switches[letter] != nil && n <= 1:
		*switches[letter] = n == 1
	case letter == 'B' && n < len(standards) && m.state != escaped:
		m.b = n
	case letter == 'I':
		m.inform("markspace " + m.mode.Name)
	default: // the speaker, the set of result codes and the like, which initialisation strings set
		return nextIf(strings.IndexByte("LMNPTWXY", letter) >= 0)
	}
	return next
}

func (m *Modem) extended(now time.Time, letter byte, n int) outcome {
	switch {
	case letter == 'F' && m.state != escaped:
		m.profile = newProfile(m.mode)
	case letter == 'T' && n == 0:
		if m.looped {
			m.hangUp()
		}
	case letter == 'T' && n == 1 && m.state == onHook:
		m.loop(now)
		return underWay
	default: // control lines and flow control, which a pseudo-terminal has none of
		return nextIf(strings.IndexByte("CDKQSW", letter) >= 0)
	}
	return next
}

func (m *Modem) loop(now time.Time) {
	m.order(Order{Action: Loop, Mode: m.dataMode()})
	m.looped, m.ringAt = true, time.Time{}
	m.connect(now)
}

func (m *Modem) register(n int, rest *commandLine) outcome {
	operator := rest.letter()
	if n >= len(m.registers) {
		return refused
	}
	if operator == '?' {
		m.inform(fmt.Sprintf("%03d", m.registers[n]))
		return next
	}
	value := rest.number()
	if operator != '=' || value > 0xFF {
		return refused
	}
	m.registers[n] = byte(value)
	return next
}

func (m *Modem) dial(now time.Time, number []byte) outcome {
	if m.state == escaped {
		return refused
	}
	var toDial []byte
	for _, b := range number {
		switch {
		case strings.IndexByte("0123456789ABCD*#,W;", b) >= 0:
			toDial = append(toDial, b)
		case strings.IndexByte("TP-().+", b) < 0: // a sound card cannot pulse, so P dials tones too
			return refused
		}
	}
	if m.registers[regSelfTest] == 1 {
		m.loop(now)
		return underWay
	}
	m.toDial, m.ringAt = toDial, time.Time{}
	m.dialOn(now)
	return underWay
}

// IsCommand reports whether a line that a person typed at the console is meant for the modem,
// rather than text that happens to begin with "at".
func IsCommand(text []byte) bool {
	text = bytes.TrimSpace(text)
	return bytes.HasPrefix(text, []byte("AT")) || bytes.EqualFold(text, []byte("A/")) ||
		bytes.HasPrefix(text, []byte("at")) && !bytes.Contains(text, []byte(" "))
}
