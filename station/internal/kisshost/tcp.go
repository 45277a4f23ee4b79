package kisshost

import (
	"errors"
	"io"
	"regexp"

	"markspace/station/internal/clients"
)

const tcpBacklog = 2 << 20 // bytes of frames; five minutes of the fastest mode

var errBrowser = errors.New("it is a web browser, and this port speaks KISS")

func (s *Server) welcome(conn *clients.Conn) (serve func()) {
	c := s.join(conn.Name, conn.Queue)
	return func() { s.serveTCP(c, conn) }
}

func (s *Server) serveTCP(c *session, conn *clients.Conn) {
	written := make(chan struct{})
	s.group.Go(func() {
		defer close(written)
		conn.Forward(func(wire []byte) error { return conn.Write(wire, clients.StallTime) })
	})
	switch err := c.read(conn.Context(), &noBrowsers{Reader: conn.Socket}); {
	case errors.Is(err, io.EOF):
		c.awaitAcks(conn.Context()) // it may have closed only its sending half
	case errors.Is(err, errBrowser):
		conn.Evict(err)
	}
	s.leave(c)
	conn.Queue.Seal()
	<-written
}

// noBrowsers fails a stream that opens with an HTTP request or a TLS handshake. Any web page can
// make a browser send bytes to loopback, and KISS frames among them would key the radio.
type noBrowsers struct {
	io.Reader
	checked bool
}

var browserGreeting = regexp.MustCompile(`^((GET|HEAD|POST|PUT|OPTIONS) /|\x16\x03)`)

func (r *noBrowsers) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if !r.checked && browserGreeting.Match(p[:n]) {
		return 0, errBrowser
	}
	r.checked = true
	return n, err
}
