package links

import (
	"sync"
	"time"
)

// signal is a sync.Cond whose wait can also end with a channel or a deadline.
type signal struct{ fired chan struct{} }

func (s *signal) broadcast() {
	if s.fired != nil {
		close(s.fired)
		s.fired = nil
	}
}

// wait lets go of mu until the next broadcast, until cancel is closed, or until the deadline if it
// is not zero.
func (s *signal) wait(mu *sync.Mutex, cancel <-chan struct{}, deadline time.Time) {
	if s.fired == nil {
		s.fired = make(chan struct{})
	}
	fired := s.fired
	mu.Unlock()
	defer mu.Lock()
	var late <-chan time.Time
	if !deadline.IsZero() {
		timer := time.NewTimer(time.Until(deadline))
		defer timer.Stop()
		late = timer.C
	}
	select {
	case <-fired:
	case <-cancel:
	case <-late:
	}
}
