package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/dialup"
	"markspace/station/internal/part"
	"markspace/station/internal/port"
	"markspace/station/internal/repeater"
	"markspace/station/internal/sdr"
	"markspace/station/internal/task"
)

// portSet is the part that runs the ports, and starts one again when its devices change.
type portSet struct {
	part.Base
	station  *Station
	hardware port.Hardware
	tunings  map[string]sdr.Tuning // of each rtl_tcp server
	handles  []*Port               // of every number that has been in use, so that each stays valid
	inUse    atomic.Pointer[[]*Port]
	// proven says that the settings being applied have worked before, so that a port waits for a
	// device that is missing. Otherwise it refuses them.
	proven      bool
	hasInternet atomic.Bool // the IGate has been on, so a station with no port still has an input
	inputEnds   task.Bell
	ended       chan struct{}
}

var errDemoDevices = errors.New("the demo touches nothing real, so its devices stay as they are")

// tuner is hardware that has dongles, which it knows by the HOST:PORT of their rtl_tcp.
type tuner interface{ Tune(map[string]sdr.Tuning) }

func newPortSet(s *Station, hardware port.Hardware) *portSet {
	ps := &portSet{station: s, hardware: hardware, inputEnds: task.NewBell(), ended: make(chan struct{})}
	ps.inUse.Store(new([]*Port))
	return ps
}

func (ps *portSet) all() []*Port { return *ps.inUse.Load() }

// staysAsItIs reports whether the port at an index runs, and can take these settings with no restart.
func (ps *portSet) staysAsItIs(i int, next config.Port) bool {
	return i < len(ps.handles) && ps.handles[i].group != nil && !ps.handles[i].running().NeedsRestart(next)
}

// continuedBy returns the port whose radio or wire these settings would take over, or nil. That is the
// one with their output, which has another number if an earlier port is being removed.
func (ps *portSet) continuedBy(i int, next config.Port) *port.Port {
	ports := ps.all()
	hasOutput := func(p *Port) bool {
		setup := p.running().Setup()
		return next.Output != "" && setup.Output == next.Output && setup.Channel == next.Channel
	}
	if moved := slices.IndexFunc(ports, hasOutput); moved >= 0 && (i >= len(ports) || !hasOutput(ports[i])) {
		i = moved
	}
	if i >= len(ports) {
		return nil
	}
	return ports[i].running()
}

func (ps *portSet) Check(cfg *config.Config) error {
	running := ps.all()
	if len(cfg.Ports) == 0 && len(running) > 0 {
		return errors.New("a running station keeps at least one port: add another first, or change this one")
	}
	for i, settings := range cfg.Ports {
		if err := ps.checkPort(i, settings); err != nil {
			return fmt.Errorf("port %d: %w", i+1, err)
		}
	}
	if _, err := port.Tunings(cfg.Ports, nil); err != nil {
		return err
	}
	if len(cfg.Ports) >= len(running) {
		return nil
	}
	if ps.station.isDemo {
		return errDemoDevices
	}
	for i, p := range running {
		stays := i < len(cfg.Ports) && ps.staysAsItIs(i, cfg.Ports[i])
		if !stays && ps.station.links.manager.Count(p.number) > 0 {
			return fmt.Errorf("port %d has a connection, which cannot follow to another port: disconnect first", p.number)
		}
	}
	return nil
}

// checkPort looks for new devices before the old are let go, so that a slip costs nothing.
func (ps *portSet) checkPort(i int, next config.Port) error {
	if ps.staysAsItIs(i, next) {
		return ps.handles[i].running().Check(next)
	}
	sound, isReal := ps.hardware.(*audio.System)
	switch {
	case !ps.station.hasStarted():
		return nil
	case next.Rate == 0 && audio.KindOf(next.Input) == audio.Pipe && !ps.reads(next.Input): // its header may never come
		return fmt.Errorf("a running station cannot wait for %s to say its rate: set rate first", next.Input)
	case isReal:
		return sound.Probe(next.Input, next.Output)
	case ps.station.isDemo:
		return errDemoDevices
	}
	return nil
}

func (ps *portSet) reads(input string) bool {
	return slices.ContainsFunc(ps.all(), func(p *Port) bool { return p.running().Setup().Input == input })
}

