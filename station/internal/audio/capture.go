package audio

import (
	"context"
	"time"
)

// captureQueue is how far a reader may fall behind. Past it, new samples are dropped and counted.
const captureQueue = 2 * time.Second

// cardInput is one channel of a card, or its first two as I and Q.
type cardInput struct {
	*handle
	queue   ring // guarded by the stream's lock, as is dropped
	dropped int
}

func (c *cards) openInput(spec Spec) (Input, error) {
	s, err := c.acquire(capture, spec)
	if err != nil {
		return nil, err
	}
	in := &cardInput{handle: newHandle(c, s, spec), queue: newRing(samplesIn(captureQueue, s.rate) * spec.width())}
	s.attach(in)
	return in, nil
}

func (in *cardInput) exchange(interleaved []float32) {
	channels, channel := in.stream.channels, max(0, in.spec.Channel-1)
	offered := len(interleaved) / channels
	taken := min(offered, in.queue.free()/in.spec.width())
	for i := range taken {
		if in.spec.Pairs {
			in.queue.push(interleaved[i*channels])
			in.queue.push(interleaved[i*channels+1])
		} else {
			in.queue.push(interleaved[i*channels+channel])
		}
	}
	in.dropped += offered - taken
	in.moved.Ring()
}

func (in *cardInput) Read(ctx context.Context, buf []float32) (int, error) {
	buf = buf[:len(buf)-len(buf)%in.spec.width()]
	for ctx.Err() == nil {
		in.stream.mu.Lock()
		n := copy(buf, in.queue.take(len(buf)))
		in.stream.mu.Unlock()
		if n > 0 || len(buf) == 0 {
			return n, nil
		}
		if err := in.wait(ctx); err != nil {
			return 0, err
		}
	}
	return 0, ctx.Err()
}

func (in *cardInput) Details() Details { return Details{Mono: in.stream.channels == 1} }

func (in *cardInput) Dropped() int {
	in.stream.mu.Lock()
	defer in.stream.mu.Unlock()
	return in.dropped + in.stream.overflowed
}

func (in *cardInput) Close() {
	in.stream.remove(in)
	in.handle.Close()
}
