package tnc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"
)

// Opening a link proves little. A busy TNC may accept each call and hang up, and a Bluetooth port
// opens at once and hangs up when it has paged for 5 s in vain. So a connection is on trial until
// the TNC sends a frame, or until it has lasted this long.
const (
	tcpTrial    = 2 * time.Second
	serialTrial = 7 * time.Second
	// A silent connection that fails within shortLife makes the next trial outlast it.
	shortLife = 15 * time.Second

	// deliveryTimeout is how long a TNC on TCP may leave bytes unacknowledged. One that has lost
	// power or Wi-Fi sends no word of it, and TCP alone would go on for a quarter of an hour.
	deliveryTimeout = 10 * time.Second
	deliveryPoll    = 20 * time.Millisecond
)

// Connection is one link to the TNC, from its opening to its loss.
type Connection struct {
	link    link
	alive   context.Context
	hangUp  context.CancelCauseFunc
	trusted context.Context // ends when a TNC is believed to be there
	trust   func()

	started chan struct{} // closed when the start-up string is over
}

func newConnection(ctx context.Context, l link) *Connection {
	c := &Connection{link: l, started: make(chan struct{})}
	c.alive, c.hangUp = context.WithCancelCause(ctx)
	c.trusted, c.trust = context.WithCancel(context.Background())
	return c
}

// AwaitStart returns nil once the TNC has had its start-up string, or earlier why ctx or the
// connection has ended.
func (c *Connection) AwaitStart(ctx context.Context) error {
	select {
	case <-c.started:
	case <-ctx.Done():
	}
	return c.Outlast(ctx, time.Now())
}

// Trusted reports whether a TNC is believed to be there, or to have been.
func (c *Connection) Trusted() bool { return c.trusted.Err() != nil }

// Outlast returns nil at a time, or earlier with why ctx or the connection has ended.
func (c *Connection) Outlast(ctx context.Context, until time.Time) error {
	select {
	case <-time.After(time.Until(until)):
	case <-ctx.Done():
	case <-c.alive.Done():
	}
	if ctx.Err() == nil && c.alive.Err() != nil {
		return fmt.Errorf("the TNC was lost (%w)", context.Cause(c.alive))
	}
	return context.Cause(ctx)
}

// Confirm returns nil once the TNC is known to have all that was written to it.
func (c *Connection) Confirm(ctx context.Context) error {
	conn, isTCP := c.link.(*net.TCPConn)
	for limit := time.Now().Add(deliveryTimeout); !c.Trusted() || isTCP && unacknowledged(conn) > 0; {
		if isTCP && time.Now().After(limit) {
			_ = conn.SetLinger(0) // or the kernel would deliver it when the network is back
			c.hangUp(errors.New("it takes no data"))
		}
		if err := c.Outlast(ctx, time.Now().Add(deliveryPoll)); err != nil {
			return err
		}
	}
	return nil
}
