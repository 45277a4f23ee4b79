package port

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
)

var (
	errClosed    = errors.New("the port has stopped")
	errRestarted = errors.New("the port is restarting with new settings")
	errStale     = errors.New("it was heard too long ago to be repeated")
	errRetuned   = errors.New("the radio changed frequency")
)

// Signal is audio other than frames, such as a test tone or Morse.
type Signal struct {
	Name   string
	Length time.Duration // at most
	// Make returns the audio, in the mode that the port transmits and at its card's rate.
	Make func(mode modem.Mode, rate int) (modem.Waveform, error)
	Done func(error) // as in air.Outgoing
}

// Send queues a frame, or says at once why not.
func (p *Port) Send(o air.Outgoing) error {
	_, err := p.offer(p.frameJob(o), maxQueued)
	return err
}

func (p *Port) frameJob(o air.Outgoing) job {
	if !p.settings.Load().repliesInKind() {
		return job{Outgoing: o}
	}
	return job{Outgoing: o, mode: p.speakers.modeFor(o)}
}

// SendWait is Send, but waits for room in the queue.
func (p *Port) SendWait(ctx context.Context, o air.Outgoing) error {
	for {
		room, err := p.offer(p.frameJob(o), patientShare)
		if room == nil {
			return err
		}
		select {
		case <-room:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// Play queues a signal. It waits for a clear channel, and has a transmission to itself.
func (p *Port) Play(signal Signal) error { return p.PlayUnless(nil, signal) }

// PlayUnless is Play for a signal that is taken back, if it still waits, when withdrawn is closed.
func (p *Port) PlayUnless(withdrawn <-chan struct{}, signal Signal) error {
	if p.settings.Load().TNC != "" {
		return fmt.Errorf("port %d is a hardware TNC, which makes its own audio: use the TNC's calibration", p.number)
	}
	_, err := p.offer(job{Outgoing: air.Outgoing{Urgent: true, Withdrawn: withdrawn, Done: signal.Done}, signal: &signal}, maxQueued)
	return err
}

// Longest returns the longest signal that the watchdog and the duty cycle allow.
func (p *Port) Longest() time.Duration { return p.settings.Load().longest() }

// Stop drops PTT and everything that waits to be sent, and ends any call.
func (p *Port) Stop() {
	p.abandon(air.ErrStopped)
	p.hangUp()
}

// offer is queue.add for a job that must first be allowed.
func (p *Port) offer(j job, limit int) (room <-chan struct{}, err error) {
	if err := p.Refusal(); err != nil {
		return nil, err
	}
	if err := j.check(p.settings.Load()); err != nil {
		return nil, err
	}
	return p.queue.add(j, limit)
}

// FrameRefusal says why no frame may be sent on this port now, or nil.
func (p *Port) FrameRefusal() error { return cmp.Or(p.Refusal(), p.settings.Load().frameRefusal()) }

// Refusal says why nothing may be sent on this port now, or nil.
func (p *Port) Refusal() error {
	if err := p.env.Permit(); err != nil {
		return err
	}
	return p.outputRefusal()
}

// CharacterRefusal says why no characters may be sent now, or nil.
func (p *Port) CharacterRefusal() error {
	switch s := p.settings.Load(); {
	case s.TNC != "":
		return fmt.Errorf("port %d is a hardware TNC, which sends only frames: use a sound card", p.number)
	case !s.tx.Character:
		return fmt.Errorf("port %d transmits in %s, which carries frames: remove tx_mode", p.number, s.tx.Name)
	}
	err := p.Refusal()
	if p.wire && errors.Is(err, air.ErrNoCall) {
		return p.outputRefusal()
	}
	return err
}

// outputRefusal is the part of refusal that does not depend on the station.
func (p *Port) outputRefusal() error {
	switch {
	case p.retuning.Load() > 0:
		return errRetuned
	case p.settings.Load().input == audio.RTLTCP:
		return fmt.Errorf("port %d is an SDR, which only listens: use a port that has a radio", p.number)
	case p.sender == nil:
		return fmt.Errorf("port %d only listens: give it an output, with --output or in the configuration", p.number)
	}
	return nil
}

// abandon cuts off the transmission, and drops all that waits.
func (p *Port) abandon(why error) { p.drop(p.queue.clear(why), why) }

// drop gives up jobs, and tells their senders and the operator.
func (p *Port) drop(jobs []job, why error) {
	frames := 0
	for _, j := range jobs {
		if j.signal == nil {
			frames++
		}
	}
	p.update(func(st *state) { st.DroppedFrames += frames })
	switch {
	case len(jobs) == 0 || p.group.Context().Err() != nil && !errors.Is(why, errRestarted):
	case frames == 1:
		p.Notify(air.Warning, fmt.Sprintf("a frame was not sent: %v.", why))
	case frames > 1:
		p.Notify(air.Warning, fmt.Sprintf("%d frames were not sent: %v.", frames, why))
	case !errors.Is(why, air.ErrStopped) && !jobs[0].withdrawn(): // or it is no news
		p.Notify(air.Warning, fmt.Sprintf("%s was cut off: %v.", jobs[0].signal.Name, why))
	}
	for _, j := range jobs {
		j.finish(why)
	}
}
