package links

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"markspace/ax25/link"
)

// Read returns data as it arrives. After the last of it comes io.EOF if either side disconnected
// with none of the peer's frames missing, and otherwise a *link.Error.
func (c *Conn) Read(p []byte) (int, error) {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if err := c.block(&c.readDeadline, func() bool { return c.hasData() || len(p) == 0 }, c.readError); err != nil {
		return 0, err
	}
	n := copy(p, c.partlyRead.Data)
	c.partlyRead.Data = c.partlyRead.Data[n:]
	return n, nil
}

// ReadPacket is Read for a protocol that needs the bounds and the PID of what it receives. If Read
// has taken part of a packet, the rest comes first.
func (c *Conn) ReadPacket() (p link.Packet, err error) {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if err := c.block(&c.readDeadline, c.hasData, c.readError); err != nil {
		return link.Packet{}, err
	}
	p, c.partlyRead = c.partlyRead, link.Packet{}
	return p, nil
}

// hasData reports whether partlyRead holds any, after taking the next packet if it had to.
func (c *Conn) hasData() bool {
	if len(c.partlyRead.Data) > 0 {
		return true
	}
	p, ok := c.link.Read()
	if ok {
		c.partlyRead = p
		c.touch()
	}
	return ok
}

func (c *Conn) readError() error {
	switch err := c.status.Err; {
	case c.status.State != link.Closed:
		return nil
	case err == nil || errors.Is(err, link.ErrDisconnected) || errors.Is(err, link.ErrCancelled):
		return io.EOF
	default:
		return err
	}
}

// Write returns when p is in the send buffer, so it waits while the air is slower than the writer.
func (c *Conn) Write(p []byte) (n int, err error) {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if err := c.block(&c.writeDeadline, func() bool { return !c.writing && c.writeError() == nil }, c.writeError); err != nil {
		return 0, err
	}
	c.writing = true // so that writes do not interleave
	defer func() {
		c.writing = false
		c.changed.broadcast()
	}()
	for n < len(p) {
		if err := c.block(&c.writeDeadline, c.hasRoom, c.writeError); err != nil {
			return n, err
		}
		part := p[n:min(len(p), n+c.link.Room())]
		c.link.Write(time.Now(), part)
		c.touch()
		n += len(part)
	}
	return n, nil
}

// WritePacket is Write for data that must not share a frame with other data, or has a PID. See
// link.Link.Send for one that is longer than a frame.
func (c *Conn) WritePacket(p link.Packet) error {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if err := c.block(&c.writeDeadline, func() bool { return !c.writing && c.hasRoom() }, c.writeError); err != nil {
		return err
	}
	c.link.Send(time.Now(), p)
	c.touch()
	return nil
}

// TakeBack returns what has been written but not yet put in a frame, which will now not be sent.
func (c *Conn) TakeBack() []byte {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	defer c.touch()
	return c.link.TakeBack()
}

// AwaitRoom returns true if WritePacket would not wait. Otherwise it waits for a change in the link
// or for wake, and returns false.
func (c *Conn) AwaitRoom(wake <-chan struct{}) (ready bool) {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if c.writeError() != nil || c.hasRoom() {
		return true
	}
	c.changed.wait(&c.manager.mu, wake, time.Time{})
	return false
}

// Queue is WritePacket with no wait for room, so it is for the caller to bound the link's memory.
func (c *Conn) Queue(p link.Packet) error {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if err := c.writeError(); err != nil {
		return err
	}
	c.link.Send(time.Now(), p)
	c.touch()
	return nil
}

func (c *Conn) hasRoom() bool { return c.writeError() == nil && c.link.Room() > 0 }

func (c *Conn) writeError() error {
	switch {
	case c.status.State < link.Disconnecting:
		return nil
	case c.status.Err != nil:
		return c.status.Err
	}
	return fmt.Errorf("the link to %v is %v: %w", c.route.Remote, c.status.State, io.ErrClosedPipe)
}

// block waits until ready, and otherwise returns why it never will be.
func (c *Conn) block(deadline *time.Time, ready func() bool, failure func() error) error {
	for {
		switch {
		case c.closed:
			return net.ErrClosed
		case !deadline.IsZero() && !time.Now().Before(*deadline):
			return os.ErrDeadlineExceeded
		case ready():
			return nil
		case failure() != nil:
			return failure()
		}
		c.changed.wait(&c.manager.mu, nil, *deadline)
	}
}

// SetDeadline sets both deadlines.
func (c *Conn) SetDeadline(t time.Time) error {
	return c.setDeadlines(t, &c.readDeadline, &c.writeDeadline)
}

// SetReadDeadline limits Read, even one that is already waiting. The zero time removes the limit.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.setDeadlines(t, &c.readDeadline) }

// SetWriteDeadline limits Write, even one that is already waiting. The zero time removes the limit.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.setDeadlines(t, &c.writeDeadline) }

func (c *Conn) setDeadlines(t time.Time, deadlines ...*time.Time) error {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if c.closed {
		return net.ErrClosed
	}
	for _, deadline := range deadlines {
		*deadline = t
	}
	c.changed.broadcast()
	return nil
}
