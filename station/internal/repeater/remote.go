package repeater

import (
	"context"
	"time"

	"markspace/modem"
	"markspace/station/internal/task"
)

// rearmAfter is how long the code must be absent before it counts again. So one press of the button
// is one event, even on a path that breaks it up.
const rearmAfter = 2 * time.Second

// Remote listens for one remote-control code. It is not safe for concurrent use.
type Remote struct {
	detect  func(bit byte) bool
	heardAt time.Time
}

// NewRemote returns a listener for a code that passes its Check.
func NewRemote(code modem.RemoteCode) *Remote { return &Remote{detect: code.Detector()} }

// Hear takes line bits, and reports whether the code began in them.
func (r *Remote) Hear(now time.Time, bits []byte) (began bool) {
	for _, bit := range bits {
		if r.detect(bit) {
			began, r.heardAt = began || now.Sub(r.heardAt) > rearmAfter, now
		}
	}
	return began
}

// Relay stands for that of the WA4DSY modem. A ptt.Guard is one, and lets go of it on every way out.
type Relay interface {
	Key(context.Context) (context.Context, error)
	Unkey()
}

// Pulse holds the relay on for a time, or until ctx ends.
func Pulse(ctx context.Context, relay Relay, length time.Duration) error {
	held, err := relay.Key(ctx)
	if err != nil {
		return err
	}
	defer relay.Unkey()
	if task.Sleep(held, length) != nil {
		return context.Cause(held)
	}
	return nil
}
