package port

import (
	"context"
	"fmt"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
)

// A job is one frame, or one signal, that waits for the channel.
type job struct {
	air.Outgoing
	signal *Signal // instead of Raw
	mode   string  // in which the station that it is for was heard; empty for the port's own
	queued time.Time
	// call is that of a Hayes modem's sound, and cuts it off when it ends. It ends with the port too.
	call context.Context
	// wire says that the job is played with no PTT, watchdog or channel access.
	wire bool
}

func (j job) finish(err error) {
	if j.Done != nil {
		j.Done(err)
	}
}

func (j job) withdrawn() bool {
	select {
	case <-j.Withdrawn:
		return true
	default:
		return false
	}
}

// txMode is the mode in which the job goes out.
func (j job) txMode(s *settings) modem.Mode {
	if i := s.modeIndex(j.mode); i >= 0 && s.repliesInKind() {
		return s.replies[i]
	}
	return s.tx
}

// airtime is the job's share of a transmission, without preamble and tail.
func (j job) airtime(s *settings) (time.Duration, error) {
	if j.signal != nil {
		return j.signal.Length, nil
	}
	mode := j.txMode(s)
	return mode.Airtime(modem.Burst{Frames: [][]byte{j.Raw}, Framing: mode.FramingFor(s.Framing)})
}

// overhead is what a transmission that starts with this job takes beyond its jobs' own airtime.
func (j job) overhead(s *settings) time.Duration {
	if j.signal != nil {
		return 0
	}
	return s.preamble() + s.TXTail.Duration()
}

// check refuses, before any keying, a job that could never go out whole.
func (j job) check(s *settings) error {
	if err := s.frameRefusal(); err != nil && j.signal == nil {
		return err
	}
	length, err := j.airtime(s)
	if err != nil {
		return err
	}
	if length += j.overhead(s); length > s.longest() {
		return fmt.Errorf("it would key the transmitter for %.1f s, and the watchdog and duty cycle allow %.1f s: send less at once, or raise watchdog_s or duty_cycle_percent",
			length.Seconds(), s.longest().Seconds())
	}
	return nil
}

// packer chooses the jobs of one transmission: as many frames of one mode as there is time for,
// or one signal.
type packer struct {
	settings *settings
	start    time.Time
	left     time.Duration
	length   time.Duration // of the jobs taken
	mode     string        // of the jobs taken
	begun    bool          // a job has been taken
	alone    bool          // and it shares with no other
	full     bool          // a job was left behind for lack of time
}

// take reports whether the next job goes too. It is not asked again after it says no.
func (p *packer) take(j job) bool {
	length, err := j.airtime(p.settings)
	if err != nil || j.withdrawn() || j.wire || p.alone || p.begun && j.signal != nil {
		return false
	}
	mode := j.txMode(p.settings).Name
	if p.begun && mode != p.mode || air.Expired(j.Expires, p.start.Add(p.length)) {
		return false
	}
	if !p.begun {
		length += j.overhead(p.settings)
	}
	p.left, p.length = p.left-length, p.length+length
	p.mode, p.begun, p.alone, p.full = mode, true, j.signal != nil, p.left < 0
	return !p.full
}
