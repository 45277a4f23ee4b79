package station

import (
	"fmt"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/beacon"
	"markspace/station/internal/digipeat"
	"markspace/station/internal/echo"
	"markspace/station/internal/gps"
	"markspace/station/internal/heard"
	"markspace/station/internal/igate"
	"markspace/station/internal/messages"
	"markspace/station/internal/task"
)

const aprsTick = 500 * time.Millisecond

// APRS is a station's beacons, messages, heard list, digipeater and IGate. They follow config.APRS,
// which Station.Adjust changes. It is safe for concurrent use.
type APRS struct {
	station   *Station
	gps       gps.Receiver
	hasMail   task.Bell
	adjusted  task.Bell
	startedAt time.Time

	mu         sync.Mutex                 // never held while sending or writing a file
	queued     map[beaconID]chan struct{} // withdraws each beacon that is in a transmit queue
	heard      heard.List
	echoes     echo.Tracker
	schedule   beacon.Schedule
	identifier beacon.Identifier
	box        *messages.Box
	digipeater digipeat.Digipeater
	downlink   igate.Downlink
	gateway    *igate.Client // nil while the IGate is off
	counts     APRSStatus
	advised    bool // on the present run of packets with no echo
}

// APRS returns the station's APRS services.
func (s *Station) APRS() *APRS { return &s.aprs }

func (a *APRS) settings() *config.Config { return a.station.config.Load() }

// APRSStatus is APRS at a glance.
type APRSStatus struct {
	// HeardVersion and MessagesVersion change when the result of Heard or of Messages does.
	HeardVersion, MessagesVersion int

	Arrived      int // messages for us since the start
	Unread       int // messages that MarkMessagesRead has not covered
	Digipeated   int // frames repeated since the start
	GatedToRadio int // messages from APRS-IS sent since the start
	IGate        IGateStatus
}

// Status returns the counts as they are now. It is cheap enough to poll.
func (a *APRS) Status() APRSStatus {
	a.mu.Lock()
	defer a.mu.Unlock()
	status := a.counts
	status.HeardVersion, status.MessagesVersion, status.Unread = a.heard.Version(), a.box.Version(), a.box.Unread()
	if a.gateway != nil {
		status.IGate = a.gateway.Status()
	}
	return status
}

// start runs once the ports are open and the history is read.
func (a *APRS) start() error {
	cfg := a.settings()
	if err := a.check(cfg); err != nil {
		return err
	}
	a.startedAt = time.Now()
	a.hasMail, a.adjusted = task.NewBell(), task.NewBell()
	a.queued = map[beaconID]chan struct{}{}
	devices, err := LoadAPRSDevices(cfg.APRS.Tocalls, a.station.opt.ConfigPath)
	if a.heard.Devices = devices; err != nil {
		a.station.notify(air.Warning, fmt.Sprintf("Radios and programs go unnamed: %v.", err))
	}
	for _, past := range a.station.history {
		f, _ := ax25.Parse(past.Raw) // what is not AX.25 has no source, and is passed over
		p, _ := aprs.Parse(f)
		a.heard.Hear(cfg.Call, past, f, p)
	}
	a.startMessages()
	a.station.group.Go(a.supervise)
	a.station.group.Go(func() {
		a.everyTick(nil, func(now time.Time) {
			a.tickDigipeater(now)
			a.tickBeacons(now)
			a.tickIdentifier(now)
		})
	})
	return nil
}

// check finds the mistakes that only show beside the callsign and the ports.
func (a *APRS) check(cfg *config.Config) error {
	for _, route := range cfg.APRS.Digipeater.Routes {
		if _, err := a.station.Port(max(route.From, route.To)); err != nil && cfg.APRS.Digipeater.Enabled {
			return fmt.Errorf("aprs.digipeater.route: %w", err)
		}
	}
	if cfg.APRS.IGate.Enabled {
		return igate.CheckCall(cfg.Call)
	}
	return nil
}

// everyTick calls do at each tick and each wake, until the station stops.
func (a *APRS) everyTick(wake <-chan struct{}, do func(now time.Time)) {
	ticker := time.NewTicker(aprsTick)
	defer ticker.Stop()
	for a.station.awaitStart() {
		select {
		case <-a.station.group.Context().Done():
			return
		case <-ticker.C:
		case <-wake:
		}
		do(time.Now())
	}
}

// followSettings follows every Adjust, which it must not call.
func (a *APRS) followSettings() { a.adjusted.Ring() }

// hear gets every frame heard or sent, in order. It must not block.
func (a *APRS) hear(frame Frame) {
	cfg, now := a.settings(), time.Now()
	f, _ := ax25.Parse(frame.Raw) // what is not AX.25 has no source, and each machine passes it over
	p, _ := aprs.Parse(f)         // and what is not APRS has no type

	a.mu.Lock()
	repeats := a.digipeater.Hear(now, cfg.Call, cfg.APRS.Digipeater, frame)
	a.heard.Hear(cfg.Call, frame, f, p)
	if sent, echoed := a.echoes.Hear(frame, f); echoed {
		a.box.Echoed(p, sent.Echoes)
	}
	a.downlink.Hear(now, cfg.APRS.IGate, frame, f)
	gateway := a.gateway
	a.mu.Unlock()

	a.digipeat(repeats)
	if gateway != nil {
		if line := igate.Uplink(frame, cfg.Call, cfg.APRS.IGate.Transmit && a.station.barred(frame.Port) == nil); line != nil {
			gateway.Send(line, air.HeardAt(frame))
		}
	}
	if frame.Certain() && p.Message != nil {
		a.hearMessage(now, frame.Port, f.Path, p)
	}
}

func (a *APRS) tickDigipeater(now time.Time) {
	a.mu.Lock()
	repeats := a.digipeater.Tick(now, a.settings().APRS.Digipeater.Enabled)
	a.mu.Unlock()
	a.digipeat(repeats)
}

func (a *APRS) digipeat(repeats []air.Outgoing) {
	for _, o := range repeats {
		o.Done = a.countWhenSent(&a.counts.Digipeated)
		_ = radio{a.station}.Send(o) // a port that only listens, or is full, repeats nothing
	}
}

func (a *APRS) countWhenSent(count *int) func(error) {
	return func(err error) {
		a.mu.Lock()
		defer a.mu.Unlock()
		if err == nil {
			*count++
		}
	}
}
