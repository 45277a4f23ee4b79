package station

import (
	"context"
	"path/filepath"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/atlas"
	"markspace/station/internal/beacon"
	"markspace/station/internal/digipeat"
	"markspace/station/internal/echo"
	"markspace/station/internal/gps"
	"markspace/station/internal/heard"
	"markspace/station/internal/igate"
	"markspace/station/internal/mailbox"
	"markspace/station/internal/messages"
	"markspace/station/internal/part"
	"markspace/station/internal/port"
	"markspace/station/internal/queries"
	"markspace/station/internal/readings"
	"markspace/station/internal/session"
)

// assemble makes the station's parts, and lists them. They take settings and frames in this order,
// so those that can fail to open come first. A station that is refused its PTT has then touched nothing.
func (s *Station) assemble(hardware port.Hardware) {
	s.ports = newPortSet(s, hardware)
	s.links = newLinksPart(s)
	s.kiss = &kissPart{station: s, env: s.env(NoticeKISS)}
	s.agw = &agwPart{env: s.env(NoticeAGWPE), links: s.links.manager}
	s.journal = &journalPart{env: s.env(NoticeJournal), configPath: s.opt.ConfigPath, guest: s.opt.Guest}
	s.console = newConsolePart(s)

	a := &s.aprs
	a.settings = s.config.Load
	a.gps = gps.NewPart(s.env(NoticeGPS))
	a.net = s.newNetControl()
	a.heard = heard.NewPart(s.env(NoticeHeard), s.eventHistory, func(name string) (*aprs.Devices, error) {
		return LoadAPRSDevices(name, s.opt.ConfigPath)
	})
	a.atlas = atlas.NewPart(s.env(NoticeHeard), filepath.Dir(s.opt.ConfigPath))
	a.readings = readings.NewPart(s.History)
	a.messages = messages.NewPart(s.env(NoticeMessage), func(call string) string { return a.net.View().Label(call) })
	a.echoes = echo.NewPart(s.env(NoticeBeacon), a.messages.Echoed)
	a.igate = igate.NewPart(s.env(NoticeIGate), &a.verdicts, a.gps.Here, s.routeFromInternet)
	a.digipeater = digipeat.NewPart(s.env(NoticeDigipeater), &a.verdicts, a.igate.Known)
	a.beacons = beacon.NewSender(s.env(NoticeBeacon), a.gps, a.igate.Statistics, a.bulletins)
	answers := queries.NewPart(s.env(NoticeMessage), queries.Station{Heard: a.heard.Stations, SendPosition: a.beacons.SendPosition, SendObjects: a.beacons.SendObjects})
	s.announcer = beacon.NewAnnouncer(s.env(NoticeBeacon), s.sendMorse)

	s.mailbox = mailbox.NewPart(s.env(NoticeMail), s.configFolder(), a.heard.Stations)
	switchboard := session.NewSwitchboard(s.env(NoticeSession), s.links.manager, s.answerers)

	s.parts = []part.Part{
		s.ports, s.kiss, s.agw, s.links, s.mailbox, &servicesPart{station: s}, switchboard, s.journal, s.console,
		a.digipeater, a.igate, a.gps, a.atlas, a.heard, a.net, a.readings, a.messages, answers, a.echoes, a.beacons, s.announcer,
	}
}

// env is the station as a part sees it whose notices have this code.
func (s *Station) env(code NoticeCode) part.Env {
	return part.Env{
		Air: airAccess{s}, Settings: s.config.Load, Notify: s.notifier(code, 0),
		Group: s.group, StateDir: s.opt.StateDir, Simulated: s.simulated,
	}
}

// check is the one judge of settings: at the start, at a change and at a reload.
func (s *Station) check(cfg *config.Config) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	for _, p := range s.parts {
		if err := p.Check(cfg); err != nil {
			return err
		}
	}
	return nil
}

// apply has every part take up settings that have passed check.
func (s *Station) apply(cfg *config.Config) error {
	for _, p := range s.parts {
		if err := p.Apply(cfg); err != nil {
			return err
		}
	}
	return nil
}

func (s *Station) runParts(ctx context.Context) {
	for _, p := range s.parts {
		s.group.Go(func() { p.Run(ctx) })
	}
}

// route hands a frame, heard or sent, to every part, and then to the subscribers.
func (s *Station) route(f Frame) {
	if !s.awaitStart() {
		return
	}
	h := part.Parse(f)
	s.routing.Lock()
	defer s.routing.Unlock()
	for _, p := range s.parts {
		p.Hear(h)
	}
	s.events.publish(Event{Frame: &f})
}

// routeFromInternet hands a packet from APRS-IS to the parts that ask for those. It is no event.
func (s *Station) routeFromInternet(packet aprs.Packet) {
	if !s.awaitStart() {
		return
	}
	for _, p := range s.parts {
		if hearer, asks := p.(part.InternetHearer); asks {
			hearer.HearInternet(packet)
		}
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
