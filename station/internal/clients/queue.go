package clients

import (
	"context"
	"sync"

	"markspace/station/internal/task"
)

// replyRoom is the bytes beyond its limit that only replies may use, so that a client which is
// slow but reading never waits for an acknowledgement that was dropped.
const replyRoom = 16 << 10

// Queue is the encoded frames that wait to be written to one client. It does not copy them, so
// many clients cost no more memory than one. Any goroutine may put, and one may drain.
type Queue struct {
	limit    int // bytes
	overflow func()
	changed  task.Bell

	mu     sync.Mutex
	frames [][]byte
	size   int
	sealed bool
}

// NewQueue returns a queue of up to limit bytes. It calls overflow, which must not block, for each
// frame that does not fit.
func NewQueue(limit int, overflow func()) *Queue {
	return &Queue{limit: limit, overflow: overflow, changed: task.NewBell()}
}

// Put adds a frame that the station heard. It never blocks.
func (q *Queue) Put(wire []byte) { q.put(wire, q.limit) }

// PutReply is Put for a frame that the client is waiting for, and has a little more room.
func (q *Queue) PutReply(wire []byte) { q.put(wire, q.limit+replyRoom) }

func (q *Queue) put(wire []byte, limit int) {
	q.mu.Lock()
	fits := q.size+len(wire) <= limit
	if fits && !q.sealed {
		q.frames = append(q.frames, wire)
		q.size += len(wire)
	}
	q.mu.Unlock()
	if fits {
		q.changed.Ring()
	} else {
		q.overflow()
	}
}

// Drain gives each frame to write as it comes. It returns write's first error, or nil once ctx has
// ended or the queue is sealed and empty.
func (q *Queue) Drain(ctx context.Context, write func(wire []byte) error) error {
	for ctx.Err() == nil {
		switch wire, sealed := q.pop(); {
		case wire != nil:
			if err := write(wire); err != nil {
				return err
			}
		case sealed:
			return nil
		default:
			q.changed.Wait(ctx)
		}
	}
	return nil
}

func (q *Queue) pop() (wire []byte, sealed bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.frames) > 0 {
		wire, q.frames[0], q.frames = q.frames[0], nil, q.frames[1:]
		q.size -= len(wire)
	}
	return wire, q.sealed
}

// Empty reports whether nothing waits.
func (q *Queue) Empty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.frames) == 0
}

// Seal makes the queue ignore further frames.
func (q *Queue) Seal() {
	q.mu.Lock()
	q.sealed = true
	q.mu.Unlock()
	q.changed.Ring()
}

// Discard empties the queue, and returns how many frames it held.
func (q *Queue) Discard() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	n := len(q.frames)
	q.frames, q.size = nil, 0
	return n
}
