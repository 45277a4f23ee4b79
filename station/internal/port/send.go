package port

import (
	"context"
	"errors"
	"fmt"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
)

// voxLeadIn is the shortest preamble with VOX, which takes its start to key the radio.
const voxLeadIn = 250 * time.Millisecond

var errClosed = errors.New("the station has stopped")

// Signal is audio other than frames: a test tone, or Morse.
type Signal struct {
	Name   string
	Length time.Duration
	// Make returns the audio, in the mode that the port transmits and at its card's rate.
	Make func(mode modem.Mode, rate int) (modem.Waveform, error)
	Done func(error) // as in air.Outgoing
}

// Send queues a frame, or says at once why not.
func (p *Port) Send(o air.Outgoing) error {
	_, err := p.offer(job{Outgoing: o}, maxQueued)
	return err
}

// SendWait is Send, but waits for room in the queue.
func (p *Port) SendWait(ctx context.Context, o air.Outgoing) error {
	for {
		room, err := p.offer(job{Outgoing: o}, patientShare)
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
func (p *Port) Play(signal Signal) error {
	if p.settings.Load().TNC != "" {
		return fmt.Errorf("port %d is a hardware TNC, which makes its own audio: use the TNC's calibration", p.number)
	}
	_, err := p.offer(job{Outgoing: air.Outgoing{Urgent: true, Done: signal.Done}, signal: &signal}, maxQueued)
	return err
}

// Longest returns the longest signal that the watchdog and the duty cycle allow.
func (p *Port) Longest() time.Duration { return p.settings.Load().longest() }

// Stop drops PTT and everything that waits to be sent.
func (p *Port) Stop() {
	p.drop(p.queue.clear(air.ErrStopped, false), air.ErrStopped)
	p.line.hangUp()
}

func (p *Port) offer(j job, limit int) (room <-chan struct{}, err error) {
	if err := p.refusal(); err != nil {
		return nil, err
	}
	if err := p.settings.Load().admit(j); err != nil {
		return nil, err
	}
	j.queued = time.Now()
	return p.queue.add(j, limit)
}

// refusal says why nothing may be sent on this port now, or nil.
func (p *Port) refusal() error {
	if err := p.env.Permit(); err != nil {
		return err
	}
	if p.retuning.Load() > 0 {
		return errRetuned
	}
	if p.sender == nil {
		return fmt.Errorf("port %d only listens: give it an output, with --output or in the configuration", p.number)
	}
	return nil
}

// admit refuses, before any keying, a job that could never go out whole.
func (s *settings) admit(j job) error {
	if s.tx.Character && j.signal == nil {
		return fmt.Errorf("%s carries characters, not frames: choose a packet mode", s.tx.Name)
	}
	length, err := j.airtime(s)
	if err != nil {
		return err
	}
	if length += s.overhead(j); length > s.longest() {
		return fmt.Errorf("it would key the transmitter for %.1f s, and the watchdog and duty cycle allow %.1f s: send less at once, or raise watchdog_s or duty_cycle_percent",
			length.Seconds(), s.longest().Seconds())
	}
	return nil
}

// longest leaves the watchdog a margin for keying and for the card's delay.
func (s *settings) longest() time.Duration {
	limit := s.Watchdog.Duration()
	return min(limit-min(limit/4, 2*time.Second), dutyLimit(s.DutyCycle))
}

// overhead is what a transmission that starts with this job takes beyond its jobs' own airtime.
func (s *settings) overhead(first job) time.Duration {
	if first.signal != nil {
		return 0
	}
	return s.preamble() + s.TXTail.Duration()
}

func (s *settings) preamble() time.Duration {
	if s.vox {
		return max(s.TXDelay.Duration(), voxLeadIn)
	}
	return s.TXDelay.Duration()
}

func (s *settings) burst(frames [][]byte) modem.Burst {
	return modem.Burst{Frames: frames, Framing: s.Framing, Preamble: s.preamble(), Tail: s.TXTail.Duration()}
}
