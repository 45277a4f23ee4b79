package port

import (
	"context"
	"slices"
	"sync"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

const (
	// maxQueued is how many frames may wait. Past it, Send refuses.
	maxQueued = 256
	// patientShare is where SendWait waits, so that a flooding client leaves room for the station's own.
	patientShare = 128
)

// queue holds the jobs that wait, and the means to interrupt those on the air.
type queue struct {
	changed task.Bell // wakes the transmit loop

	mu      sync.Mutex
	waiting []job
	onAir   int                     // jobs
	abort   context.CancelCauseFunc // nil except between begin and end
	room    chan struct{}           // closed, and replaced, whenever jobs leave
	closed  bool
}

func newQueue() *queue { return &queue{changed: task.NewBell(), room: make(chan struct{})} }

// add queues a job. If there is no room it returns a channel that closes when there may be.
func (q *queue) add(j job, limit int) (room <-chan struct{}, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.closed:
		return nil, errClosed
	case len(q.waiting) >= limit:
		return q.room, air.ErrQueueFull
	}
	j.queued = time.Now()
	at := len(q.waiting)
	for j.Urgent && at > 0 && !q.waiting[at-1].Urgent {
		at--
	}
	q.waiting = slices.Insert(q.waiting, at, j)
	q.changed.Ring()
	return nil, nil
}

func (q *queue) len() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.waiting) + q.onAir
}

func (q *queue) head() (job, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) == 0 {
		return job{}, false
	}
	return q.waiting[0], true
}

// remove takes out the jobs that match.
func (q *queue) remove(match func(job) bool) []job {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.removeLocked(match)
}

func (q *queue) removeLocked(match func(job) bool) (removed []job) {
	q.waiting = slices.DeleteFunc(q.waiting, func(j job) bool {
		if !match(j) {
			return false
		}
		removed = append(removed, j)
		return true
	})
	if len(removed) > 0 {
		close(q.room)
		q.room = make(chan struct{})
	}
	return removed
}

// begin takes jobs from the head for as long as take says yes. The context ends if they are interrupted.
func (q *queue) begin(ctx context.Context, take func(job) bool) (context.Context, []job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	taking := true
	batch := q.removeLocked(func(j job) bool {
		taking = taking && take(j)
		return taking
	})
	if q.onAir = len(batch); q.onAir > 0 && batch[0].call != nil {
		ctx = batch[0].call
	}
	ctx, q.abort = context.WithCancelCause(ctx)
	return ctx, batch
}

// end follows every begin.
func (q *queue) end() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.abort(nil)
	q.onAir, q.abort = 0, nil
}

// interrupt cuts off the transmission in progress, if there is one.
func (q *queue) interrupt(cause error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.abort != nil {
		q.abort(cause)
	}
}

// clear interrupts the transmission and takes out every job.
func (q *queue) clear(cause error) []job {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.abort != nil {
		q.abort(cause)
	}
	return q.removeLocked(func(job) bool { return true })
}

// close takes out every job, and refuses any more.
func (q *queue) close() []job {
	q.mu.Lock()
	q.closed = true
	q.mu.Unlock()
	return q.clear(errClosed)
}
