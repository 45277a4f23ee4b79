package station

import (
	"context"
	"fmt"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/igate"
)

// follower is a goroutine that depends on a setting.
type follower[Setting comparable] struct {
	setting Setting // zero while it is not running
	stop    func()
}

// follow starts run again if the setting has changed. With the zero setting it only stops it.
func (f *follower[Setting]) follow(s *Station, setting Setting, run func(context.Context)) {
	if setting == f.setting {
		return
	}
	var off Setting
	if f.setting != off {
		f.stop()
	}
	if f.setting = setting; setting == off {
		return
	}
	ctx, cancel := context.WithCancel(s.group.Context())
	ended := make(chan struct{})
	f.stop = func() {
		cancel()
		<-ended
	}
	s.group.Go(func() {
		defer close(ended)
		run(ctx)
	})
}

// superviseAPRS keeps the GPS, the IGate and the warnings in step with the settings.
func (s *Station) superviseAPRS() {
	var receiver follower[config.GPS]
	var gateway follower[igate.Login]
	var warned []string
	for {
		cfg := s.config.Load()
		source, login, warnings := s.aprsSources(cfg)
		receiver.follow(s, source, func(ctx context.Context) { s.aprs.gps.Run(ctx, source, s.notify) })
		gateway.follow(s, login, func(ctx context.Context) { s.runIGate(ctx, login) })

		warnings = append(warnings, s.aprsWarnings(cfg)...)
		for _, warning := range warnings {
			if !slices.Contains(warned, warning) {
				s.notify(air.Warning, warning)
			}
		}
		warned = warnings
		select {
		case <-s.aprs.adjusted:
		case <-s.group.Context().Done():
			return
		}
	}
}

// aprsSources returns the GPS and the server to use. Either is zero for none.
func (s *Station) aprsSources(cfg *config.Config) (source config.GPS, login igate.Login, warnings []string) {
	settings := cfg.APRS.IGate
	if s.simulated && (cfg.APRS.GPS != "" || settings.Enabled) {
		return source, login, []string{"The demo touches nothing real, so it has no GPS and no IGate."}
	}
	if cfg.APRS.GPS != "" {
		source, _ = config.ParseGPS(cfg.APRS.GPS) // the settings are valid
	}
	if !settings.Enabled {
		return source, login, nil
	}
	if err := igate.CheckCall(cfg.Call); err != nil {
		return source, login, []string{fmt.Sprintf("Nothing is gated: %v.", err)}
	}
	login = igate.Login{Call: cfg.Call, Passcode: igate.Passcode(cfg.Call)}
	login.Address, _ = settings.Address()
	if settings.Passcode != nil {
		login.Passcode = *settings.Passcode
	}
	return source, login, nil
}

func (s *Station) aprsWarnings(cfg *config.Config) []string {
	warnings := s.beaconSituation(time.Now()).Warnings()
	hasOutput := func(p config.Port) bool { return p.Output != "" || p.TNC != "" }
	if cfg.APRS.Digipeater.Enabled && (cfg.Call.IsZero() || !slices.ContainsFunc(cfg.Ports, hasOutput)) {
		warnings = append(warnings, "The digipeater repeats nothing without a callsign and an output: give --call, and --output or --tnc.")
	}
	if port := cfg.APRS.Port; port > 1 && port > len(cfg.Ports) {
		warnings = append(warnings, fmt.Sprintf("No beacon or message can go out: aprs.port is %d, and the station has only %d.", port, len(cfg.Ports)))
	}
	return warnings
}

func (s *Station) runIGate(ctx context.Context, login igate.Login) {
	use := func(client *igate.Client) {
		s.aprs.mu.Lock()
		defer s.aprs.mu.Unlock()
		s.aprs.gateway = client
	}
	client := igate.NewClient(login, func(line string) { s.gateToRadio(login.Call, line) }, s.notify)
	use(client)
	defer use(nil)
	client.Run(ctx, s.group)
}

func (s *Station) gateToRadio(call ax25.Addr, line string) {
	s.aprs.mu.Lock()
	f, port, err := s.aprs.downlink.Gate(time.Now(), call, s.config.Load().APRS.IGate, line)
	s.aprs.mu.Unlock()
	var raw []byte
	if port != 0 {
		raw, err = f.Encode()
	}
	if raw != nil {
		err = radio{s}.Send(air.Outgoing{Port: port, Raw: raw, Done: s.countWhenSent(&s.aprs.counts.GatedToRadio)})
	}
	if err != nil {
		s.notify(air.Warning, fmt.Sprintf("A message from APRS-IS was not sent: %v.", err))
	}
}
