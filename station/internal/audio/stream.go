package audio

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/station/internal/task"
)

const (
	// playbackBuffer is what a card is asked to hold: enough to ride out a busy computer, and to
	// wake an idle station seldom. It also delays the start of each transmission.
	playbackBuffer = 120 * time.Millisecond
	// clockTolerance is how much faster than its stated rate a card may run.
	clockTolerance = 0.02
	// maxLead is more than any real card holds. A device that gets this far ahead has no clock.
	maxLead = 10 * time.Second
	// settleTime of callbacks shows that a device runs, and has filled its buffer.
	settleTime = 50 * time.Millisecond
)

// tap is one port's share of a stream.
type tap interface {
	// exchange is called from the card's callback, under the stream's lock, and only copies.
	exchange(interleaved []float32)
}

// stream is one running side of a card.
type stream struct {
	group          *task.Group
	dir            direction
	at             endpoint
	hardware       hardware
	rate, channels int
	users          int           // guarded by cards.mu
	flowing        chan struct{} // closed after settleTime
	dead           chan struct{} // closed when err is set

	mu          sync.Mutex
	taps        []tap
	first, last time.Time     // callbacks
	lead, depth time.Duration // see measure
	err         error
}

func newStream(group *task.Group, dir direction, at endpoint) *stream {
	return &stream{group: group, dir: dir, at: at, flowing: make(chan struct{}), dead: make(chan struct{})}
}

func (s *stream) String() string { return fmt.Sprintf("sound %v %q", s.dir, s.at.name()) }

// start runs the card at its own rate where that is a usual one, which spares resampling.
func (s *stream) start(d driver, spec Spec) (err error) {
	if s.hardware, err = d.open(s.dir, s.at, spec.Rate, s.exchange); err != nil {
		return err
	}
	if rate, _ := s.hardware.format(); spec.Rate == 0 && !spec.Pairs && rate != cdRate && rate != usualRate {
		s.hardware.close()
		if s.hardware, err = d.open(s.dir, s.at, usualRate, s.exchange); err != nil {
			return err
		}
	}
	s.rate, s.channels = s.hardware.format()
	if err = s.hardware.start(); err != nil {
		s.hardware.close()
	}
	return err
}

func (s *stream) suits(spec Spec) error {
	switch {
	case spec.Rate != 0 && spec.Rate != s.rate:
		return fmt.Errorf("%v already runs at %d Hz for another port: give both ports the same rate", s, s.rate)
	case spec.Pairs && s.channels < 2:
		return fmt.Errorf("%v is mono, and this mode needs I and Q: use a stereo card", s)
	case spec.Channel < 0 || spec.Channel > s.channels:
		return fmt.Errorf("%v has no channel %d, only %d: choose another channel, or the card's stereo profile", s, spec.Channel, s.channels)
	}
	return nil
}

func (s *stream) awaitFlow(ctx context.Context) error {
	select {
	case <-s.flowing:
	case <-s.dead:
	case <-time.After(openTimeout):
		s.fail(fmt.Errorf("%v opened, but no audio moves: plug the card in again, or restart the sound server", s))
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	return s.check()
}

// exchange is the card's callback.
func (s *stream) exchange(interleaved []float32) {
	defer s.group.Recover()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return
	}
	s.measure(time.Now(), len(interleaved)/s.channels)
	for _, t := range s.taps {
		t.exchange(interleaved)
	}
}

// measure finds how much audio the card holds, which miniaudio does not tell. A card fills its
// buffer at once, and from then on takes only what it has played. So lead, the audio handed over
// less the time gone by, peaks at the depth of that buffer. It drains a little fast, so that an
// error of the card's clock does not add up.
func (s *stream) measure(now time.Time, samples int) {
	if s.first.IsZero() {
		s.first, s.last = now, now
	}
	if s.last.Sub(s.first) < settleTime && now.Sub(s.first) >= settleTime {
		close(s.flowing)
	}
	played := time.Duration(float64(now.Sub(s.last)) * (1 + clockTolerance))
	s.lead = max(0, s.lead-played) + durationOf(int64(samples), s.rate)
	s.depth, s.last = max(s.depth, s.lead), now
	if s.lead > maxLead {
		s.failLocked(fmt.Errorf("%v runs far faster than real time, so it is a null device: choose a real card", s))
	}
}

// check returns why the stream is dead. A lost card often gives no sign but its silence.
func (s *stream) check() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.last.Sub(s.first) >= settleTime && time.Since(s.last) > stallTimeout {
		s.failLocked(fmt.Errorf("%v has stopped: check its cable; if this happens on transmit, put a ferrite on it", s))
	}
	return s.err
}

func (s *stream) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failLocked(err)
}

func (s *stream) failLocked(err error) {
	if s.err == nil {
		s.err = err
		close(s.dead)
	}
}

func (s *stream) attach(t tap) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taps = append(s.taps, t)
}

func (s *stream) remove(t tap) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taps = slices.DeleteFunc(s.taps, func(other tap) bool { return other == t })
}
