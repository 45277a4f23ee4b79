package audio

import (
	"context"
	"slices"
	"sync"
	"time"

	"markspace/config"
	"markspace/station/internal/task"
)

// block is one piece of a feed.
type block struct {
	samples []float32
	rate    int
	lost    int // samples, just before these
	Details
}

// feed hands each block of a pipe or a network source to every port that listens to it. It drops
// nothing: the slowest port holds up the source.
type feed struct {
	name   string
	joined task.Bell
	ended  chan struct{} // closed when err is set
	err    error
	// A port is done with one block before it takes the next, so two buffers serve in turn.
	buffers [2][]float32

	mu        sync.Mutex
	listening []*feedInput
}

func newFeed(name string) *feed {
	return &feed{name: name, joined: task.NewBell(), ended: make(chan struct{})}
}

// buffer returns room for the next block's samples. A push must follow.
func (f *feed) buffer(n int) []float32 {
	f.buffers = [2][]float32{slices.Grow(f.buffers[1][:0], n)[:n], f.buffers[0]}
	return f.buffers[0]
}

// push returns when every port has taken the block, and waits for one if there is none.
func (f *feed) push(ctx context.Context, b block) error {
	for ctx.Err() == nil {
		taken := false
		for _, t := range f.listeners() {
			select {
			case t.blocks <- b:
				taken = true
			case <-t.closed:
			case <-ctx.Done():
			}
		}
		if taken {
			break
		}
		f.joined.Wait(ctx)
	}
	return ctx.Err()
}

func (f *feed) end(err error) {
	f.err = err
	close(f.ended)
}

func (f *feed) hasEnded() bool {
	select {
	case <-f.ended:
		return true
	default:
		return false
	}
}

func (f *feed) listeners() []*feedInput {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.listening
}

// join returns a new listener, which has the rate and details of first until it reads.
func (f *feed) join(spec Spec, first block) *feedInput {
	t := &feedInput{feed: f, width: spec.width(), latest: first, blocks: make(chan block), closed: make(chan struct{})}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.listening = append(slices.Clip(f.listening), t)
	f.joined.Ring()
	return t
}

func (f *feed) leave(t *feedInput) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.listening = slices.DeleteFunc(slices.Clone(f.listening), func(other *feedInput) bool { return other == t })
}

// feedInput is one port's Input from a feed.
type feedInput struct {
	feed    *feed
	width   int
	blocks  chan block
	latest  block
	unread  unread
	dropped int
	closed  chan struct{}
	once    sync.Once
	left    func() // follows Close; may be nil
}

func (t *feedInput) Name() string     { return t.feed.name }
func (t *feedInput) Rate() int        { return t.latest.rate }
func (t *feedInput) Dropped() int     { return t.dropped }
func (t *feedInput) Details() Details { return t.latest.Details }

func (t *feedInput) Read(ctx context.Context, buf []float32) (int, error) {
	if len(t.unread) == 0 {
		select {
		case t.latest = <-t.blocks:
			t.unread, t.dropped = t.latest.samples, t.dropped+t.latest.lost
		case <-t.feed.ended:
			return 0, t.feed.err
		case <-t.closed:
			return 0, errClosed
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return t.unread.copyTo(buf, t.width), nil
}

func (t *feedInput) Close() {
	t.once.Do(func() {
		t.feed.leave(t)
		close(t.closed)
		if t.left != nil {
			t.left()
		}
	})
}

// Details are what some inputs know of the samples that were last read.
type Details struct {
	Dongle   config.SDR    // as rtl_tcp was told
	CentreHz float64       // of I/Q; 0 if it is not known
	Late     time.Duration // how long they took to reach this computer, as far as that shows
	Mono     bool          // they are from a card of one channel
}

// DetailsOf returns what an input knows, which for most is nothing.
func DetailsOf(in Input) Details {
	if knowing, ok := in.(interface{ Details() Details }); ok {
		return knowing.Details()
	}
	return Details{}
}
