package audio

import (
	"context"
	"sync"

	"markspace/station/internal/task"
)

// handle is what a card's Input and Output have in common.
type handle struct {
	cards  *cards
	stream *stream
	spec   Spec
	moved  task.Bell // rung when the callback has moved audio
	closed chan struct{}
	once   sync.Once
}

func newHandle(c *cards, s *stream, spec Spec) *handle {
	return &handle{cards: c, stream: s, spec: spec, moved: task.NewBell(), closed: make(chan struct{})}
}

func (h *handle) Name() string { return h.stream.at.name() }
func (h *handle) Rate() int    { return h.stream.rate }

func (h *handle) Err() error {
	select {
	case <-h.closed:
		return errClosed
	default:
		return h.stream.check()
	}
}

func (h *handle) Close() {
	h.once.Do(func() {
		close(h.closed)
		h.cards.release(h.stream)
	})
}

// wait returns when there may be more to do, or with why there never will be.
func (h *handle) wait(ctx context.Context) error {
	select {
	case <-h.moved:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-h.closed:
	case <-h.stream.dead:
	}
	return h.Err()
}
