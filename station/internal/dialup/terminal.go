package dialup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"markspace/station/internal/hayes"
)

// terminal is the operator's console on a port in a character mode.
type terminal struct {
	phone   *Phone
	tape    *tape
	at      int64 // on the tape
	started bool  // what was lost before the first read is no fault of the reader
	ctx     context.Context
	cancel  context.CancelFunc
	typed   []byte // a line that is not yet known as a command or as text; the phone's lock guards it
}

// Terminal opens a console. Its reads begin with what has been kept since the port entered
// character modes.
func (p *Phone) Terminal() (io.ReadWriteCloser, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.session == nil {
		return nil, p.errPacketMode()
	}
	t := &terminal{phone: p, tape: p.session.console}
	t.ctx, t.cancel = context.WithCancel(context.Background()) // not the port's: text outlasts it
	return t, nil
}

func (t *terminal) Read(buf []byte) (int, error) {
	n, lost, err := t.tape.read(t.ctx, &t.at, buf)
	if t.started {
		t.phone.reportLoss("the console", lost)
	}
	t.started = true
	return n, err
}

func (t *terminal) Write(data []byte) (n int, err error) {
	const escape = "+++"
	onlyEscape := string(bytes.TrimRight(data, "\r\n")) == escape
	for piece := range bytes.Lines(data) {
		if err := t.phone.typeIn(t.ctx, func(s *session) error {
			if onlyEscape && !s.hayes.Commanding() { // a console sends whole lines, and the line end would spoil the pause
				return t.give(s, bytes.TrimRight(piece, "\r\n"))
			}
			return t.give(s, piece)
		}); err != nil {
			return n, err
		}
		n += len(piece)
	}
	return n, nil
}

// give passes commands, and anything typed in a call, to the modem. Other lines are sent as text.
func (t *terminal) give(s *session, data []byte) error {
	if t.phone.group.Context().Err() != nil {
		return errors.New("the station has stopped")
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
	t.phone.obey(s.hayes.Type(time.Now(), data))
	return nil
}

func (t *terminal) giveLine(s *session, text []byte) error {
	switch {
	case hayes.IsCommand(text):
		t.phone.obey(s.hayes.Type(time.Now(), text))
	case len(bytes.TrimSpace(text)) == 0: // a stray key never transmits
	case s.call.carrier || s.call.loop != nil:
		return fmt.Errorf("the call on port %d is on hold: type ATO to go back to it, or ATH to hang up", t.phone.opt.Port)
	default:
		if err := t.phone.settings.checkText(text); err != nil {
			return err
		}
		return t.phone.carryOut(s, hayes.Order{Action: hayes.Send, Data: text})
	}
	return nil
}

func (t *terminal) Close() error {
	t.cancel()
	return nil
}
