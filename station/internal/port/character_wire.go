package port

import (
	"cmp"
	"context"
)

// playOnWire plays the job at the head of the queue with no PTT, watchdog or channel access.
func (t *transmitter) playOnWire(s *settings) {
	taken := false
	ctx, batch := t.queue.begin(t.group.Context(), func(j job) bool {
		first := !taken
		taken = true
		return first && j.wire != nil
	})
	var err error
	if len(batch) == 1 {
		err = t.line.output(ctx, s, batch[0])
	}
	t.queue.end()
	for _, j := range batch {
		if err != nil && j.wire.Err() == nil {
			t.drop(batch, err)
		} else {
			j.finish(err)
		}
	}
}

func (l *phoneLine) output(ctx context.Context, s *settings, j job) error {
	if err := cmp.Or(j.wire.Err(), l.characterRefusal(), l.sender.fault()); err != nil {
		return err
	}
	r := l.sender.(*radio) // a wire has no TNC
	wave, err := j.signal.Make(s.tx, r.out.Rate())
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(j.wire, cancel)()
	l.playing.Store(true)
	defer l.playing.Store(false)
	if err = r.out.Play(ctx, leveled{wave, l.Port}); err != nil && ctx.Err() == nil {
		r.lost(err)
	}
	return cmp.Or(context.Cause(ctx), err)
}
