package task

import (
	"context"
	"time"
)

// Sleep returns after d, or as soon as ctx ends. The error is nil unless ctx has ended.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}

// Bell tells one goroutine, which receives from it, that there is something to look at. A ring is
// kept until it is received, and several count as one.
type Bell chan struct{}

// NewBell returns a bell that has not rung.
func NewBell() Bell { return make(Bell, 1) }

// Ring never blocks.
func (b Bell) Ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}

// Clear forgets a ring that has not been received.
func (b Bell) Clear() {
	select {
	case <-b:
	default:
	}
}

// Wait returns at the next ring, or as soon as ctx ends.
func (b Bell) Wait(ctx context.Context) {
	select {
	case <-b:
	case <-ctx.Done():
	}
}
