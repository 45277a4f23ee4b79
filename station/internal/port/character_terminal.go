package port

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"time"

	"markspace/station/internal/line"
)

// tapeLen bytes are kept for a reader: nine minutes at 1200 baud. One further behind loses the oldest.
const tapeLen = 64 << 10

// terminal is the operator's console on a port in a character mode.
type terminal struct {
	line    *phoneLine
	tape    *tape
	at      int64
	started bool
	ctx     context.Context
	cancel  context.CancelFunc
	typed   []byte // a line that is not yet known as a command or as text; the line's lock guards it
}

// Terminal opens a console on the port. Its reads begin with what the port has kept since it
// entered character modes.
func (p *Port) Terminal() (io.ReadWriteCloser, error) {
	t := &terminal{line: p.line}
	if !p.line.with(func(s *session) { t.tape = s.console }) {
		return nil, fmt.Errorf("port %d is in %s, which carries frames: choose a character mode, such as bell103-originate", p.number, p.Mode().Name)
	}
	t.ctx, t.cancel = context.WithCancel(context.Background()) // not the port's: text outlasts it
	return t, nil
}

func (t *terminal) Read(buf []byte) (int, error) {
	n, lost, err := t.tape.read(t.ctx, &t.at, buf)
	if t.started {
		t.line.reportLoss("the console", lost)
	}
	t.started = true
	return n, err
}

func (t *terminal) Write(data []byte) (n int, err error) {
	escape := bytes.TrimRight(data, "\r\n")
	for piece := range bytes.Lines(data) {
		var refusal error
		if err := t.line.typeIn(t.ctx, func(s *session) {
			if string(escape) == "+++" && !s.hayes.Commanding() {
				refusal = t.give(s, escape) // a console sends whole lines, and the line end would spoil the pause
			} else {
				refusal = t.give(s, piece)
			}
		}); err != nil {
			return n, err
		}
		if refusal != nil {
			return n, refusal
		}
		n += len(piece)
	}
	return n, nil
}

// give passes commands, and anything typed in a call, to the modem. Other lines are sent as text.
func (t *terminal) give(s *session, data []byte) error {
	if t.line.group.Context().Err() != nil {
		return errClosed
	}
	for len(data) > 0 && s.hayes.Commanding() {
		end := bytes.IndexAny(data, "\r\n") + 1
		if end == 0 && len(t.typed)+len(data) < maxBacklog {
			t.typed = append(t.typed, data...)
			return nil
		}
		if end == 0 {
			end = len(data)
		} else if bytes.HasPrefix(data[end-1:], []byte("\r\n")) {
			end++
		}
		text := append(t.typed, data[:end]...) //nolint:gocritic // the old slice is given up
		t.typed, data = nil, data[end:]
		if err := t.giveLine(s, text); err != nil {
			return err
		}
	}
	t.line.obey(s.hayes.Type(time.Now(), data))
	return nil
}

func (t *terminal) giveLine(s *session, text []byte) error {
	switch {
	case line.IsCommand(text):
		t.line.obey(s.hayes.Type(time.Now(), text))
	case len(bytes.TrimSpace(text)) == 0: // a stray key never transmits
	case s.call.carrier || s.call.loop != nil:
		return fmt.Errorf("the call on port %d is on hold: type ATO to go back to it, or ATH to hang up", t.line.number)
	default:
		for _, b := range text {
			if mode := s.settings.tx; mode.Character {
				if err := mode.CheckCharacter(b, s.settings.Line.Word); err != nil {
					return err
				}
			}
		}
		return t.line.carryOut(s, line.Order{Action: line.Send, Data: text})
	}
	return nil
}

func (t *terminal) Close() error {
	t.cancel()
	return nil
}
