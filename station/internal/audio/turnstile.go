package audio

import (
	"context"
	"errors"
	"time"

	"markspace/station/internal/task"
)

var errHung = errors.New("no answer")

// turnstile runs, one at a time, calls that may hang and cannot be interrupted. The caller gets
// away after a time, and however often it tries again only one goroutine is left stuck.
type turnstile struct {
	group *task.Group
	busy  chan struct{}
}

func newTurnstile(group *task.Group) turnstile { return turnstile{group, make(chan struct{}, 1)} }

// do returns the call's error, or errHung, or why ctx ended. If the call succeeds after the
// caller has left, undo, when not nil, runs in the same turn.
func (t turnstile) do(ctx context.Context, limit time.Duration, call func() error, undo func()) error {
	ctx, leave := context.WithTimeoutCause(ctx, limit, errHung)
	defer leave()
	select {
	case t.busy <- struct{}{}:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	result := make(chan error)
	detach(t.group, func() {
		defer func() { <-t.busy }()
		err := call()
		select {
		case result <- err:
		case <-ctx.Done():
			if err == nil && undo != nil {
				undo()
			}
		}
	})
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// detach runs f, which may never return. Its panic fails the group, but the group does not wait
// for it: a hung driver or a silent pipe must not keep the program from ending.
func detach(group *task.Group, f func()) {
	go func() {
		defer group.Recover()
		f()
	}()
}
