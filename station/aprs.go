package station

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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
)

const aprsTick = 500 * time.Millisecond

type (
	// HeardStation is a station or an object on the heard list. It is shared, and must not be changed.
	HeardStation = heard.Station
	// SignalReading is the quality of one of a station's transmissions.
	SignalReading = heard.Reading
	// Echo is one digipeater's repeat of our packet.
	Echo = echo.Echo
	// IGateStatus is the state of the connection to APRS-IS.
	IGateStatus = igate.Status
)

// aprsService is beacons, messages, the heard list, the digipeater and the IGate. The machines are
// under mu, which is never held while sending or writing a file.
type aprsService struct {
	gps        gps.Receiver
	hasMail    chan struct{}
	adjusted   chan struct{}
	replacings sync.Map // the Withdrawn channel of each beacon that is in a transmit queue

	startedAt time.Time

	mu         sync.Mutex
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

// APRSStatus is APRS at a glance.
type APRSStatus struct {
	// HeardVersion and MessagesVersion change when the result of Heard or of Messages does.
	HeardVersion, MessagesVersion int

	Arrived      int // messages for us since the start
	Unread       int
	Digipeated   int
	GatedToRadio int
	IGate        IGateStatus
}

// APRSStatus returns the counts as they are now. It is cheap enough to poll.
func (s *Station) APRSStatus() APRSStatus {
	a := &s.aprs
	a.mu.Lock()
	defer a.mu.Unlock()
	status := a.counts
	status.HeardVersion, status.MessagesVersion, status.Unread = a.heard.Version(), a.box.Version(), a.box.Unread()
	if a.gateway != nil {
		status.IGate = a.gateway.Status()
	}
	return status
}

// startAPRS runs once the ports are open and s.history is read.
func (s *Station) startAPRS() error {
	a, cfg := &s.aprs, s.config.Load()
	if err := s.checkAPRS(cfg); err != nil {
		return err
	}
	a.startedAt = time.Now()
	a.hasMail, a.adjusted = make(chan struct{}, 1), make(chan struct{}, 1)
	a.heard.Devices = s.loadDevices(cfg.APRS.Tocalls)
	for _, past := range s.history {
		f, _ := ax25.Parse(past.Raw) // what is not AX.25 has no source, and is passed over
		p, _ := aprs.Parse(f)
		a.heard.Hear(cfg.Call, past, f, p)
	}
	s.startMessages()
	s.group.Go(s.superviseAPRS)
	s.group.Go(func() {
		s.everyAPRSTick(nil, func(now time.Time) {
			s.tickDigipeater(now)
			s.tickBeacons(now)
			s.tickIdentifier(now)
		})
	})
	return nil
}

// checkAPRS finds the mistakes that only show beside the callsign and the ports.
func (s *Station) checkAPRS(cfg *config.Config) error {
	for _, route := range cfg.APRS.Digipeater.Routes {
		if _, err := s.port(max(route.From, route.To)); err != nil && cfg.APRS.Digipeater.Enabled {
			return fmt.Errorf("aprs.digipeater.route: %w", err)
		}
	}
	if cfg.APRS.IGate.Enabled {
		return igate.CheckCall(cfg.Call)
	}
	return nil
}

// everyAPRSTick calls do at each tick and each wake, until the station stops.
func (s *Station) everyAPRSTick(wake <-chan struct{}, do func(now time.Time)) {
	ticker := time.NewTicker(aprsTick)
	defer ticker.Stop()
	for s.awaitStart() {
		select {
		case <-s.group.Context().Done():
			return
		case <-ticker.C:
		case <-wake:
		}
		do(time.Now())
	}
}

func nudge(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// aprsAdjusted follows every Adjust, which it must not call.
func (s *Station) aprsAdjusted() { nudge(s.aprs.adjusted) }

// aprsHear gets every frame heard or sent, in order. It must not block.
func (s *Station) aprsHear(frame Frame) {
	a, cfg, now := &s.aprs, s.config.Load(), time.Now()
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

	s.digipeat(repeats)
	if gateway != nil {
		if line := igate.Uplink(frame, cfg.Call, cfg.APRS.IGate.Transmit && s.barred(frame.Port) == nil); line != nil {
			gateway.Send(line)
		}
	}
	if frame.Certain() && p.Message != nil {
		s.hearMessage(now, frame.Port, f.Path, p)
	}
}

func (s *Station) tickDigipeater(now time.Time) {
	s.aprs.mu.Lock()
	repeats := s.aprs.digipeater.Tick(now, s.config.Load().APRS.Digipeater.Enabled)
	s.aprs.mu.Unlock()
	s.digipeat(repeats)
}

func (s *Station) digipeat(repeats []air.Outgoing) {
	for _, o := range repeats {
		o.Done = s.countWhenSent(&s.aprs.counts.Digipeated)
		_ = radio{s}.Send(o) // a port that only listens, or is full, repeats nothing
	}
}

func (s *Station) countWhenSent(count *int) func(error) {
	return func(err error) {
		s.aprs.mu.Lock()
		defer s.aprs.mu.Unlock()
		if err == nil {
			*count++
		}
	}
}

// barred says why a port cannot transmit now, or returns nil.
func (s *Station) barred(number int) error {
	p, err := s.port(number)
	if err == nil {
		err = s.permit()
	}
	if err == nil && !p.Status().CanTransmit {
		err = fmt.Errorf("port %d cannot transmit packets: it needs a working output or TNC, and a packet mode", number)
	}
	return err
}

func (s *Station) isHF(number int) bool {
	p, err := s.port(number)
	return err == nil && p.Status().HF
}

// sendReplacing queues a frame, and takes back any with the same name that is still waiting, so that
// a channel that has been busy for minutes does not then get them all.
func (s *Station) sendReplacing(name string, port int, f ax25.Frame) error {
	raw, err := f.Encode()
	if err != nil {
		return err
	}
	withdrawn := make(chan struct{})
	if earlier, waiting := s.aprs.replacings.Swap(name, withdrawn); waiting {
		close(earlier.(chan struct{}))
	}
	done := func(error) { s.aprs.replacings.CompareAndDelete(name, withdrawn) }
	if err = (radio{s}).Send(air.Outgoing{Port: port, Raw: raw, Withdrawn: withdrawn, Done: done}); err != nil {
		done(err)
	}
	return err
}

// Here returns our position: the GPS's last, or else the configured one. It is zero if there is neither.
func (s *Station) Here() aprs.LatLon {
	settings := &s.config.Load().APRS
	if fix, _ := s.aprs.gps.Fix(time.Now()); settings.GPS != "" && !fix.IsZero() {
		return fix.LatLon
	}
	return settings.Position
}

// Explain says in one safe line what an APRS packet means as seen from here, or why it cannot be
// understood. For any other frame it returns "".
func (s *Station) Explain(f ax25.Frame) string {
	p, err := aprs.Parse(f)
	switch {
	case errors.Is(err, aprs.ErrNotAPRS):
		return ""
	case err != nil:
		return ax25.Escape(f.Info) + "  (" + err.Error() + ")"
	}
	return p.Explain(s.Here(), s.config.Load().APRS.Units)
}

// Echoes returns who has so far repeated a frame with the origin Sent. It knows the last 500.
func (s *Station) Echoes(sent Frame) []Echo {
	f, _ := ax25.Parse(sent.Raw) // what is not AX.25 matches nothing
	s.aprs.mu.Lock()
	defer s.aprs.mu.Unlock()
	return s.aprs.echoes.Of(sent.At, f)
}

// Heard returns the stations and objects heard, the latest first.
func (s *Station) Heard() []*HeardStation {
	s.aprs.mu.Lock()
	defer s.aprs.mu.Unlock()
	return s.aprs.heard.Stations()
}

// ExportHeard writes the heard list to a new file whose name ends in .csv, .gpx or .geojson, and
// returns how many entries it holds.
func (s *Station) ExportHeard(path string) (int, error) {
	return heard.Export(path, s.Heard(), s.Here())
}

// loadDevices returns nil if there is no list of devices.
func (s *Station) loadDevices(path string) *aprs.Devices {
	named := path != ""
	if !named && s.opt.ConfigPath == "" {
		return nil
	} else if !named {
		path = APRSDevicesFile
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(s.opt.ConfigPath), path)
	}
	devices, err := LoadAPRSDevices(path)
	if err != nil && (named || !errors.Is(err, fs.ErrNotExist)) {
		s.notify(air.Warning, fmt.Sprintf("Radios and programs go unnamed: %v.", err))
	}
	return devices
}

// APRSDevicesFile is the usual name of the list of APRS devices, beside the configuration file.
const APRSDevicesFile = "tocalls.yaml"

// LoadAPRSDevices reads a tocalls.yaml.
func LoadAPRSDevices(path string) (*aprs.Devices, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, aprs.MaxDevicesLen+1))
	if err != nil {
		return nil, err
	}
	devices, err := aprs.ParseDevices(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return devices, nil
}
