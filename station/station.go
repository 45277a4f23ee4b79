package station

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"markspace/config"
	"markspace/station/internal/audio"
	"markspace/station/internal/beacon"
	"markspace/station/internal/mailbox"
	"markspace/station/internal/part"
	"markspace/station/internal/port"
	"markspace/station/internal/ptt"
	"markspace/station/internal/settings"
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
	simulated bool // nothing real is touched: no guardian process, GPS or APRS-IS
	isDemo    bool
	group     *task.Group
	started   chan struct{} // frames wait for this, so that no part misses the first
	events    bus
	transmit  transmitSwitch
	ptt       ptt.Owner

	parts     []part.Part // all of those below, and those of aprs
	ports     *portSet
	kiss      *kissPart
	agw       *agwPart
	links     *linksPart
	journal   *journalPart
	mailbox   *mailbox.Part
	console   *consolePart
	announcer *beacon.Announcer
	aprs      APRS
	routing   sync.Mutex // gives every part the frames in one order

	config   atomic.Pointer[config.Config] // the settings in force
	layers   atomic.Pointer[layers]
	changing chan struct{} // full while the settings are being changed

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
	s := &Station{opt: opt, group: task.NewGroup(ctx), started: make(chan struct{}), changing: make(chan struct{}, 1)}
	s.publishSettings(settings.New(s.storedSettings(), cfg))
	return s
}

func (s *Station) start(hardware port.Hardware) (*Station, error) {
	s.changing <- struct{}{} // a KISS client may come before the last part is open
	defer s.releaseSettings()
	s.assemble(hardware)
	s.restoreObjects()
	cfg := s.config.Load()
	err := s.check(cfg)
	if err == nil {
		s.adviseOnCall(cfg)
		err = s.apply(cfg)
	}
	if err != nil {
		s.group.Stop()
		return nil, errors.Join(err, s.group.Wait())
	}
	close(s.started)
	s.runParts(s.group.Context())
	return s, nil
}

func (s *Station) hasStarted() bool {
	select {
	case <-s.started:
		return true
	default:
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
		s.ports.Halt()
		s.links.sayGoodbye(s.group.Context())
		s.group.Stop()
		s.changing <- struct{}{} // a change that is under way may still start goroutines
		s.closeErr = errors.Join(s.group.Wait(), s.ports.failures())
		s.events.close()
	})
	return s.closeErr
}

// StateDir returns the folder for stored data, or "" if the station stores nothing.
func (s *Station) StateDir() string { return s.opt.StateDir }

// Ended is closed once every port's input is a file or a pipe that has run out, and all that was
// queued has been sent.
func (s *Station) Ended() <-chan struct{} { return s.ports.ended }
