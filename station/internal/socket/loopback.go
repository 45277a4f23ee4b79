package socket

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"time"
)

// Windows may be unable to make a socket: before 2018, under Wine, or at a long path. A small file
// then stands in its place, with a port on loopback and a secret. Whoever can read it may connect.
const signpostFormat = "markspace loopback 1 %d %s\n"

// secretWithin is how long a caller may keep the next one waiting.
const secretWithin = time.Second

type loopbackListener struct {
	net.Listener
	secret string
}

func listenOnLoopback(path string) (net.Listener, error) {
	listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, err
	}
	secret := rand.Text()
	text := fmt.Appendf(nil, signpostFormat, listener.Addr().(*net.TCPAddr).Port, secret)
	if err := os.WriteFile(path, text, 0o600); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return loopbackListener{listener, secret}, nil
}

// Accept hangs up on those who do not know the secret.
func (l loopbackListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		said := make([]byte, len(l.secret))
		_ = conn.SetReadDeadline(time.Now().Add(secretWithin)) // the read reports a connection that has closed
		_, _ = io.ReadFull(conn, said)                         // too little is wrong too
		if subtle.ConstantTimeCompare(said, []byte(l.secret)) == 1 {
			return conn, conn.SetReadDeadline(time.Time{})
		}
		conn.Close()
	}
}

// signpost is what such a file says.
type signpost struct {
	port   int
	secret string
}

func readSignpost(path string) (s signpost, found bool) {
	const longest = 100 // bytes
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() > longest {
		return s, false
	}
	text, _ := os.ReadFile(path)
	_, err := fmt.Sscanf(string(text), signpostFormat, &s.port, &s.secret)
	return s, err == nil
}

func (s signpost) dial() (net.Conn, error) {
	conn, err := net.DialTimeout("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(s.port)), dialTimeout)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(conn, s.secret); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}
