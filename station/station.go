package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/journal"
	"markspace/station/internal/kisshost"
	"markspace/station/internal/port"
	"markspace/station/internal/ptt"
	"markspace/station/internal/task"
)

// Options are how a station runs, apart from its configuration.
type Options struct {
	// ConfigPath is where SaveConfig writes. If it is empty, nothing is saved.
	ConfigPath string
	// StateDir is the folder for the journal, messages, transcripts and recordings. If it is
	// empty, nothing is stored.
	StateDir string
	// RequireDevices makes a missing sound card an error. Otherwise its port waits for it.
	RequireDevices bool
	// Guest is for a station that runs for one short job. It leaves whole a journal that it finds
	// larger than its own configuration would keep.
	Guest bool
}

// Station is a running station. It is safe for concurrent use.
type Station struct {
	opt       Options
	simulated bool
	group     *task.Group
	started   chan struct{} // frames wait for this, so that no part misses the first
	ended     chan struct{}
	events    bus
	ports     []*Port
	ptt       ptt.Owner
	kiss      *kisshost.Server
	links     linkService
	aprs      APRS
	journal   *journal.Journal // nil when it is off
	history   []Frame
	transmit  transmitSwitch

	routing sync.Mutex // gives every part the frames in one order

	config    atomic.Pointer[config.Config]
	adjusting sync.Mutex
	saved     config.Config // as at the start or the last save
	unsaved   atomic.Bool

	closing  sync.Once
	closeErr error
}

// Start opens the configured ports and servers. The station runs until ctx ends or Close is
// called; call Close in either case.
func Start(ctx context.Context, cfg config.Config, opt Options) (*Station, error) {
	s := newStation(ctx, cfg, opt)
	sound := audio.NewSystem(s.group)
	s.group.Go(func() {
		<-s.group.Context().Done()
		sound.Close()
	})
	return s.start(sound)
}

func newStation(ctx context.Context, cfg config.Config, opt Options) *Station {
	s := &Station{opt: opt, group: task.NewGroup(ctx), started: make(chan struct{}), ended: make(chan struct{}), saved: cfg.Clone()}
	cfg = cfg.Clone()
	s.config.Store(&cfg)
	s.aprs.station = s
	return s
}

func (s *Station) start(hardware port.Hardware) (*Station, error) {
	if err := s.startParts(hardware); err != nil {
		s.group.Stop()
		return nil, errors.Join(err, s.group.Wait())
	}
	close(s.started)
	s.group.Go(s.watchForEnd)
	return s, nil
}

func (s *Station) startParts(hardware port.Hardware) (err error) {
	cfg := s.Config()
	if err := cfg.Validate(); err != nil {
		return err
	}
	release, err := port.Claim(&s.ptt, cfg.Ports...) // first, so that a station that is refused has touched nothing
	if err != nil {
		return err
	}
	defer release()
	s.adviseOnCall(cfg)
	s.startJournal(cfg.Journal)
	for i, settings := range cfg.Ports {
		p, err := port.Start(s.group, i+1, settings, port.Env{
			Hardware: hardware, Strict: s.opt.RequireDevices, Guardian: !s.simulated, PTT: &s.ptt,
			Permit: s.permit, Hear: s.route, Transmitted: s.transmitted, Notify: s.notify,
		})
		if err != nil {
			return err
		}
		s.ports = append(s.ports, &Port{station: s, number: i + 1, radio: p})
	}
	if s.kiss, err = kisshost.Start(s.group, cfg.KISS, radio{s}, s.notify); err != nil {
		return err
	}
	if err := s.startLinks(); err != nil {
		return err
	}
	return s.aprs.start()
}

// route hands a frame, heard or sent, to every part. None of them blocks.
func (s *Station) route(f Frame) {
	if !s.awaitStart() {
		return
	}
	s.routing.Lock()
	defer s.routing.Unlock()
	s.kiss.Hear(f)
	s.linksHear(f)
	s.aprs.hear(f)
	if s.journal != nil {
		s.journal.Append(f)
	}
	s.events.publish(Event{Frame: &f})
}

func (s *Station) transmitted(port int) {
	if s.awaitStart() {
		s.aprs.transmitted(port)
	}
}

// awaitStart reports whether every part came up.
func (s *Station) awaitStart() bool {
	select {
	case <-s.started:
		return true
	case <-s.group.Context().Done():
		return false
	}
}

// Done is closed when the station has begun to stop, for whatever reason. Close gives the reason.
func (s *Station) Done() <-chan struct{} { return s.group.Context().Done() }

// Close drops PTT, says goodbye on any open links, and stops the station. It returns the fault
// that stopped the station earlier, an input that could not be read, or a failure to unkey.
//
// It does not wait for what is still to be sent, not even on a Conn that has been closed: call that
// Conn's Flush first.
func (s *Station) Close() error {
	s.closing.Do(func() {
		s.transmit.closing.Store(true)
		s.stopPorts()
		s.closeLinks()
		s.group.Stop()
		s.closeErr = errors.Join(s.group.Wait(), s.portFailures())
		s.events.close()
	})
	return s.closeErr
}

func (s *Station) portFailures() (all error) {
	for _, p := range s.ports {
		if st := p.Status(); st.Stuck {
			all = errors.Join(all, fmt.Errorf("port %d: %s", st.Number, st.Fault))
		}
		all = errors.Join(all, p.radio.InputErr())
	}
	return all
}

// StateDir returns the folder for stored data, or "" if the station stores nothing.
func (s *Station) StateDir() string { return s.opt.StateDir }

func (s *Station) adviseOnCall(cfg config.Config) {
	hasOutput := false
	for _, p := range cfg.Ports {
		mode, _ := modem.Lookup(p.Mode) // a character mode may be on a wire, and says so itself
		hasOutput = hasOutput || p.Output != "" && !mode.Character || p.TNC != ""
	}
	switch {
	case s.simulated:
	case cfg.Call.IsZero() && hasOutput:
		s.notify(air.Info, "No callsign is set, so the station only listens. Give one with --call, with mycall, or as call in the configuration.")
	case cfg.Call.Call == "N0CALL":
		s.notify(air.Warning, "N0CALL is a placeholder. Use your own callsign on the air.")
	}
}

// Ended is closed once every port's input is a file or a pipe that has run out, and all that was
// queued has been sent.
func (s *Station) Ended() <-chan struct{} { return s.ended }

func (s *Station) watchForEnd() {
	const drainPoll = 50 * time.Millisecond
	for _, p := range s.ports {
		select {
		case <-p.radio.Ended():
		case <-s.Done():
			return
		}
	}
	for queued := true; queued; {
		select {
		case <-time.After(drainPoll):
			queued = slices.ContainsFunc(s.ports, func(p *Port) bool { return p.Status().Queued > 0 })
		case <-s.Done():
			return
		}
	}
	close(s.ended)
}
