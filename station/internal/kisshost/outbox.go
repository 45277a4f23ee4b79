package kisshost

import (
	"context"
	"sync"
)

// replyRoom is bytes of an outbox that only replies may use, so that a client which is slow but
// reading never waits for an acknowledgement that was dropped.
const replyRoom = 16 << 10

// outbox is the encoded frames that wait to be written to one client.
type outbox struct {
	limit    int    // bytes
	overflow func() // called for each frame that does not fit; it must not block
	wake     chan struct{}

	mu     sync.Mutex
	frames [][]byte
	size   int
	sealed bool
}

func newOutbox(limit int, overflow func()) *outbox {
	return &outbox{limit: limit, overflow: overflow, wake: make(chan struct{}, 1)}
}

func (o *outbox) putHeard(wire []byte) { o.put(wire, o.limit) }
func (o *outbox) putReply(wire []byte) { o.put(wire, o.limit+replyRoom) }

func (o *outbox) put(wire []byte, limit int) {
	o.mu.Lock()
	fits := o.size+len(wire) <= limit
	if fits && !o.sealed {
		o.frames = append(o.frames, wire)
		o.size += len(wire)
	}
	o.mu.Unlock()
	if fits {
		signal(o.wake)
	} else {
		o.overflow()
	}
}

func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// take waits for the next frame. It returns nil once ctx has ended, or o is sealed and empty.
func (o *outbox) take(ctx context.Context) []byte {
	for ctx.Err() == nil {
		if wire, sealed := o.pop(); wire != nil || sealed {
			return wire
		}
		select {
		case <-o.wake:
		case <-ctx.Done():
		}
	}
	return nil
}

func (o *outbox) pop() (wire []byte, sealed bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.frames) > 0 {
		wire, o.frames[0], o.frames = o.frames[0], nil, o.frames[1:]
		o.size -= len(wire)
	}
	return wire, o.sealed
}

func (o *outbox) empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.frames) == 0
}

// seal makes o ignore further frames.
func (o *outbox) seal() {
	o.mu.Lock()
	o.sealed = true
	o.mu.Unlock()
	signal(o.wake)
}

// discard empties o, and returns how many frames it held.
func (o *outbox) discard() int64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	n := len(o.frames)
	o.frames, o.size = nil, 0
	return int64(n)
}
