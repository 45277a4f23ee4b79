package links

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/air"
)

// callPatience is how long a call waits for a port that is down, such as a TNC that is being opened.
const callPatience = 20 * time.Second

// Conn is one AX.25 connection. It is a net.Conn whose addresses are ax25.Addr, and is safe for
// concurrent use.
type Conn struct {
	manager *Manager
	port    int
	route   link.Route
	done    chan struct{}

	// The rest is guarded by manager.mu.
	link     *link.Link
	status   link.Status // as of the last update
	changed  signal
	queued   bool          // behind an earlier link with the same addresses
	touched  bool          // since the link last had its turn
	wakeAt   time.Time     // for its next turn; zero if it waits for an event
	channel  link.Channel  // as of its last turn
	withdraw chan struct{} // of the burst that the port holds
	handedAt time.Time     // when the port got it
	sendErr  error         // why the last burst was not sent

	closed, leaving             bool        // by Close; by Close or Disconnect
	halted                      bool        // so it has no last words
	writing                     bool        // a Write is under way
	partlyRead                  link.Packet // what Read has left of one
	readDeadline, writeDeadline time.Time
}

// Status is a connection at one moment.
type Status struct {
	Port int // from 1
	link.Route
	link.Status
}

// Version returns the AX.25 version in use, "2.0" or "2.2".
func (s Status) Version() string {
	if s.Extended {
		return "2.2"
	}
	return "2.0"
}

// Status returns the connection's state and figures.
func (c *Conn) Status() Status {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	route := c.route
	route.Via = slices.Clone(route.Via)
	return Status{c.port, route, c.status}
}

// Done is closed when the link has ended and its last frame has been sent. Status then says why.
// There may still be data to read.
func (c *Conn) Done() <-chan struct{} { return c.done }

// Ready waits until the call has been answered, and returns the reason if it fails.
func (c *Conn) Ready(ctx context.Context) error {
	if err := c.await(ctx, func() bool { return c.status.State != link.Connecting }); err != nil {
		return err
	}
	if failure, ok := errors.AsType[*link.Error](c.Status().Err); ok && !failure.WasUp {
		return failure
	}
	return nil
}

// Flush waits until the peer has acknowledged all that was written, and returns the reason if the
// link ends before then.
func (c *Conn) Flush(ctx context.Context) error {
	if err := c.await(ctx, func() bool { return c.status.Unacknowledged == 0 || c.status.State == link.Closed }); err != nil {
		return err
	}
	if s := c.Status(); s.State == link.Closed && s.Unacknowledged > 0 {
		return s.Err
	}
	return nil
}

func (c *Conn) await(ctx context.Context, done func() bool) error {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	for !done() {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.changed.wait(&c.manager.mu, ctx.Done(), time.Time{})
	}
	return nil
}

// Close returns at once. What was written is still delivered, and then the link disconnects.
// A call that has not been answered is cancelled.
func (c *Conn) Close() error {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	if c.closed {
		return net.ErrClosed
	}
	c.close()
	return nil
}

func (c *Conn) close() {
	c.closed, c.leaving, c.partlyRead = true, true, link.Packet{}
	c.link.Close()
	c.touch()
}

// Disconnect disconnects now, and gives up what has not been acknowledged. What has arrived can
// still be read.
func (c *Conn) Disconnect() {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	c.leaving = true
	c.link.Disconnect()
	c.touch()
}

// LocalAddr returns our callsign.
func (c *Conn) LocalAddr() net.Addr { return c.route.Local }

// RemoteAddr returns the peer's callsign.
func (c *Conn) RemoteAddr() net.Addr { return c.route.Remote }

func (c *Conn) joins(port int, local, remote ax25.Addr) bool {
	return c.port == port && c.route.Local == local && c.route.Remote == remote
}

// touch follows every call that changes the link, and asks for its turn.
func (c *Conn) touch() {
	c.touched = true
	c.update()
	c.manager.wake.Ring()
}

// update acts on what has changed in the link.
func (c *Conn) update() {
	defer c.changed.broadcast()
	before := c.status
	if before.State == link.Closed {
		return
	}
	c.status = c.link.Status()
	if c.withdraw != nil && c.link.Stale() {
		c.takeBack()
	}
	if c.status.FellBack && !before.FellBack {
		c.manager.oldPeers.put(c.route.Remote, true, time.Now())
	}
	if c.status.State == link.Closed {
		if c.sendErr != nil && errors.Is(c.status.Err, link.ErrNoAnswer) {
			c.status.Err = fmt.Errorf("%w (we could not transmit: %w)", c.status.Err, c.sendErr)
		}
		c.manager.retire(c)
	}
}

func (c *Conn) takeBack() {
	close(c.withdraw)
	c.withdraw = nil
}

// portIsDown takes back the burst that the port would hold for minutes. It counts as lost, so the
// link fails in the time that a silent peer takes.
func (c *Conn) portIsDown(now time.Time, why error) {
	if c.withdraw == nil || c.status.State == link.Connecting && now.Sub(c.handedAt) < callPatience {
		return
	}
	c.sendErr = why
	c.takeBack()
}

// sent takes the fate of a burst. A link that is up outlasts a port that is briefly down, as it
// does any other loss, but a call does not. Nor does any link that the operator has cut off, which
// would otherwise key the radio again.
func (c *Conn) sent(err error) {
	err = cmp.Or(err, c.sendErr)
	c.withdraw, c.sendErr = nil, err
	c.link.Sent(time.Now())
	portDown := err != nil && !errors.Is(err, air.ErrQueueFull) && !errors.Is(err, air.ErrSpoiled)
	if errors.Is(err, air.ErrStopped) || portDown && c.status.State == link.Connecting {
		c.link.Abort(err)
	}
	c.touch()
}
