package port

import (
	"bytes"
	"slices"
	"sync"
	"time"
)

// leakWindow is how long after a transmission its audio may still come back through the input.
const leakWindow = time.Second

// ownFrames recognises our own transmission leaking into the input. A digipeater's copy differs
// in its path, so it passes.
type ownFrames struct {
	mu      sync.Mutex
	pending []ownFrame
}

type ownFrame struct {
	raw   []byte
	until time.Time       // zero while it is on the air
	heard func(time.Time) // for the self-test; may be nil
}

// expect notes a frame that is about to go out.
func (o *ownFrames) expect(now time.Time, frame ownFrame) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.pending = slices.DeleteFunc(o.pending, func(f ownFrame) bool { return f.expired(now) })
	o.pending = append(o.pending, frame)
}

// ended starts the clock on the frames of the transmission that has just finished.
func (o *ownFrames) ended(now time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for i, f := range o.pending {
		if f.until.IsZero() {
			o.pending[i].until = now.Add(leakWindow)
		}
	}
}

// claim reports whether raw is ours. Each frame sent accounts for one copy at most.
func (o *ownFrames) claim(now time.Time, raw []byte) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	i := slices.IndexFunc(o.pending, func(f ownFrame) bool { return !f.expired(now) && bytes.Equal(f.raw, raw) })
	if i < 0 {
		return false
	}
	if heard := o.pending[i].heard; heard != nil {
		heard(now)
	}
	o.pending = slices.Delete(o.pending, i, i+1)
	return true
}

func (f ownFrame) expired(now time.Time) bool { return !f.until.IsZero() && now.After(f.until) }
