package links

import (
	"fmt"
	"net"

	"markspace/ax25"
)

// Listener answers the calls to one callsign, on every port. It is a net.Listener.
type Listener struct {
	manager *Manager
	addr    ax25.Addr
	backlog chan *Conn
	closed  chan struct{}
}

// Listen answers calls to as, until the Listener is closed.
func (m *Manager) Listen(as ax25.Addr) (*Listener, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.stopped:
		return nil, ErrShutDown
	case !as.Regular():
		return nil, notACallsign(as)
	case m.listeners[as] != nil:
		return nil, fmt.Errorf("another program already answers calls to %v: use another SSID", as)
	}
	l := &Listener{manager: m, addr: as, backlog: make(chan *Conn, maxLinks), closed: make(chan struct{})}
	m.listeners[as] = l
	return l, nil
}

// AcceptConn waits for the next call, which has already been answered.
func (l *Listener) AcceptConn() (*Conn, error) {
	select {
	case c := <-l.backlog:
		return c, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Accept is AcceptConn.
func (l *Listener) Accept() (net.Conn, error) {
	c, err := l.AcceptConn()
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Addr returns the callsign, an ax25.Addr.
func (l *Listener) Addr() net.Addr { return l.addr }

// Close stops answering, and disconnects the callers that have not been accepted.
func (l *Listener) Close() error {
	l.manager.mu.Lock()
	defer l.manager.mu.Unlock()
	l.close()
	return nil
}

func (l *Listener) close() {
	if l.manager.listeners[l.addr] != l {
		return
	}
	delete(l.manager.listeners, l.addr)
	close(l.closed)
	for {
		select {
		case c := <-l.backlog:
			c.close()
		default:
			return
		}
	}
}
