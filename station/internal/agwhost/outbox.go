package agwhost

import (
	"context"
	"sync"
	"time"

	"markspace/ax25/agw"
	"markspace/station/internal/clients"
	"markspace/station/internal/task"
)

const (
	// linkedStallTime takes the place of clients.StallTime once a client has had a link, since not
	// reading is how it makes its peers wait.
	linkedStallTime = 5 * time.Minute

	// Pat drops frames that reach it in a burst, as when a resent frame releases all those held
	// behind it, and it needs a moment to take up a new link.
	dataGap    = 20 * time.Millisecond  // before and after each event of a link
	connectGap = 100 * time.Millisecond // after a Connect
)

// outbox writes frames to one client, each in a single write.
type outbox struct {
	conn  *clients.Conn
	left  context.Context // ends when the client has gone, though its requests may be waiting still
	leave context.CancelFunc

	mu         sync.Mutex // held for each write
	stallTime  time.Duration
	lastAt     time.Time // of the last frame that was not monitored
	quietUntil time.Time // nothing but monitored frames may follow before this
}

func newOutbox(conn *clients.Conn) *outbox {
	o := &outbox{conn: conn, stallTime: clients.StallTime}
	o.left, o.leave = context.WithCancel(conn.Context())
	return o
}

// send writes a reply or a link's event, and waits until the client has room for it.
func (o *outbox) send(f agw.Frame) {
	o.mu.Lock()
	defer o.mu.Unlock()
	var before, after time.Duration
	switch f.Kind {
	case agw.Connect:
		before, after, o.stallTime = dataGap, connectGap, linkedStallTime
	case agw.Data, agw.Disconnect:
		before, after = dataGap, dataGap
	}
	if wait := max(time.Until(o.quietUntil), before-time.Since(o.lastAt)); wait > 0 {
		_ = task.Sleep(o.conn.Context(), wait)
	}
	_ = o.write(f.Encode()) // a failure ends o.left
	o.lastAt = time.Now()
	o.quietUntil = o.lastAt.Add(after)
}

// sendMonitored writes a monitored frame, which needs no gap around it.
func (o *outbox) sendMonitored(wire []byte) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.write(wire)
}

// probe writes nothing, which fails if the connection has been reset behind data that is unread.
func (o *outbox) probe() { _ = o.sendMonitored(nil) }

// write leaves a client that has gone to its reader, which may still have requests to carry out.
func (o *outbox) write(wire []byte) error {
	err := o.conn.Write(wire, o.stallTime)
	if err != nil {
		o.leave()
	}
	return err
}
