package audio

import (
	"cmp"
	"context"
	"fmt"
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
	ended   bool  // the whole waveform has been queued
	starved bool  // the queue ran dry before that
	silence int64 // samples that the card has taken since the last of the waveform
}

func (out cardOutput) Play(ctx context.Context, w modem.Waveform) error {
	if err := cmp.Or(ctx.Err(), out.Err()); err != nil {
		return err
	}
	t := &transmission{handle: out.handle, queue: newRing(samplesIn(playQueue, out.Rate()) * out.spec.width())}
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
	return !t.ended && !t.starved && t.queue.used+values <= samplesIn(ahead, t.Rate())*t.spec.width()
}

// finished counts samples, not time: only when the card has taken a whole buffer of silence after
// the waveform has the waveform left it, however the card may have paused.
func (t *transmission) finished() (bool, error) {
	t.stream.mu.Lock()
	defer t.stream.mu.Unlock()
	if t.starved {
		return true, fmt.Errorf("the computer fell behind %v, and the transmission was broken: close other programs", t.stream)
	}
	return durationOf(t.silence, t.Rate()) >= max(t.stream.depth, playbackBuffer)+hiddenDelay, nil
}

func (t *transmission) exchange(interleaved []float32) {
	channels, width := t.stream.channels, t.spec.width()
	for len(interleaved) >= channels && t.queue.used > 0 {
		values := t.queue.take(len(interleaved) / channels * width)
		for ; len(values) >= width; values, interleaved = values[width:], interleaved[channels:] {
			t.mix(interleaved[:channels], values)
		}
	}
	if t.ended {
		t.silence += int64(len(interleaved) / channels)
	} else if len(interleaved) > 0 {
		t.starved = true
	}
	t.moved.Ring()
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
