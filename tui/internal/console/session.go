package console

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	tea "github.com/charmbracelet/bubbletea"
)

// maxUnsent is how many lines, pastes and files may wait for a slow link.
const maxUnsent = 256

// link is a connection as the console uses it.
type link interface {
	io.ReadWriteCloser
	Disconnect()
	// summary gives the state, for the title of the tab.
	summary() string
}

// session is one connection's tab. It reads and writes in commands of its own, so that a frozen
// terminal holds up nothing on the air.
type session struct {
	name    string
	link    link
	unsent  chan []byte
	backlog atomic.Int64 // bytes that the link has not yet taken
	ended   chan struct{}
	written chan struct{} // closed when write has returned

	mu       sync.Mutex
	text     scrollback
	changes  int
	copies   [2]*textCopy // the transcript and the capture; either may be nil
	farewell string       // why it ended

	view sessionView
}

// sessionView is what the screen last saw of a session. Only the screen's goroutine touches it.
type sessionView struct {
	summary       string
	changes       int
	ended, unread bool
}

func newSession(name string, l link) *session {
	return &session{name: name, link: l, unsent: make(chan []byte, maxUnsent), ended: make(chan struct{}), written: make(chan struct{})}
}

// run starts the session. first, if set, comes before anything is read.
func (s *session) run(first func()) tea.Cmd {
	return tea.Batch(s.write, func() tea.Msg {
		if first != nil {
			first()
		}
		return s.read()
	})
}

func (s *session) read() tea.Msg {
	buf := make([]byte, 4096)
	for {
		n, err := s.link.Read(buf)
		s.record(func(t *scrollback) []line { return t.receive(buf[:n]) })
		if err != nil {
			s.end(err)
			return nil
		}
	}
}

func (s *session) end(err error) {
	why := "disconnected from " + s.name
	if !errors.Is(err, io.EOF) {
		why = err.Error()
	}
	_ = s.link.Close() // it has ended already
	close(s.ended)
	<-s.written
	if n := s.backlog.Load(); n > 0 {
		why += fmt.Sprintf("; %d more bytes were never sent", n)
	}
	s.news(why)
	s.mu.Lock()
	s.farewell = why
	s.mu.Unlock()
	s.closeCopies()
}

func (s *session) write() tea.Msg {
	defer close(s.written)
	for {
		select {
		case data := <-s.unsent:
			n, err := s.link.Write(data)
			if s.backlog.Add(-int64(n)); err != nil {
				return nil // read reports why
			}
		case <-s.ended:
			return nil
		}
	}
}

// packetLines gives text the CR line ends of packet radio.
func packetLines(text []byte) []byte {
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\r")), []byte("\n"), []byte("\r"))
}

func (s *session) send(data []byte) error {
	select {
	case s.unsent <- data:
		s.backlog.Add(int64(len(data)))
		return nil
	default:
		return errors.New("the link is too far behind to take more: wait, then send it again")
	}
}

// say sends whole lines, and shows them.
func (s *session) say(text string) error {
	lines := packetLines([]byte(text))
	err := s.send(lines)
	if err == nil {
		s.echo(lines)
	}
	return err
}

func (s *session) echo(lines []byte) {
	s.record(func(t *scrollback) (done []line) {
		for typed := range bytes.SplitSeq(bytes.TrimSuffix(lines, []byte("\r")), []byte("\r")) {
			done = append(done, t.typed(typed))
		}
		return done
	})
}

func (s *session) news(text string) { s.record(func(t *scrollback) []line { return t.news(text) }) }

// record changes the scrollback, and copies the finished lines to the files. A file that fails is
// given up, and the connection goes on.
func (s *session) record(change func(*scrollback) []line) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var text []byte
	for _, l := range change(&s.text) {
		text = append(text, l.prompt+l.text+"\n"...)
	}
	s.changes++
	for i, file := range s.copies {
		if file == nil || len(text) == 0 {
			continue
		}
		if err := file.write(text); err != nil {
			s.text.news(fmt.Sprintf("no longer writing a copy: %v", errors.Join(err, file.Close())))
			s.copies[i] = nil
		}
	}
}

func (s *session) tail(n int) []line {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.tail(n)
}

// look returns how the session stands now.
func (s *session) look() sessionView {
	v := s.view
	v.summary = s.link.summary()
	s.mu.Lock()
	defer s.mu.Unlock()
	v.changes, v.ended = s.changes, s.farewell != ""
	return v
}
