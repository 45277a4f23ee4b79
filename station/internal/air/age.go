package air

import (
	"context"
	"sync"
	"time"
)

// Elapsed is to.Sub(from), but with the time that the computer slept, which only the wall clock shows.
func Elapsed(from, to time.Time) time.Duration {
	return max(to.Sub(from), to.Round(0).Sub(from.Round(0)))
}

// Expired reports whether a deadline has passed, asleep or awake. The zero time never does.
func Expired(deadline, now time.Time) bool { return !deadline.IsZero() && Elapsed(deadline, now) >= 0 }

// HeardAt is the earliest time at which f can have left the air.
func HeardAt(f Frame) time.Time { return f.At.Add(-f.Late) }

const (
	// backlogBeat is how often a Backlog notes that the program runs. Two beats missed are a pause.
	backlogBeat = 500 * time.Millisecond
	// drainedAfter is how long a reader must have waited for input to know that none is stored up.
	drainedAfter = 500 * time.Millisecond
	// longestRetry is how long TCP may take to send again what a sleeping computer missed.
	longestRetry = 2 * time.Minute
)

// Backlog bounds the age of input that carries no time: audio, or a stream of frames. While the
// program is stopped, asleep or too slow, input gathers in buffers that it cannot see. So all time
// counts towards the age, less the audio that has been read, until the reader has had to wait.
//
// It is ready to use as it is, by one reader and one Watch.
type Backlog struct {
	mu      sync.Mutex
	at      time.Time // when the program was last seen to run
	waiting bool
	waited  time.Duration
	late    time.Duration
	doubt   time.Duration // of waiting that proves nothing, since the computer has slept
}

// Watch tells a pause of the program from a quiet input, until ctx ends.
func (b *Backlog) Watch(ctx context.Context) {
	beat := time.NewTicker(backlogBeat)
	defer beat.Stop()
	for {
		select {
		case <-beat.C:
			b.beat(time.Now())
		case <-ctx.Done():
			return
		}
	}
}

func (b *Backlog) beat(now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.advance(now)
}

// Await comes before each read.
func (b *Backlog) Await(now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.advance(now)
	b.waiting = true
}

// Took follows each read, and returns how old the end of that input may be. Length is that of its
// audio, or 0.
func (b *Backlog) Took(now time.Time, length time.Duration) time.Duration {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.advance(now)
	b.waiting, b.doubt = false, 0
	b.late = max(0, b.late-length-length/500) // so that the error of a card's clock never adds up
	b.waited = max(0, b.waited-length/8)      // audio that comes so much faster than it plays was stored
	return b.late
}

func (b *Backlog) advance(now time.Time) {
	if b.at.IsZero() {
		b.at = now
	}
	if awake := now.Sub(b.at); awake >= 0 { // or the reader and Watch have crossed
		b.pass(Elapsed(b.at, now), awake)
		b.at = now
	}
}

// pass takes a step of time, for a part of which the computer was awake.
func (b *Backlog) pass(step, awake time.Duration) {
	b.late += step
	switch {
	case step-awake > 2*backlogBeat:
		b.waited, b.doubt = 0, longestRetry
	case step > 2*backlogBeat:
		b.waited = 0
	case b.doubt > 0:
		b.doubt -= step
	case b.waiting:
		b.waited = min(b.waited+step, drainedAfter)
	}
	if b.waiting && b.waited == drainedAfter {
		b.late = 0
	}
}
