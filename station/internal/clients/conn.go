package clients

import (
	"context"
	"errors"
	"net"
	"os"
	"time"
)

// StallTime is the usual limit on one write, which waits only once the client's socket is full.
const StallTime = 10 * time.Second

var errStalled = errors.New("it stopped reading")

// Conn is one TCP client.
type Conn struct {
	Socket net.Conn // to read from; Write is for writing
	Name   string   // for notices
	Queue  *Queue   // the client is evicted when this overflows

	gate  *Gate
	ctx   context.Context
	evict context.CancelCauseFunc
}

func (g *Gate) newConn(socket net.Conn) *Conn {
	c := &Conn{Socket: socket, Name: socket.RemoteAddr().String(), gate: g}
	c.ctx, c.evict = context.WithCancelCause(g.Group.Context())
	c.Queue = NewQueue(g.Backlog, c.stalled)
	return c
}

// Context ends when the client is evicted, when it has been served, or when the station stops.
func (c *Conn) Context() context.Context { return c.ctx }

// Evict closes the connection. The operator is told the first cause, in a sentence about "it".
func (c *Conn) Evict(cause error) { c.evict(cause) }

// Write sends wire in one piece, and evicts a client that does not take it within the limit. Any
// other failure means that the client has gone, though what it sent before may still be read.
func (c *Conn) Write(wire []byte, limit time.Duration) error {
	_ = c.Socket.SetWriteDeadline(time.Now().Add(limit)) // if this fails, so does the write
	_, err := c.Socket.Write(wire)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.stalled()
	}
	return err
}

// stalled is called for each frame that the client is too slow for.
func (c *Conn) stalled() {
	c.gate.dropped.Add(1)
	c.evict(errStalled)
}

// Forward gives the Queue's frames to write, until it is sealed and empty or the Context ends. If
// write fails because the client has gone, the queue is emptied and takes no more.
func (c *Conn) Forward(write func(wire []byte) error) {
	if err := c.Queue.Drain(c.ctx, write); err != nil && c.ctx.Err() == nil {
		c.Queue.Seal()
		c.Queue.Discard()
	}
}
