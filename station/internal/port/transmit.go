package port

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"markspace/station/internal/air"
)

const (
	// gatherTime lets frames that a client writes together share one transmission.
	gatherTime = 10 * time.Millisecond
	// splitRest is the gap in a queue too long for one transmission, for others to get a word in.
	splitRest = time.Second
	// heldPoll is how often a frame held by a fault or by the duty cycle is looked at.
	heldPoll = 100 * time.Millisecond
)

// sender puts jobs on the air: a sound card with PTT, or a hardware TNC.
// Only keyed, stuck and fault may be called from outside the transmit loop.
type sender interface {
	// maintain follows the settings and reopens what was lost. It runs at least once a second.
	maintain(*settings)
	// send returns when the batch has left the transmitter.
	send(ctx context.Context, s *settings, batch []job) error
	keyed() bool
	stuck() error
	fault() error
	close()
}

// partlySent is an interruption that came too late for the first jobs of a batch.
type partlySent struct {
	error
	sent int
}

func (e partlySent) Unwrap() error { return e.error }

// transmitter is the state of the transmit loop.
type transmitter struct {
	*Port
	access   access
	duty     duty
	restTill time.Time
	overDuty bool
}

func (p *Port) transmitLoop() {
	t := transmitter{Port: p, access: access{random: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))}}
	defer func() {
		p.sender.close()
		for _, j := range p.queue.clear(errClosed, true) {
			j.finish(errClosed)
		}
	}()
	ctx := p.group.Context()
	for ctx.Err() == nil {
		if wait := t.step(time.Now()); wait > 0 {
			select {
			case <-time.After(min(wait, reopenEvery)):
			case <-p.queue.changed:
			case <-ctx.Done():
			}
		}
	}
}

// step transmits if it may, and otherwise returns how long to wait.
func (t *transmitter) step(now time.Time) time.Duration {
	s := t.settings.Load()
	t.sender.maintain(s)
	t.sweep(now, s)
	first, ok := t.queue.head()
	if !ok {
		return reopenEvery
	}
	if first.wire != nil {
		t.playOnWire(s)
		return 0
	}
	if err := t.refusal(); err != nil {
		t.drop(t.queue.clear(err, false), err)
		return 0
	}
	if wait := max(gatherTime-now.Sub(first.queued), t.restTill.Sub(now)); wait > 0 {
		return wait
	}
	st := t.Status()
	if st.Fault != "" { // without its input the port cannot tell whether the channel is clear
		return heldPoll
	}
	if s.TNC == "" { // a TNC does its own channel access
		if wait := t.access.wait(now, s, st.Busy, first.Urgent); wait > 0 {
			return wait
		}
	}
	return t.transmit(now, s, first)
}

// sweep drops the jobs that were withdrawn or have waited too long.
func (t *transmitter) sweep(now time.Time, s *settings) {
	for _, j := range t.queue.remove(job.withdrawn) {
		j.finish(air.ErrWithdrawn)
	}
	stale := t.queue.remove(func(j job) bool { return t.heldFor(now, j) > s.MaxWait.Duration() })
	if len(stale) > 0 {
		t.drop(stale, fmt.Errorf("the channel was busy, the port was down or the duty cycle was spent for over %d s (max_wait_s)", s.MaxWait))
	}
}

// heldFor is how long the job has waited while the port could not transmit. Time behind our own
// earlier frames does not count, or a long queue would lose its tail.
func (t *transmitter) heldFor(now time.Time, j job) time.Duration {
	if !t.overDuty && t.restTill.After(j.queued) {
		j.queued = t.restTill
	}
	return j.waited(now)
}

func (t *transmitter) transmit(now time.Time, s *settings, first job) (wait time.Duration) {
	if err := s.admit(first); err != nil { // the mode or the limits changed while it waited
		t.drop(t.queue.remove(func(j job) bool { return s.admit(j) != nil }), err)
		return 0
	}
	budget := min(s.longest(), t.duty.allowance(now, s.DutyCycle)) - s.overhead(first)
	taken, split := 0, false
	ctx, batch := t.queue.begin(t.group.Context(), func(j job) bool {
		length, err := j.airtime(s)
		if err != nil || j.withdrawn() || j.wire != nil || taken > 0 && (j.signal != nil || first.signal != nil) {
			return false
		}
		budget, taken = budget-length, taken+1
		split = budget < 0
		return !split
	})
	if len(batch) == 0 {
		t.queue.end()
		if split && !t.overDuty {
			t.overDuty = true
			t.notify(air.Warning, fmt.Sprintf("the duty cycle limit of %d%% is reached, so frames are waiting.", s.DutyCycle))
		}
		return heldPoll
	}
	t.overDuty = false
	err := t.sender.send(ctx, s, batch)
	t.queue.end()
	end := time.Now()
	t.duty.record(now, end)
	if t.restTill = end; split || err != nil {
		t.restTill = end.Add(splitRest)
	}
	t.report(s, batch, err)
	return 0
}

func (t *transmitter) report(s *settings, batch []job, err error) {
	t.env.Transmitted(t.number)
	if err != nil {
		partly, _ := errors.AsType[partlySent](err)
		defer t.drop(batch[partly.sent:], err)
		batch = batch[:partly.sent]
	}
	for _, j := range batch {
		if j.signal == nil {
			length, _ := j.airtime(s) // it has just been sent, so it has one
			t.update(func(st *Status) { st.Sent++ })
			t.env.Hear(air.Frame{
				At: time.Now(), Port: t.number, Raw: j.Raw, Origin: air.Sent,
				Mode: s.tx.Name, Framing: s.Framing, Airtime: length,
			})
		}
		j.finish(nil)
	}
}

// drop gives up jobs, and tells their senders and the operator.
func (p *Port) drop(jobs []job, why error) {
	frames := 0
	for _, j := range jobs {
		if j.signal == nil {
			frames++
		}
	}
	p.update(func(st *Status) { st.DroppedFrames += frames })
	switch {
	case p.group.Context().Err() != nil:
	case frames == 1:
		p.notify(air.Warning, fmt.Sprintf("a frame was not sent: %v.", why))
	case frames > 1:
		p.notify(air.Warning, fmt.Sprintf("%d frames were not sent: %v.", frames, why))
	case len(jobs) > 0 && !errors.Is(why, air.ErrStopped):
		p.notify(air.Warning, fmt.Sprintf("%s was cut off: %v.", jobs[0].signal.Name, why))
	}
	for _, j := range jobs {
		j.finish(why)
	}
}
