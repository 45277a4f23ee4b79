package session

import (
	"fmt"
	"io"
	"slices"
	"time"

	"markspace/station/internal/task"
)

// reopenAfter keeps a port that is slow to restart from getting one session after another.
const reopenAfter = 500 * time.Millisecond

// Port is a port in a character mode.
type Port struct {
	Number int
	Wire   bool // it sends with no callsign or watchdog
	Open   func() (io.ReadWriteCloser, error)
	HangUp func()
	// Ended is called once the session is over. A port that has only restarted needs another.
	Ended func()
}

// terminal is such a port as a session's far end.
type terminal struct {
	io.ReadWriteCloser
	hangUp  func()
	refused func(why string)
}

// Write reports text that cannot be sent, and keeps the terminal open for more.
func (t *terminal) Write(data []byte) (int, error) {
	if _, err := t.ReadWriteCloser.Write(data); err != nil {
		t.refused(err.Error())
	}
	return len(data), nil
}

// Disconnect hangs up any call. The session lasts for as long as the port is in a character mode.
func (t *terminal) Disconnect() { t.hangUp() }

// Attend gives a port a session, unless it has one. It is for one goroutine at a time.
func (d *Desk) Attend(p Port) {
	name := fmt.Sprintf("port %d", p.Number)
	if slices.ContainsFunc(d.all(), func(s *Session) bool { return s.name == name && s.open() }) {
		return
	}
	text, err := p.Open()
	if err != nil { // the mode has changed again
		return
	}
	t := &terminal{ReadWriteCloser: text, hangUp: p.HangUp}
	s := newSession(name, p.Number, t)
	t.refused = s.news
	d.add(s, "this port carries characters. Esc gives it the keyboard, for text or AT commands")
	if p.Wire {
		s.news("it is taken for a wire, with no callsign or watchdog. If a radio is connected, start with --radio")
	}
	d.Group.Go(func() {
		s.run(d.Group.Context(), d.Group)
		_ = task.Sleep(d.Group.Context(), reopenAfter) // Ended does no harm once the group has ended
		p.Ended()
	})
}
