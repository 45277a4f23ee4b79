package links

import (
	"fmt"
	"net"

	"markspace/ax25"
)

// Backlog holds answered calls until they are taken. The Manager uses it under its own lock, and puts
// only after HasRoom.
type Backlog interface {
	HasRoom() bool
	Put(*Conn)
}

// Waiting is a Backlog that is read as a channel.
type Waiting chan *Conn

// HasRoom reports that Put would not block.
func (w Waiting) HasRoom() bool { return len(w) < cap(w) }

// Put adds a call.
func (w Waiting) Put(c *Conn) { w <- c }

// Listener answers the calls to one callsign, on every port. It is a net.Listener.
type Listener struct {
	manager *Manager
	addr    ax25.Addr
	backlog Waiting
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
	l := &Listener{manager: m, addr: as, backlog: make(Waiting, maxLinks), closed: make(chan struct{})}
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
