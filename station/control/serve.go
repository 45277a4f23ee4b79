package control

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"markspace/station/internal/task"
	"markspace/station/internal/wire"
)

// protocolVersion changes only if a client of the one before could no longer work.
const protocolVersion = 1

// Past these limits a client is dropped.
const (
	maxRequestLen = 1 << 20 // bytes
	maxUnanswered = 1024    // requests
	maxUnreadLen  = 16 << 20
	stallAfter    = 10 * time.Second // in the middle of a line, either way
)

// Answers are paced, so that one client cannot take the processor from the receivers. A screen uses
// a fiftieth of this.
const (
	answerEvery = 2 * time.Millisecond
	byteEvery   = 100 * time.Nanosecond
	paceCredit  = 2 * time.Second
)

// Hello is the first line that a station sends: which station it is.
type Hello struct {
	Protocol int // Serve fills it in
	PID      int
	Config   string   // the full name of its configuration file, if it has one
	Flags    []string // the names of those that override the file
}

// requestLine and answerLine are the protocol's other lines. An answer has its request's ID.
type (
	requestLine struct {
		ID int64
		Request
	}
	answerLine struct {
		ID int64
		Answer
	}
)

// Serve carries a client's requests and answers over a connection, until the far end has finished or
// ctx ends. It closes the connection, but not the client. An error says why the far end was dropped.
func Serve(ctx context.Context, conn net.Conn, hello Hello, client Client) error {
	s := &server{conn: conn, group: task.NewGroup(ctx), answers: make(chan answerLine, maxUnanswered)}
	defer s.group.Stop()
	hello.Protocol = protocolVersion
	// The grace is for the line that says why, and ends a write to a client that does not read.
	const grace = 100 * time.Millisecond
	defer context.AfterFunc(s.group.Context(), func() { time.AfterFunc(grace, func() { _ = conn.Close() }) })()
	s.group.Go(func() { s.writeAnswers(hello) })
	if err := s.readRequests(client); err != nil {
		s.group.Fail(err)
	}
	s.awaited.Wait()
	close(s.answers)
	return s.group.Wait()
}

type server struct {
	conn       net.Conn
	group      *task.Group
	answers    chan answerLine // has room for all that are unanswered
	awaited    sync.WaitGroup
	unanswered atomic.Int64
	unread     atomic.Int64 // about how many bytes are in answers
	due        time.Time    // when the next answer may be written
}

func (s *server) readRequests(client Client) error {
	in := bufio.NewReader(s.conn)
	for s.group.Context().Err() == nil {
		text, err := s.readLine(in)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case len(bytes.TrimSpace(text)) == 0:
			text = []byte("{}") // which is answered, so that empty lines too are paced
		}
		request, err := wire.Parse[requestLine](text)
		switch {
		case err != nil:
			return fmt.Errorf("it sent a line that is no request: %w", err)
		case s.unanswered.Add(1) > maxUnanswered:
			return fmt.Errorf("it sent over %d requests without waiting for their answers", maxUnanswered)
		}
		s.await(request.ID, client.Ask(request.Request))
		runtime.Gosched() // there may be one processor, and another client may be saying stop
	}
	return nil
}

// readLine waits as long as it takes for a line to begin. It gives io.EOF once the client has gone.
func (s *server) readLine(in *bufio.Reader) (text []byte, err error) {
	_ = s.conn.SetReadDeadline(time.Time{}) // the read reports a connection that has closed
	if _, err := in.Peek(1); err != nil {
		return nil, io.EOF
	}
	_ = s.conn.SetReadDeadline(time.Now().Add(stallAfter))
	for {
		part, err := in.ReadSlice('\n')
		text = append(text, part...)
		switch {
		case len(text) > maxRequestLen:
			return nil, fmt.Errorf("it sent a line of over %d bytes", maxRequestLen)
		case err == nil, errors.Is(err, io.EOF):
			return text, nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, errors.New("it stalled in the middle of a line")
		case !errors.Is(err, bufio.ErrBufferFull):
			return nil, io.EOF
		}
	}
}

// await keeps the order of the answers that come at once, as those to Looks do.
func (s *server) await(id int64, answer <-chan Answer) {
	select {
	case a := <-answer:
		s.queue(answerLine{id, a})
	default:
		s.awaited.Go(func() {
			select {
			case a := <-answer:
				s.queue(answerLine{id, a})
			case <-s.group.Context().Done():
			}
		})
	}
}

func (s *server) queue(a answerLine) {
	if s.unread.Load() > maxUnreadLen {
		s.group.Fail(errors.New("it asked for more than it read"))
		return
	}
	s.unread.Add(a.bulk())
	s.answers <- a
}

// bulk is roughly the bytes of what can be large and can be asked for again and again.
func (a Answer) bulk() int64 {
	const wordLen, sampleLen = 32, 4
	n := len(a.Text) + len(a.Error) + len(a.Retype) + wordLen*len(a.Words)
	if a.Update != nil && a.Update.Scope != nil {
		n += sampleLen * len(a.Update.Scope.Samples)
	}
	if a.Tile != nil {
		for _, f := range a.Tile.Features {
			n += wordLen + len(f.Name) + sampleLen*len(f.XY)
		}
	}
	return int64(n)
}

// writeAnswers goes on after the client has gone, since what it asked for first is still to be done.
func (s *server) writeAnswers(hello Hello) {
	defer s.conn.Close()
	s.write(wire.Append(nil, hello))
	ctx := s.group.Context()
	for more := true; more && ctx.Err() == nil; {
		var a answerLine
		select {
		case a, more = <-s.answers:
			if more {
				s.writeAnswer(a)
			}
		case <-ctx.Done():
		}
	}
	if ctx.Err() == nil {
		return
	}
	why := "the station has stopped"
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		why = "the station has dropped this client: " + cause.Error()
	}
	s.write(wire.Append(nil, answerLine{Answer: Answer{Error: Safe(why), Lost: true}}))
}

func (s *server) writeAnswer(a answerLine) {
	s.unread.Add(-a.bulk())
	s.unanswered.Add(-1)
	text := wire.Append(nil, a)
	s.write(text)
	if earliest := time.Now().Add(-paceCredit); s.due.Before(earliest) {
		s.due = earliest
	}
	s.due = s.due.Add(answerEvery + time.Duration(len(text))*byteEvery)
	if wait := time.Until(s.due); wait > 0 {
		_ = task.Sleep(s.group.Context(), wait) // the caller looks at the context
	}
}

func (s *server) write(text []byte) {
	_ = s.conn.SetWriteDeadline(time.Now().Add(stallAfter)) // the write reports a connection that has closed
	if _, err := s.conn.Write(append(text, '\n')); errors.Is(err, os.ErrDeadlineExceeded) {
		s.group.Fail(errors.New("it stopped reading"))
	}
}
