package port

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"markspace/station/internal/air"
)

const (
	// gatherTime lets frames that a client writes together share one transmission.
	gatherTime = 10 * time.Millisecond
	// splitRest is the gap in a queue too long for one transmission, for others to get a word in.
	// It follows a failure too, so that PTT cannot chatter.
	splitRest = time.Second
	// longestExtra is the most that keying, the card and the rest add to a transmission's airtime.
	longestExtra = splitRest + 2*time.Second
	// heldPoll is how often a frame held by a fault or by the duty cycle is looked at.
	heldPoll = 100 * time.Millisecond
)

// sender puts jobs on the air: a sound card with PTT, or a hardware TNC.
// Only transmitting, stuck and fault may be called from outside the transmit loop.
type sender interface {
	// maintain follows the settings and reopens what was lost. It runs at least once a second.
	maintain(*settings)
	// send returns when the batch has left the transmitter. It is never called during a fault.
	send(ctx context.Context, s *settings, batch []job) outcome
	transmitting() bool
	// stuck says why the transmitter may still be keyed, or nil.
	stuck() error
	// fault says why nothing can be sent, or nil.
	fault() error
	close()
}

// outcome is what became of a batch.
type outcome struct {
	keyed bool  // the transmitter was asked to key, so it may have been on the air
	sent  int   // jobs, from the first, that went out whole
	err   error // why the others did not
}

// transmitter is the state of the transmit loop.
type transmitter struct {
	port     *Port
	access   access
	duty     duty
	restTill time.Time // the end of the last transmission, and of any rest after it
	movedAt  time.Time // when the queue last moved, or would have but for a pause of the program
	overDuty bool      // the head of the queue waits for the duty cycle
}

func (p *Port) transmitLoop() {
	defer func() {
		p.sender.close()
		for _, j := range p.queue.close() {
			j.finish(errClosed)
		}
	}()
	t := transmitter{port: p, access: access{random: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))}}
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

// step transmits if it may, and otherwise returns how long to wait. The head of the queue may
// change at any moment, so it settles only when to send: what is sent is settled by queue.begin.
func (t *transmitter) step(now time.Time) time.Duration {
	p, s := t.port, t.port.settings.Load()
	p.sender.maintain(s)
	t.sweep(now, s)
	first, ok := p.queue.head()
	switch {
	case !ok:
		return reopenEvery
	case first.wire:
		t.playOnWire(s)
		return 0
	}
	if err := p.Refusal(); err != nil {
		p.abandon(err)
		return 0
	}
	if wait := t.awaitChannel(now, s, first); wait > 0 {
		return wait
	}
	if err := first.check(s); err != nil { // the mode or the limits changed while it waited
		p.drop(p.queue.remove(func(j job) bool { return j.check(s) != nil }), err)
		return 0
	}
	return t.transmit(now, s)
}

// sweep drops the jobs that were withdrawn or have waited too long.
func (t *transmitter) sweep(now time.Time, s *settings) {
	for _, j := range t.port.queue.remove(job.withdrawn) {
		j.finish(air.ErrWithdrawn)
	}
	t.port.drop(t.port.queue.remove(func(j job) bool { return air.Expired(j.Expires, now) }), errStale)
	held := t.port.queue.remove(func(j job) bool { return t.heldFor(now, j) > s.MaxWait.Duration() })
	if len(held) > 0 {
		t.port.drop(held, fmt.Errorf("the channel was busy, the port was down or the duty cycle was spent for over %d s (max_wait_s)", s.MaxWait))
	}
}

// heldFor is how long the job has waited while the port could not transmit. Time behind our own
// earlier frames does not count, or a long queue would lose its tail. Time that the computer slept
// does.
func (t *transmitter) heldFor(now time.Time, j job) time.Duration {
	since := j.queued
	if !t.overDuty && t.movedAt.After(since) {
		since = t.movedAt
	}
	return air.Elapsed(since, now)
}

// awaitChannel returns how long the first job must wait before it asks again, or 0 if it may go.
func (t *transmitter) awaitChannel(now time.Time, s *settings, first job) time.Duration {
	switch wait := max(gatherTime-now.Sub(first.queued), t.restTill.Sub(now)); {
	case wait > 0:
		return wait
	case t.port.fault() != nil: // without its input the port cannot tell whether the channel is clear
		return heldPoll
	case s.TNC != "": // which does its own channel access
		return 0
	}
	return t.access.wait(now, s, t.port.snapshot().Busy, first.Urgent)
}

func (t *transmitter) transmit(now time.Time, s *settings) (wait time.Duration) {
	packer := packer{settings: s, start: now, left: min(s.longest(), t.duty.allowance(now, s.DutyCycle))}
	batch, result := t.send(s, packer.take, t.port.Refusal)
	if len(batch) == 0 {
		if packer.full && !t.overDuty {
			t.overDuty = true
			t.port.Notify(air.Warning, fmt.Sprintf("the duty cycle limit of %d%% is reached, so frames are waiting.", s.DutyCycle))
		}
		return heldPoll
	}
	t.overDuty, t.restTill = false, time.Now()
	if result.keyed {
		t.duty.record(now, t.restTill)
		t.port.env.Transmitted(t.port.number)
	}
	if packer.full && !s.isNetwork() || result.err != nil {
		t.restTill = t.restTill.Add(splitRest)
	}
	t.movedAt = now.Add(min(t.restTill.Sub(now), packer.length+longestExtra))
	t.report(s, batch, result)
	return 0
}

// playOnWire plays the job at the head of the queue, with no channel access or duty cycle.
func (t *transmitter) playOnWire(s *settings) {
	offered := 0
	batch, result := t.send(s,
		func(j job) bool { offered++; return offered == 1 && j.wire },
		func() error { return cmp.Or(t.port.CharacterRefusal(), t.port.sender.fault()) })
	t.restTill, t.movedAt = time.Now(), time.Now()
	t.report(s, batch, result)
}

// send is the one way onto the air. It asks for the refusal once the batch can be interrupted, so
// that a stop at any moment is either seen here or ends the transmission.
func (t *transmitter) send(s *settings, take func(job) bool, refusal func() error) ([]job, outcome) {
	ctx, batch := t.port.queue.begin(t.port.group.Context(), take)
	defer t.port.queue.end()
	if len(batch) == 0 {
		return nil, outcome{}
	}
	if err := cmp.Or(refusal(), context.Cause(ctx)); err != nil {
		return batch, outcome{err: err}
	}
	return batch, t.port.sender.send(ctx, s, batch)
}

// report tells the station, and the jobs' senders, what became of them.
func (t *transmitter) report(s *settings, batch []job, result outcome) {
	p := t.port
	for _, j := range batch[:result.sent] {
		if j.signal == nil {
			length, _ := j.airtime(s) // it has just been sent, so it has one
			p.update(func(st *state) { st.Sent++ })
			p.env.Hear(air.Frame{
				At: time.Now(), Port: p.number, Raw: j.Raw, Origin: air.Sent,
				Mode: j.txMode(s).Name, Framing: j.txMode(s).FramingFor(s.Framing), Airtime: length,
			})
		}
		j.finish(nil)
	}
	p.drop(batch[result.sent:], result.err)
}
