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
	"markspace/station/internal/task"
)

// IGateStatus is the state of the connection to APRS-IS: Connected, and counts of lines Gated and Dropped.
type IGateStatus = igate.Status

// follower is a goroutine that depends on a setting.
type follower[Setting comparable] struct {
	setting Setting // zero while it is not running
	stop    func()
}

// follow starts run again if the setting has changed. With the zero setting it only stops it.
func (f *follower[Setting]) follow(group *task.Group, setting Setting, run func(context.Context)) {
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
	ctx, cancel := context.WithCancel(group.Context())
	ended := make(chan struct{})
	f.stop = func() {
		cancel()
		<-ended
	}
	group.Go(func() {
		defer close(ended)
		run(ctx)
	})
}

// supervise keeps the GPS, the IGate and the warnings in step with the settings.
func (a *APRS) supervise() {
	var receiver follower[config.GPS]
	var gateway follower[igate.Login]
	var warned []string
	for {
		cfg := a.settings()
		source, login, warnings := a.sources(cfg)
		receiver.follow(a.station.group, source, func(ctx context.Context) { a.gps.Run(ctx, source, a.station.notify) })
		gateway.follow(a.station.group, login, func(ctx context.Context) { a.runIGate(ctx, login) })

		warnings = append(warnings, a.warnings(cfg)...)
		for _, warning := range warnings {
			if !slices.Contains(warned, warning) {
				a.station.notify(air.Warning, warning)
			}
		}
		warned = warnings
		select {
		case <-a.adjusted:
		case <-a.station.group.Context().Done():
			return
		}
	}
}

// sources returns the GPS and the server to use. Either is zero for none.
func (a *APRS) sources(cfg *config.Config) (source config.GPS, login igate.Login, warnings []string) {
	settings := cfg.APRS.IGate
	if a.station.simulated && (cfg.APRS.GPS != "" || settings.Enabled) {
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

func (a *APRS) warnings(cfg *config.Config) []string {
	warnings := a.beaconSituation(time.Now()).Warnings()
	hasOutput := func(p config.Port) bool { return p.Output != "" || p.TNC != "" }
	if cfg.APRS.Digipeater.Enabled && (cfg.Call.IsZero() || !slices.ContainsFunc(cfg.Ports, hasOutput)) {
		warnings = append(warnings, "The digipeater repeats nothing without a callsign and an output: give --call, and --output or --tnc.")
	}
	if port := cfg.APRS.Port; port > 1 && port > len(cfg.Ports) {
		warnings = append(warnings, fmt.Sprintf("No beacon or message can go out: aprs.port is %d, and the station has only %d.", port, len(cfg.Ports)))
	}
	return warnings
}

func (a *APRS) runIGate(ctx context.Context, login igate.Login) {
	use := func(client *igate.Client) {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.gateway = client
	}
	client := igate.NewClient(login, func(line string) { a.gateToRadio(login.Call, line) }, a.station.notify)
	use(client)
	defer use(nil)
	client.Run(ctx, a.station.group)
}

func (a *APRS) gateToRadio(call ax25.Addr, line string) {
	a.mu.Lock()
	f, port, err := a.downlink.Gate(time.Now(), call, a.settings().APRS.IGate, line)
	a.mu.Unlock()
	if port != 0 {
		err = a.station.send(f, air.Outgoing{Port: port, Done: a.countWhenSent(&a.counts.GatedToRadio)})
	}
	if err != nil {
		a.station.notify(air.Warning, fmt.Sprintf("A message from APRS-IS was not sent: %v.", err))
	}
}
