package agwhost

import (
	"context"
	"errors"
	"net"
	"os"
	"sync"
	"time"

	"markspace/ax25/agw"
)

const (
	backlog = 4 << 20 // bytes of monitored frames; minutes of the fastest mode
	// stallTime is for one write, which waits only once the socket is full. A client that has links
	// gets longer, since not reading is how it makes its peers wait.
	stallTime       = 10 * time.Second
	linkedStallTime = 5 * time.Minute

	// Pat drops frames that reach it in a burst, as when a resent frame releases all those held
	// behind it, and it needs a moment to take up a new link.
	dataGap    = 20 * time.Millisecond
	connectGap = 100 * time.Millisecond
)

var errStalled = errors.New("it stopped reading")

// outbox writes frames to one client, each in a single write.
type outbox struct {
	conn  net.Conn
	ctx   context.Context
	evict context.CancelCauseFunc
	left  context.Context // ends when the client has gone, though its requests may be waiting still
	leave context.CancelFunc

	writing sync.Mutex
	quiet   time.Time // nothing but monitored frames may follow before this
	lastAt  time.Time // of the last frame that was not monitored
	linked  bool

	mu      sync.Mutex
	waiting [][]byte // monitored frames
	bytes   int
	more    chan struct{}
}

// offer queues a monitored frame without blocking, and drops a client that is too far behind.
func (o *outbox) offer(wire []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.bytes+len(wire) > backlog {
		o.evict(errStalled)
		return
	}
	o.waiting, o.bytes = append(o.waiting, wire), o.bytes+len(wire)
	nudge(o.more)
}

// forward writes what is offered, until the client has gone.
func (o *outbox) forward() {
	for o.ctx.Err() == nil {
		if wire := o.take(); wire != nil {
			o.writing.Lock()
			o.write(wire)
			o.writing.Unlock()
			continue
		}
		select {
		case <-o.more:
		case <-o.ctx.Done():
		}
	}
}

func (o *outbox) take() []byte {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.waiting) == 0 {
		return nil
	}
	wire := o.waiting[0]
	o.waiting[0] = nil
	o.waiting, o.bytes = o.waiting[1:], o.bytes-len(wire)
	return wire
}

// send writes a reply or a link's event, and waits until the client has room for it.
func (o *outbox) send(f agw.Frame) {
	var gap time.Duration
	switch f.Kind {
	case agw.Connect:
		gap = connectGap
	case agw.Data, agw.Disconnect:
		gap = dataGap
	}
	o.writing.Lock()
	defer o.writing.Unlock()
	if wait := max(time.Until(o.quiet), min(gap, dataGap)-time.Since(o.lastAt)); wait > 0 {
		pause(o.ctx, wait)
	}
	o.linked = o.linked || f.Kind == agw.Connect
	o.write(f.Encode())
	o.lastAt = time.Now()
	o.quiet = o.lastAt.Add(gap)
}

// probe writes nothing, which fails if the connection has been reset behind data that is unread.
func (o *outbox) probe() {
	o.writing.Lock()
	defer o.writing.Unlock()
	o.write(nil)
}

// write leaves a client that has gone to its reader, which may still have requests to carry out.
func (o *outbox) write(wire []byte) {
	limit := stallTime
	if o.linked {
		limit = linkedStallTime
	}
	_ = o.conn.SetWriteDeadline(time.Now().Add(limit)) // if this fails, so does the write
	if _, err := o.conn.Write(wire); errors.Is(err, os.ErrDeadlineExceeded) {
		o.evict(errStalled)
	} else if err != nil {
		o.leave()
	}
}
