// Package session holds the operator's conversations, with their scrollback and transcripts, whether
// or not a screen is attached. Of this module it may import control, config, ax25, air, emulator, links, part, task and yapp.
package session

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/emulator"
	"markspace/station/internal/links"
	"markspace/station/internal/task"
)

// maxUnsent is how many lines, pastes and files may wait for a slow link.
const maxUnsent = 256

var (
	errEnded  = errors.New("the link has ended")
	errBehind = errors.New("the link is too far behind to take more: wait, then send it again")
)

// farEnd is what a session talks to: a connection, a net, or a port in a character mode.
type farEnd interface {
	io.ReadWriteCloser
	Disconnect()
}

// Session is one conversation. It is safe for concurrent use.
type Session struct {
	id       control.SessionID
	name     string
	port     int
	incoming bool
	far      farEnd
	net      *roundTable // nil unless the far end is one

	unsent  chan []byte
	backlog atomic.Int64 // bytes that the link has not yet taken
	seen    atomic.Bool  // a screen has had its last line
	files   transfers
	closed  atomic.Bool // the operator is done with it, so it goes once it has ended

	writing      sync.Mutex   // taken before mu, so that a slow disk holds up no screen
	copies       [2]*textCopy // the transcript and the capture; either may be nil
	copiesClosed bool

	mu       sync.Mutex
	text     emulator.Terminal
	charset  config.Charset
	script   *script // the one that is running, or nil
	farewell string  // why it ended
}

func newSession(name string, port int, far farEnd) *Session {
	return &Session{name: control.Safe(name), port: port, far: far, unsent: make(chan []byte, maxUnsent)}
}

// ID names the session to clients.
func (s *Session) ID() control.SessionID { return s.id }

// Disconnect ends the connection, or hangs up the port's call.
func (s *Session) Disconnect() { s.far.Disconnect() }

// run carries text both ways until the far end has gone or ctx ends.
func (s *Session) run(ctx context.Context, group *task.Group) {
	defer context.AfterFunc(ctx, func() { _ = s.far.Close() })() // which ends the read
	ended, written := make(chan struct{}), make(chan struct{})
	group.Go(func() {
		defer close(written)
		s.write(ended)
	})
	err := s.read()
	_ = s.far.Close() // it has ended already
	s.stopScript(errEnded)
	close(ended)
	<-written

	why := err.Error()
	switch {
	case ctx.Err() != nil || errors.Is(err, links.ErrShutDown):
		why = "the station was stopped"
	case errors.Is(err, io.EOF):
		why = "disconnected from " + s.name
	}
	if n := s.backlog.Load(); n > 0 {
		why += fmt.Sprintf("; %d more bytes were never sent", n)
	}
	s.endTransfers()
	s.news(why)
	s.closeCopies()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.farewell = control.Safe(why)
}

func (s *Session) read() error {
	buf := make([]byte, 4096)
	for {
		n, err := s.far.Read(buf)
		s.divert(buf[:n])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			s.sendWaitingFile()
		} else if err != nil {
			return err
		}
	}
}

// show takes the far end's text.
func (s *Session) show(data []byte) {
	s.record(func() emulator.Output { return s.text.Receive(time.Now(), data) })
}

func (s *Session) write(ended <-chan struct{}) {
	for {
		select {
		case data := <-s.unsent:
			if data == nil { // what was typed before a file has gone, so the file may follow
				s.interruptRead()
				continue
			}
			n, err := s.far.Write(data)
			s.backlog.Add(-int64(n))
			if err != nil {
				return // read reports why
			}
		case <-ended:
			return
		}
	}
}

// discardUnsent gives up what the far end has not begun to take.
func (s *Session) discardUnsent() {
	for {
		select {
		case <-s.unsent:
		default:
			return
		}
	}
}

// packetLines gives text the CR line ends of packet radio.
func packetLines(text []byte) []byte {
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\r")), []byte("\n"), []byte("\r"))
}

func (s *Session) send(data []byte) error {
	const maxBacklog = 4 * maxFileLen // bytes
	if err := s.files.busy(); err != nil || len(data) == 0 {
		return err
	}
	if s.backlog.Load()+int64(len(data)) <= maxBacklog || len(s.unsent) == 0 {
		select {
		case s.unsent <- data:
			s.backlog.Add(int64(len(data)))
			return nil
		default:
		}
	}
	return errBehind
}

// SetCharset says how to read and write the text from now on.
func (s *Session) SetCharset(name config.Charset) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.charset = name
	s.text.SetCharset(name)
}

// Charset returns the character set in use.
func (s *Session) Charset() config.Charset {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.charset
}

// Say sends whole lines, in which <0xNN> stands for any byte, and shows them. It takes over from a script.
func (s *Session) Say(text string) error {
	s.stopScript(errTakenOver)
	return s.say(text, nil)
}

// say is for the operator, or else by a script, which sends nothing once it has been stopped.
func (s *Session) say(text string, by *script) error {
	if !s.open() {
		return errEnded
	}
	text = string(packetLines([]byte(text)))
	if s.net != nil {
		return s.sayToNet(text, by)
	}
	return s.sendAndShow(text, by)
}

func (s *Session) sendAndShow(lines string, by *script) error {
	send, label := s.send, ""
	if s.net != nil {
		send, label = s.net.transmit, s.net.ourCall().String()+": "
	}
	encoded, err := emulator.Encode(s.Charset(), lines)
	if err != nil {
		return err
	}
	if plain := ax25.Unescape(lines); utf8.Valid(plain) {
		lines = string(plain)
	}
	s.record(func() (out emulator.Output) { // so that the answer cannot come before it
		if by != nil && by != s.script {
			err = errStopped
			return out
		}
		err = send(ax25.Unescape(string(encoded)))
		if err != nil {
			return out
		}
		s.script.sent()
		for line := range strings.SplitSeq(strings.TrimSuffix(lines, "\r"), "\r") {
			out.Finished = append(out.Finished, s.text.Typed(time.Now(), label+line).Finished...)
		}
		return out
	})
	return err
}

func (s *Session) news(text string) {
	s.record(func() emulator.Output { return s.text.News(time.Now(), text) })
}

// record changes the scrollback, and copies the finished lines to the files. A file that fails is
// given up, and the connection goes on.
func (s *Session) record(change func() emulator.Output) {
	s.writing.Lock()
	defer s.writing.Unlock()
	text := s.edit(change)
	if s.net != nil {
		text = withTimes(text, time.Now())
	}
	for i, file := range s.copies {
		if file == nil || len(text) == 0 {
			continue
		}
		if err := file.write(text); err != nil {
			why := fmt.Sprintf("no longer writing a copy: %v", errors.Join(err, file.Close()))
			s.edit(func() emulator.Output { return s.text.News(time.Now(), why) })
			s.copies[i] = nil
		}
	}
}

func (s *Session) edit(change func() emulator.Output) (finished []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	out := change()
	s.script.hear(out.Printed)
	return out.Finished
}

func (s *Session) ended() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.farewell
}

func (s *Session) open() bool { return s.ended() == "" }

func (s *Session) describe() control.Session {
	s.mu.Lock()
	d := control.Session{
		ID: s.id, Name: s.name, Port: s.port, Incoming: s.incoming, Net: s.net != nil,
		Charset: s.charset, Script: s.script.state(), Ended: s.farewell,
	}
	s.mu.Unlock()
	d.Transfer = s.files.describe()
	if conn, connected := s.far.(*links.Conn); connected {
		d.Link = new(DescribeLink(conn))
	}
	return d
}
