package kisshost

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
)

const (
	maxClients   = 128              // on TCP
	tcpBacklog   = 2 << 20          // bytes of frames; five minutes of the fastest mode
	socketBuffer = 64 << 10         // bytes; left to itself the kernel would hold megabytes for each
	stallTime    = 10 * time.Second // for one frame's write, which waits only once the socket is full
	acceptPause  = 200 * time.Millisecond
)

var (
	errStalled = errors.New("it stopped reading")
	errBrowser = errors.New("it is a web browser, and this port speaks KISS")
)

func listen(text string) (net.Listener, error) {
	address, err := config.ListenAddress(text)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: stop the other TNC program if one is running, or choose another address", err)
	}
	return listener, nil
}

func (s *Server) startTCP() {
	ctx := s.group.Context()
	if address, ok := s.listener.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() {
		s.notices.tell(air.Warning, "anyone who can reach %v can transmit with this station, since KISS has no password", address)
	}
	s.group.Go(func() {
		<-ctx.Done()
		s.listener.Close()
	})
	s.group.Go(func() {
		for ctx.Err() == nil {
			if conn, err := s.listener.Accept(); err == nil {
				s.admit(conn)
			} else if ctx.Err() == nil {
				s.notices.limited(topicEviction, air.Warning, "cannot take a new client: %v", err)
				pause(ctx, acceptPause)
			}
		}
	})
}

func (s *Server) admit(conn net.Conn) {
	if s.tcpClients.Load() >= maxClients {
		s.notices.limited(topicEviction, air.Warning, "a client was turned away, since %d are connected: close some", maxClients)
		conn.Close()
		return
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(socketBuffer) // it works without
	}
	ctx, evict := context.WithCancelCause(s.group.Context())
	c := s.join(conn.RemoteAddr().String(), newOutbox(tcpBacklog, func() {
		s.dropped.Add(1)
		evict(errStalled)
	}))
	s.tcpClients.Add(1)
	s.group.Go(func() {
		defer s.tcpClients.Add(-1)
		defer evict(nil)
		s.serveTCP(ctx, evict, c, conn)
	})
}

func (s *Server) serveTCP(ctx context.Context, evict context.CancelCauseFunc, c *session, conn net.Conn) {
	s.notices.limited(topicArrival, air.Info, "%s connected", c.name)
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	written := make(chan struct{})
	s.group.Go(func() {
		defer close(written)
		if err := writeTCP(ctx, c.out, conn); errors.Is(err, os.ErrDeadlineExceeded) {
			s.dropped.Add(1)
			evict(errStalled)
		} else if err != nil { // it has gone, but what it sent before may still be waiting to be read
			c.out.seal()
			c.out.discard()
		}
	})

	switch err := c.read(ctx, &noBrowsers{Reader: conn}); {
	case errors.Is(err, io.EOF):
		c.awaitAcks(ctx) // it may have closed only its sending half
	case errors.Is(err, errBrowser):
		evict(err)
	}
	s.leave(c)
	c.out.seal()
	<-written
	s.dropped.Add(c.out.discard())

	switch cause := context.Cause(ctx); {
	case s.group.Context().Err() != nil:
	case cause != nil:
		s.notices.limited(topicEviction, air.Warning, "%s was disconnected: %v", c.name, cause)
	default:
		s.notices.limited(topicArrival, air.Info, "%s left", c.name)
	}
}

func writeTCP(ctx context.Context, out *outbox, conn net.Conn) error {
	for wire := out.take(ctx); wire != nil; wire = out.take(ctx) {
		_ = conn.SetWriteDeadline(time.Now().Add(stallTime)) // if this fails, so does the write
		if _, err := conn.Write(wire); err != nil {
			return err
		}
	}
	return nil
}

// noBrowsers fails a stream that opens with an HTTP request. Any web page can make a browser post
// bytes to loopback, and KISS frames among them would key the radio.
type noBrowsers struct {
	io.Reader
	checked bool
}

var httpRequest = regexp.MustCompile(`^(GET|HEAD|POST|PUT|OPTIONS) /`)

func (r *noBrowsers) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if !r.checked && httpRequest.Match(p[:n]) {
		return 0, errBrowser
	}
	r.checked = true
	return n, err
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
