package repeater

import (
	"sync"
	"time"

	"markspace/station/internal/task"
)

// patience is how long the transmitter waits for the next bit before it takes the input for dead.
const patience = 300 * time.Millisecond

// Burst is the FIFO of one repeated transmission. The receiver fills it at the sender's clock, and
// the transmitter empties it at its own. It holds all that the watchdog lets in, so it never overflows.
type Burst struct {
	more      task.Bell // wakes Next
	withdrawn chan struct{}
	withdraw  func()
	taken     []byte // belongs to Next

	mu     sync.Mutex
	bits   []byte // only ever appended to
	read   int
	closed bool
}

func newBurst() *Burst {
	b := &Burst{more: task.NewBell(), withdrawn: make(chan struct{})}
	b.withdraw = sync.OnceFunc(func() { close(b.withdrawn) })
	return b
}

// Withdrawn is closed when the burst is no longer to be sent.
func (b *Burst) Withdrawn() <-chan struct{} { return b.withdrawn }

// Next returns the next line bit, and waits for it if need be. It is for one goroutine.
func (b *Burst) Next() (bit byte, ok bool) {
	for len(b.taken) == 0 {
		if !b.take() {
			return 0, false
		}
	}
	bit, b.taken = b.taken[0], b.taken[1:]
	return bit, true
}

// take fetches bits, or waits for some, and reports whether the burst goes on.
func (b *Burst) take() bool {
	const most = 256 // bits, so that a withdrawal is soon seen
	select {
	case <-b.withdrawn:
		return false
	default:
	}
	b.mu.Lock()
	b.taken = b.bits[b.read:min(len(b.bits), b.read+most)]
	b.read += len(b.taken)
	closed := b.closed
	b.mu.Unlock()
	if len(b.taken) > 0 || closed {
		return len(b.taken) > 0
	}
	select {
	case <-b.more:
		return true
	case <-b.withdrawn:
	case <-time.After(patience):
	}
	return false
}

// put makes bits, which extends those put before, the burst's content.
func (b *Burst) put(bits []byte, last bool) {
	b.mu.Lock()
	b.bits, b.closed = bits, last
	b.mu.Unlock()
	b.more.Ring()
}

// progress reports whether the transmitter has begun the burst, and whether it has finished it.
func (b *Burst) progress() (begun, finished bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.read > 0, b.closed && b.read == len(b.bits)
}