// Apply claims the PTT of the ports that are to start before it touches any. It then stops all that
// must restart before it starts one, since they may swap devices.
func (ps *portSet) Apply(cfg *config.Config) error {
	var starting []config.Port
	for i, settings := range cfg.Ports {
		if !ps.staysAsItIs(i, settings) {
			starting = append(starting, settings)
		}
	}
	release, err := port.Claim(&ps.station.ptt, starting...)
	if err != nil {
		return err
	}
	defer release()
	for i, p := range ps.handles {
		if i >= len(cfg.Ports) || !ps.staysAsItIs(i, cfg.Ports[i]) {
			p.stop()
		}
	}
	tunings, err := port.Tunings(cfg.Ports, ps.tunings)
	if err != nil {
		return err
	}
	ps.tunings = tunings
	if dongles, ok := ps.hardware.(tuner); ok {
		dongles.Tune(tunings)
	}
	for i, settings := range cfg.Ports {
		if ps.staysAsItIs(i, settings) {
			ps.handles[i].running().Apply(settings)
		} else if err := ps.start(i+1, settings); err != nil {
			return err
		}
	}
	inUse := slices.Clone(ps.handles[:len(cfg.Ports)])
	ps.inUse.Store(&inUse)
	ps.hasInternet.Store(ps.hasInternet.Load() || cfg.APRS.IGate.Enabled)
	ps.inputEnds.Ring()
	return nil
}

func (ps *portSet) start(number int, settings config.Port) error {
	s := ps.station
	onTrial := s.hasStarted() && !ps.proven
	group := s.group.Child()
	var phone *dialup.Phone
	attach := func(to *port.Port) []port.Service {
		var calls port.Service
		phone, calls = dialup.Attach(to)
		return []port.Service{calls, repeater.Attach(to)}
	}
	started, err := port.Start(group, number, settings, port.Env{
		Hardware: ps.hardware, Strict: onTrial || s.opt.RequireDevices && !ps.proven, Guardian: !s.simulated, PTT: &s.ptt,
		Permit: s.permit, Hear: s.route, Transmitted: s.announcer.Transmitted, Notify: s.notifier(NoticePort, number), Attach: attach, Started: s.started,
	})
	if err == nil {
		err = phone.Serve(settings.Line)
	}
	if err == nil && onTrial {
		err = started.AwaitReady(group.Context())
	}
	if err != nil {
		group.Stop()
		if s.hasStarted() { // or its goroutines are waiting for the start
			_ = group.Wait() // a failure has gone to the station's group
		}
		return err
	}
	if number > len(ps.handles) {
		ps.handles = append(ps.handles, &Port{station: s, number: number})
	}
	ps.handles[number-1].group = group
	ps.handles[number-1].current.Store(&runningPort{started, phone})
	group.Go(func() {
		select {
		case <-started.Ended():
			ps.inputEnds.Ring()
		case <-group.Context().Done():
		}
	})
	if onTrial {
		s.notifier(NoticePort, number)(air.Info, fmt.Sprintf("Port %d has started with its new settings.", number))
	} else if ps.proven {
		s.notifier(NoticePort, number)(air.Info, fmt.Sprintf("Port %d has its old settings again.", number))
	}
	return nil
}

// stop unkeys the port, and waits until it has let go of its devices.
func (p *Port) stop() {
	if p.group == nil {
		return
	}
	p.running().Retire()
	p.group.Stop()
	_ = p.group.Wait() // a failure has gone to the station's group
	p.group = nil
}

// Run closes ended once every input has run out and all that was queued has been sent.
func (ps *portSet) Run(ctx context.Context) {
	const drainPoll = 50 * time.Millisecond
	for ctx.Err() == nil {
		switch ports := ps.all(); {
		case len(ports) == 0 && ps.hasInternet.Load(), slices.ContainsFunc(ports, func(p *Port) bool { return !p.Status().Ended }):
			ps.inputEnds.Wait(ctx)
		case task.Sleep(ctx, drainPoll) != nil:
		case !slices.ContainsFunc(ports, func(p *Port) bool { return p.Status().Queued > 0 }):
			close(ps.ended)
			return
		}
	}
}

// Halt drops PTT on every port, and all that waits to be sent.
func (ps *portSet) Halt() {
	for _, p := range ps.all() {
		p.Stop()
	}
}

func (ps *portSet) failures() (all error) {
	for _, p := range ps.all() {
		if st := p.Status(); st.Stuck {
			all = errors.Join(all, fmt.Errorf("port %d: %s", st.Number, st.Fault))
		}
		all = errors.Join(all, p.running().InputErr())
	}
	return all
}
