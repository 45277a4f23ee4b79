package audio

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/station/internal/air"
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
	// stallGrace is the last part of stallTimeout. It is timed by itself, so that a card has a
	// chance to answer when it was this program that stopped.
	stallGrace = 300 * time.Millisecond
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
	asked          int // the rate in the Spec that opened it
	rate, channels int
	users          int           // guarded by cards.mu
	flowing        chan struct{} // closed after settleTime
	dead           chan struct{} // closed when err is set

	mu          sync.Mutex
	taps        []tap
	first, last time.Time     // callbacks
	lead, depth time.Duration // see measure
	refilledAt  time.Time     // when the buffer is full again after it ran dry
	position    int64         // samples so far
	gaps        gapFinder     // of an output
	overflowed  int           // samples that an input has lost
	stall       *time.Timer   // nil until audio flows
	overdue     bool          // all of stallTimeout but the grace has passed
	err         error
}

func newStream(group *task.Group, dir direction, at endpoint) *stream {
	return &stream{group: group, dir: dir, at: at, flowing: make(chan struct{}), dead: make(chan struct{})}
}

func (s *stream) String() string { return fmt.Sprintf("sound %v %q", s.dir, s.at.name()) }

// start runs the card at its own rate where that is a usual one, which spares resampling.
func (s *stream) start(d driver, spec Spec) (err error) {
	if s.hardware, err = d.open(s.dir, s.at, spec.Rate, s); err != nil {
		return err
	}
	if rate, _ := s.hardware.format(); spec.Rate == 0 && !spec.Pairs && rate != cdRate && rate != usualRate {
		s.hardware.close()
		if s.hardware, err = d.open(s.dir, s.at, usualRate, s); err != nil {
			return err
		}
	}
	s.asked = spec.Rate
	s.rate, s.channels = s.hardware.format()
	if err = s.hardware.start(); err != nil {
		s.hardware.close()
	}
	return err
}

func (s *stream) suits(spec Spec) error {
	switch {
	case spec.Rate != 0 && spec.Rate != s.rate && spec.Rate != s.asked:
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
	samples := len(interleaved) / s.channels
	s.measure(time.Now(), durationOf(int64(samples), s.rate))
	for _, t := range s.taps {
		t.exchange(interleaved)
	}
	s.position += int64(samples)
}

func (s *stream) missed(unwritten int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dir == playback {
		s.gaps = gapFinder{gap: s.position - int64(unwritten)}
	} else if !s.last.IsZero() {
		s.overflowed += samplesIn(min(time.Since(s.last), time.Hour), s.rate) // an int may have 32 bits
	}
}

func (s *stream) stopped(cause error) { s.fail(fmt.Errorf("%v has stopped: %w", s, cause)) }

// buffer is how much audio an output may hold.
func (s *stream) buffer() time.Duration { return max(s.depth, playbackBuffer) }

// measure finds how much audio the card holds, which miniaudio does not tell. A card fills its
// buffer at once, and from then on takes only what it has played. So lead, the audio handed over
// less the time gone by, peaks at the depth of that buffer. It drains a little fast, so that an
// error of the card's clock does not add up. What a driver takes to make up a gap is not depth.
func (s *stream) measure(now time.Time, length time.Duration) {
	if s.first.IsZero() {
		s.first, s.last = now, now
	}
	after := air.Elapsed(s.last, now)
	s.last = now
	s.lead = max(0, s.lead-time.Duration(float64(after)*(1+clockTolerance))) + length
	if now.Sub(s.first) >= settleTime {
		s.flows()
	}
	if s.dir == playback && s.stall != nil && !s.at.viaALSA { // which tells of its gaps
		s.gaps.callback(now, s.position, after, length, s.buffer())
	}
	if after > s.buffer() && s.stall != nil {
		s.refilledAt = now.Add(settleTime)
	}
	if now.Before(s.refilledAt) {
		s.lead = min(s.lead, s.depth)
	}
	s.depth = max(s.depth, s.lead)
	if s.lead > maxLead {
		s.failLocked(fmt.Errorf("%v runs far faster than real time, so it is a null device: choose a real card", s))
	}
}

// flows starts the wait for the next callback. A lost card often gives no sign but its silence.
func (s *stream) flows() {
	s.overdue = false
	if s.stall != nil {
		s.stall.Reset(stallTimeout - stallGrace)
		return
	}
	s.stall = time.AfterFunc(stallTimeout-stallGrace, s.noCallback)
	close(s.flowing)
}

func (s *stream) noCallback() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.overdue {
		s.failLocked(fmt.Errorf("%v has stopped: %s", s, checkTheCable))
	} else if s.err == nil {
		s.overdue = true
		s.stall.Reset(stallGrace)
	}
}

// check returns why the stream is dead.
func (s *stream) check() error {
	s.mu.Lock()
	defer s.mu.Unlock()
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
