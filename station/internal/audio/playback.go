package audio

import (
	"cmp"
	"context"
	"time"

	"markspace/modem"
)

const (
	// playQueue is how far the modulator works ahead of the card, and so how late a typed
	// character or a change of level is heard.
	playQueue = 400 * time.Millisecond
	// playStart is how much is queued before the card begins. A repeater's waveform comes no faster
	// than it is heard, so this is its delay.
	playStart = 100 * time.Millisecond
	// hiddenDelay allows for what lies past the buffer that can be measured: the sound server's
	// mixing, USB transfers and the converter.
	hiddenDelay = 40 * time.Millisecond
)

// cardOutput plays on one channel of a card, on all of them, or on the first two as I and Q.
type cardOutput struct{ *handle }

func (c *cards) openOutput(spec Spec) (Output, error) {
	s, err := c.acquire(playback, spec)
	if err != nil {
		return nil, err
	}
	return cardOutput{newHandle(c, s, spec)}, nil
}

// transmission is one waveform on its way to the card. The stream's lock guards it.
type transmission struct {
	*handle
	queue   ring
	fragile bool
	ended   bool // the whole waveform has been queued
	// from and to are the stream's positions before and after as much as the card has taken.
	from, to int64
	spoiled  *Underrun
}

func (out cardOutput) Play(ctx context.Context, w modem.Waveform) error {
	if err := cmp.Or(ctx.Err(), out.Err()); err != nil {
		return err
	}
	t := &transmission{handle: out.handle, queue: newRing(samplesIn(playQueue, out.Rate()) * out.spec.width())}
	_, t.fragile = w.(Fragile)
	block := make([]float32, samplesIn(period, out.Rate())*out.spec.width())
	t.fill(ctx, w, block, playStart)
	out.stream.attach(t)
	defer out.stream.remove(t)
	for {
		t.fill(ctx, w, block, playQueue)
		if err := out.wait(ctx); err != nil {
			return err
		}
		if done, err := t.finished(); done {
			return err
		}
	}
}

// fill tops up the queue. It runs the modulator outside the lock, so the callback never waits.
func (t *transmission) fill(ctx context.Context, w modem.Waveform, block []float32, ahead time.Duration) {
	for ctx.Err() == nil && t.wants(len(block), ahead) {
		n := w.Read(block)
		t.stream.mu.Lock()
		for _, x := range block[:n] {
			t.queue.push(x)
		}
		t.ended = n < len(block)
		t.stream.mu.Unlock()
	}
}

func (t *transmission) wants(values int, ahead time.Duration) bool {
	t.stream.mu.Lock()
	defer t.stream.mu.Unlock()
	return !t.ended && t.spoiled == nil && t.queue.used+values <= samplesIn(ahead, t.Rate())*t.spec.width()
}

// finished counts samples, not time: only when the card has taken a whole buffer of silence after
// the waveform has the waveform left it, however the card may have paused.
func (t *transmission) finished() (bool, error) {
	t.stream.mu.Lock()
	defer t.stream.mu.Unlock()
	s := t.stream
	switch {
	case t.spoiled != nil:
		return true, t.spoiled
	case !t.ended || t.queue.used > 0 || t.to == 0 || t.hurtAt(s.gaps.doubt):
		return false, nil
	}
	return durationOf(s.position-t.to, s.rate) >= s.buffer()+hiddenDelay, nil
}

// hurtAt reports whether a gap at this position spoils the waveform.
func (t *transmission) hurtAt(position int64) bool {
	more := t.queue.used > 0 || !t.ended
	return t.fragile && t.from < position && (position < t.to || more)
}

func (t *transmission) spoil(position int64) {
	t.spoiled = &Underrun{Output: t.stream.String(), Whole: durationOf(position-t.from, t.Rate())}
}

func (t *transmission) exchange(interleaved []float32) {
	defer t.moved.Ring()
	channels, width := t.stream.channels, t.spec.width()
	if t.to == 0 {
		t.from, t.to = t.stream.position, t.stream.position
	}
	if gap := t.stream.gaps.gap; t.spoiled == nil && t.hurtAt(gap) {
		t.spoil(gap)
	}
	if t.spoiled != nil {
		return
	}
	for len(interleaved) >= channels && t.queue.used > 0 {
		values := t.queue.take(len(interleaved) / channels * width)
		for ; len(values) >= width; values, interleaved = values[width:], interleaved[channels:] {
			t.mix(interleaved[:channels], values)
			t.to++
		}
	}
	if !t.ended && len(interleaved) > 0 { // the modulator is too slow
		t.spoil(t.to)
	}
}

// mix adds the first sample of values to one instant, which another port may be using too.
func (t *transmission) mix(instant, values []float32) {
	switch {
	case t.spec.Pairs:
		instant[0] += values[0]
		instant[1] += values[1]
	case t.spec.Channel > 0:
		instant[t.spec.Channel-1] += values[0]
	default:
		for i := range instant {
			instant[i] += values[0]
		}
	}
}
