package hayes

import (
	"bytes"
	"fmt"
	"strings"
	"time"
)

// typeCommand takes one byte at the command line, and runs the line if that ends it.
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
	if len(m.editor.previous) > maxCommand {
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

// run takes one command off the line, and carries it out.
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

// control runs the commands that start, resume or end a call.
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
	case letter == 'H' && n == 1: // off hook
		m.state = max(m.state, dialled)
	case letter == 'Z':
		m.hangUp()
		m.profile = newProfile(m.mode)
	default:
		return refused
	}
	return next
}

// set runs the one-letter commands that leave the call alone.
func (m *Modem) set(letter byte, n int) outcome {
	switches := map[byte]*bool{'E': &m.echo, 'V': &m.verbose, 'Q': &m.quiet}
	switch {
	case switches[letter] != nil && n <= 1:
		*switches[letter] = n == 1
	case letter == 'B' && n < len(standards) && m.state != escaped:
		m.standardIndex = n
	case letter == 'I':
		m.inform("markspace " + m.mode.Name)
	default: // the speaker, the set of result codes and the like, which initialisation strings set
		return nextIf(strings.IndexByte("LMNPTWXY", letter) >= 0)
	}
	return next
}

// extended runs a command that begins with &.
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

// register runs Sn? or Sn=v.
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
