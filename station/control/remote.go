package control

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"sync"
	"time"

	"markspace/station/internal/socket"
	"markspace/station/internal/wire"
)

const (
	helloWithin = 3 * time.Second
	// maxAnswerLen is over ten times the largest first Look.
	maxAnswerLen = 256 << 20
)

// Remote is a Client at the far end of a connection.
type Remote struct {
	Hello Hello

	conn     net.Conn
	requests chan []byte
	written  chan struct{}

	mu      sync.Mutex
	lastID  int64
	waiting map[int64]chan<- Answer
	lost    string // why; requests is then closed
}

// Sockets returns those of the stations that have a state folder. A station that was killed leaves
// one that cannot be dialled.
func Sockets(stateDir string) []string { return socket.List(stateDir) }

// Dial attaches to the station at a socket.
func Dial(path string) (*Remote, error) {
	conn, err := socket.Dial(path)
	if err != nil {
		return nil, err
	}
	return Connect(conn)
}

// Connect attaches to the station that Serve carries over a connection, which it takes over.
func Connect(conn net.Conn) (*Remote, error) {
	in := bufio.NewScanner(conn)
	in.Buffer(nil, maxAnswerLen)
	hello, err := readHello(conn, in)
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	r := &Remote{
		Hello: hello, conn: conn, requests: make(chan []byte, maxUnanswered), written: make(chan struct{}),
		waiting: map[int64]chan<- Answer{},
	}
	go r.readAnswers(in)
	go r.writeRequests()
	return r, nil
}

func readHello(conn net.Conn, in *bufio.Scanner) (Hello, error) {
	_ = conn.SetReadDeadline(time.Now().Add(helloWithin)) // the read reports a connection that has closed
	in.Scan()
	hello, err := wire.Parse[Hello](in.Bytes())
	switch {
	case errors.Is(in.Err(), os.ErrDeadlineExceeded):
		return hello, fmt.Errorf("it does not answer, and may be suspended: %w", os.ErrDeadlineExceeded)
	case err != nil || hello.Protocol == 0:
		return hello, errors.New("what answers is no markspace station")
	case hello.Protocol != protocolVersion:
		return hello, fmt.Errorf("the station speaks version %d of the protocol, and this program %d: use the same release for both", hello.Protocol, protocolVersion)
	}
	return hello, conn.SetReadDeadline(time.Time{})
}

// Ask is the Client's.
func (r *Remote) Ask(request Request) <-chan Answer {
	answer := make(chan Answer, 1)
	room := maxUnanswered / 2
	if c := request.Command; c != nil && (c.Line == "stop" || c.Line == "xmitok off") {
		room = maxUnanswered
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastID++
	text := append(wire.Append(nil, requestLine{r.lastID, request}), '\n')
	switch {
	case r.lost != "":
		answer <- Answer{Error: r.lost, Lost: true}
	case len(text) > maxRequestLen:
		answer <- Answer{Error: fmt.Sprintf("that is over %d bytes, which is too much at once", maxRequestLen)}
	case max(len(r.waiting), len(r.requests)) >= room:
		answer <- Answer{Error: "too many requests are waiting, so this was not done: wait for their answers"}
	default:
		r.waiting[r.lastID] = answer
		r.requests <- text
	}
	return answer
}

func (r *Remote) writeRequests() {
	defer close(r.written)
	for text := range r.requests {
		if _, err := r.conn.Write(text); err != nil {
			return // readAnswers finds out why
		}
	}
}

func (r *Remote) readAnswers(in *bufio.Scanner) {
	why := "the station has gone"
	for in.Scan() {
		a, err := wire.Parse[answerLine](in.Bytes())
		if err != nil {
			break
		}
		if a.Lost {
			why = a.Error
			break
		}
		r.deliver(a)
	}
	r.lose(why)
}

func (r *Remote) deliver(a answerLine) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if answer := r.waiting[a.ID]; answer != nil {
		answer <- a.Answer
		delete(r.waiting, a.ID)
	}
}

func (r *Remote) lose(why string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.lost != "" {
		return
	}
	r.lost = "contact is lost: " + why
	close(r.requests)
	for _, answer := range r.waiting {
		answer <- Answer{Error: r.lost, Lost: true}
	}
	clear(r.waiting)
}

// Close detaches, once the station has been sent what was asked.
func (r *Remote) Close() error {
	r.lose("this client has detached")
	_ = r.conn.SetWriteDeadline(time.Now().Add(time.Second)) // it may have closed already
	<-r.written
	if err := r.conn.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}
