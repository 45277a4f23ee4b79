package clients

import (
	"context"
	"sync"

	"markspace/station/internal/air"
)

// MaxUnsent is how many frames the clients of one server may have on one port, waiting or on the
// air. It is half of what a port takes before SendWait waits, so that the two servers do not
// compete there, and room is left for the station's own frames.
const MaxUnsent = 64

// Share is one server's part of the ports' transmit queues. Clients that wait for room get it in
// turn, a frame each, so that one which floods cannot starve another. It is safe for concurrent use.
type Share struct {
	access air.Access

	mu     sync.Mutex
	unsent map[int]chan struct{} // by port, a token for each frame; a channel serves its senders in order
}

// NewShare returns a share of the station's ports.
func NewShare(access air.Access) *Share {
	return &Share{access: access, unsent: map[int]chan struct{}{}}
}

// Send is the port's SendWait, when it is the caller's turn.
func (s *Share) Send(ctx context.Context, frame air.Outgoing) error {
	if ctx.Err() != nil { // an evicted client sends no more, even where there is room
		return context.Cause(ctx)
	}
	tokens, done := s.tokensOf(frame.Port), frame.Done
	select {
	case tokens <- struct{}{}:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	frame.Done = func(err error) {
		<-tokens
		if done != nil {
			done(err)
		}
	}
	err := s.access.SendWait(ctx, frame)
	if err != nil {
		<-tokens
	}
	return err
}

func (s *Share) tokensOf(port int) chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unsent[port] == nil {
		s.unsent[port] = make(chan struct{}, MaxUnsent)
	}
	return s.unsent[port]
}
