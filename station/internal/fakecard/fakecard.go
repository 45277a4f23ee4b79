// Package fakecard is a sound card for tests, with the faults of a real one. It keeps time by
// sleeping, so use it inside testing/synctest. Of this module it may import only modem, audio and task.
package fakecard

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"markspace/modem"
	"markspace/station/internal/audio"
	"markspace/station/internal/task"
)

const (
	// Rate is the card's sample rate in Hz.
	Rate   = 12000
	period = 20 * time.Millisecond
	chunk  = int(Rate * period / time.Second)
)

// errUnplugged is what a card that is not there says.
var errUnplugged = errors.New("the card is gone")

// Burst is one transmission.
type Burst struct {
	Start, End time.Time
	Samples    []float32
}

// Card is a port.Hardware with one input and one output. Set its fields before use.
type Card struct {
	// Mono makes it say that it has one channel.
	Mono     bool
	Latency  time.Duration // of the output
	Loopback bool          // the output is wired to the input
	Hangs    bool          // the output takes no samples, and says nothing

	mu        sync.Mutex
	coming    []float32
	bursts    []Burst
	unplugged bool
	open      int
}

// Inject queues samples for the input, which is otherwise silent.
func (c *Card) Inject(samples []float32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.coming = append(c.coming, samples...)
}

// Bursts returns the transmissions that have ended.
func (c *Card) Bursts() []Burst {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.bursts)
}

// Forget drops the transmissions so far.
func (c *Card) Forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bursts = nil
}

// Unplug takes the card away, or brings it back.
func (c *Card) Unplug(gone bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unplugged = gone
}

// Open counts the inputs and outputs that have not been closed.
func (c *Card) Open() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.open
}

// OpenInput opens the input.
func (c *Card) OpenInput(audio.Spec) (audio.Input, error) { return stream{c}, c.count(1) }

// OpenOutput opens the output.
func (c *Card) OpenOutput(audio.Spec) (audio.Output, error) { return stream{c}, c.count(1) }

// count notes a stream that opens (1) or closes (-1). Unless one closes, it fails while unplugged.
func (c *Card) count(opened int) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unplugged && opened >= 0 {
		return errUnplugged
	}
	c.open += opened
	return nil
}

type stream struct{ card *Card }

func (stream) Name() string { return "fake card" }
func (stream) Rate() int    { return Rate }
func (stream) Dropped() int { return 0 }
func (s stream) Err() error { return s.card.count(0) }
func (s stream) Close()     { _ = s.card.count(-1) }

func (s stream) Details() audio.Details { return audio.Details{Mono: s.card.Mono} }

func (s stream) wait(ctx context.Context, d time.Duration) error {
	if err := task.Sleep(ctx, d); err != nil {
		return err // as from a real card, without the context's cause
	}
	return s.Err()
}

func (s stream) Read(ctx context.Context, buf []float32) (int, error) {
	if err := s.wait(ctx, period); err != nil {
		return 0, err
	}
	c := s.card
	c.mu.Lock()
	defer c.mu.Unlock()
	buf = buf[:min(len(buf), chunk)]
	n := copy(buf, c.coming)
	c.coming = c.coming[n:]
	clear(buf[n:])
	return len(buf), nil
}

func (s stream) Play(ctx context.Context, w modem.Waveform) error {
	c := s.card
	b := Burst{Start: time.Now()}
	defer func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		b.End = time.Now()
		c.bursts = append(c.bursts, b)
	}()
	if c.Hangs {
		return s.wait(ctx, 24*time.Hour)
	}
	buf := make([]float32, chunk)
	if c.Loopback {
		c.Inject(make([]float32, int(c.Latency.Seconds()*Rate)))
	}
	for n := chunk; n == chunk; {
		n = w.Read(buf)
		if b.Samples = append(b.Samples, buf[:n]...); c.Loopback {
			c.Inject(buf[:n])
		}
		if err := s.wait(ctx, period); err != nil {
			return err
		}
	}
	return s.wait(ctx, c.Latency)
}
