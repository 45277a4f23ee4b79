package station

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/session"
)

// scopeLength is the audio of one picture of the Tune pane.
const scopeLength = 160 * time.Millisecond

// view is what one client has been told, so that it is told only what changes.
type view struct {
	mu sync.Mutex

	following bool // events
	events    int

	config   *config.Config
	sessions session.Reader
	echoes   []control.Echoes
	atlas    mapView
	beacon   beaconCache
	event    *control.Net
	readings int // their version
	mail     mailView

	heard                         []*HeardStation
	hasHeard, hasMessages         bool
	heardVersion, messagesVersion int
	verdictsVersion               int
	settings                      *config.Config // in force when they were last listed
}

func (v *view) look(s *Station, wanted control.Look) *control.Update {
	v.mu.Lock()
	defer v.mu.Unlock()
	u := &control.Update{}
	if wanted.Events {
		v.followEvents(s, wanted.History, u)
	}
	counts := s.aprs.Status()
	u.Status = s.statusForClients(counts)
	u.Status.GPS, u.Status.Beacon = s.gpsState(), v.beacon.of(s)
	if wanted.Console {
		v.followConsole(s, u)
	} else {
		u.Status.Sessions = s.console.desk.List()
	}
	if wanted.Heard && (!v.hasHeard || v.heardVersion != counts.HeardVersion) {
		now := s.aprs.heard.Everyone()
		u.Heard = heardNews(v.heard, now)
		v.heard, v.heardVersion, v.hasHeard = now, counts.HeardVersion, true
	}
	if event := s.aprs.net.View(); (wanted.Console || wanted.Heard) && event != v.event {
		u.Net, v.event = event, event
	}
	if wanted.Map {
		v.atlas.follow(s, counts.HeardVersion, u)
	}
	if wanted.Readings {
		u.Readings, v.readings = s.aprs.readings.Since(v.readings)
	}
	if wanted.Messages && (!v.hasMessages || v.messagesVersion != counts.MessagesVersion) {
		u.Messages = append([]Message{}, s.aprs.Messages()...) // nil would mean no change
		v.messagesVersion, v.hasMessages = counts.MessagesVersion, true
	}
	u.Mail = v.mail.follow(s, wanted.Mail)
	if version := s.aprs.verdicts.Version(); wanted.Verdicts && version != v.verdictsVersion {
		u.Verdicts, v.verdictsVersion = s.aprs.verdicts.Verdicts(shownVerdicts), version
	}
	if wanted.Beacons {
		u.Beacons = s.beaconsForClients()
	}
	if cfg := s.config.Load(); wanted.Settings && cfg != v.settings {
		u.Settings, v.settings = s.settingList(), cfg
	}
	if p, err := s.Port(wanted.Scope); err == nil {
		audio := p.LatestAudio(scopeLength)
		u.Scope = &control.Scope{Port: p.number, Samples: audio.Samples, Rate: audio.Rate, Channels: audio.Channels, Trace: p.Trace(), Band: p.running().Band()}
	}
	return u
}

func (v *view) followEvents(s *Station, withHistory bool, u *control.Update) {
	if v.following {
		seen := v.events
		u.Events, v.events = s.events.backlog.since(seen)
		u.Missed = v.events - seen - len(u.Events)
		return
	}
	var older []Frame
	older, u.Events, v.events = s.events.backlog.begin()
	v.following = true
	if withHistory {
		earlierRuns := s.History()
		u.History = slices.Concat(earlierRuns[max(0, len(earlierRuns)+len(older)-backlogFrames):], older)
	}
}

func (v *view) followConsole(s *Station, u *control.Update) {
	if v.config == nil {
		u.Commands = s.console.commands.Usages()
	}
	if cfg := s.config.Load(); cfg != v.config {
		u.Config, v.config = new(cfg.Clone()), cfg
	}
	u.Status.Sessions, u.Text = s.console.desk.Read(&v.sessions)

	echoed := s.aprs.echoes.Echoed()
	same := func(sent SentPacket, told control.Echoes) bool {
		return sent.At.Equal(told.At) && len(sent.Echoes) == len(told.By)
	}
	if !slices.EqualFunc(echoed, v.echoes, same) {
		v.echoes = []control.Echoes{}
		for _, sent := range echoed {
			v.echoes = append(v.echoes, control.Echoes{At: sent.At, Raw: rawOf(sent.Frame), By: sent.Echoes})
		}
		u.Echoes = v.echoes
	}
}

// heardNews compares two heard lists. What is heard moves to the front, so all that has not changed
// is at the back of the new list, and in the old one's order.
func heardNews(old, now []*HeardStation) *control.HeardNews {
	news, changed := &control.HeardNews{Length: len(now)}, len(now)
	for _, was := range slices.Backward(old) {
		switch {
		case changed > 0 && sameEntry(was, now[changed-1]):
			changed--
		case was.Owner != "":
			news.Gone = append(news.Gone, was.Name)
		}
	}
	news.Changed = now[:changed:changed]
	return news
}

// sameEntry allows for an entry that has been replaced only to note how to read its telemetry.
func sameEntry(a, b *HeardStation) bool {
	return a == b || a.Name == b.Name && a.Owner == b.Owner && a.Packets == b.Packets && a.Last.Equal(b.Last)
}

func (s *Station) statusForClients(counts APRSStatus) control.Status {
	st := s.Status()
	status := control.Status{
		Started: s.console.started, Call: s.Callsign(), Here: s.aprs.Here(),
		KISSClients: st.KISSClients, AGWClients: st.AGWClients, DroppedForClients: st.DroppedForClients,
		Heard: s.aprs.heard.Len(), Arrived: counts.Arrived, Unread: counts.Unread,
		Mailbox:    s.mailboxForClients(),
		Digipeated: counts.Digipeated, GatedToRadio: counts.GatedToRadio, IGate: counts.IGate, Relayed: s.aprs.verdicts.Counts(),
		TransmitForbidden: st.TransmitForbidden, Unsaved: s.unsavedKeys(), Simulated: st.Simulated, Stores: s.opt.StateDir != "",
	}
	for _, p := range s.ports.all() {
		status.Ports = append(status.Ports, s.portForClients(p))
	}
	for _, conn := range s.links.manager.Conns() {
		status.Links = append(status.Links, session.DescribeLink(conn))
	}
	return status
}

func (s *Station) portForClients(p *Port) control.Port {
	advice := s.console.advice.of(p, s.config.Load())
	rig := p.running().Rig()
	described := control.Port{Status: p.Status(), Findings: advice.Findings, FrequencyHz: cmp.Or(rig.Hz, 1e6*p.running().Setup().FrequencyMHz), RigMode: control.Safe(rig.Mode)}
	if advice.GainKnown {
		described.BestGainDB = &advice.GainDB
	}
	return described
}

// adviceCache works out each port's advice once a second, however many clients look, and again when
// the settings change.
type adviceCache struct {
	mu       sync.Mutex
	at       time.Time
	settings *config.Config
	byPort   map[*Port]Advice
}

func (c *adviceCache) of(p *Port, settings *config.Config) Advice {
	c.mu.Lock()
	defer c.mu.Unlock()
	if settings != c.settings || time.Since(c.at) >= time.Second {
		c.at, c.settings, c.byPort = time.Now(), settings, map[*Port]Advice{}
	}
	advice, known := c.byPort[p]
	if !known {
		advice = p.Advice()
		c.byPort[p] = advice
	}
	return advice
}

func (s *Station) beaconsForClients() *control.Beacons {
	status := s.aprs.Beacons()
	all := &control.Beacons{Symbol: status.Symbol, Warnings: status.Warnings, Unheard: status.Unheard, Causes: status.Causes}
	for _, b := range status.Beacons {
		one := control.Beacon{Kind: b.Kind, Name: b.Name, Port: b.Port, Enabled: b.Enabled, Raw: rawOf(b.Frame), Interval: b.Interval, Wait: b.Wait}
		if b.Problem != nil {
			one.Problem = control.Safe(b.Problem.Error())
		}
		all.Beacons = append(all.Beacons, one)
	}
	for _, sent := range status.Sent {
		all.Sent = append(all.Sent, control.Sent{At: sent.At, Raw: rawOf(sent.Frame), Echoes: sent.Echoes, Unheard: sent.Unheard(time.Now())})
	}
	return all
}

// rawOf returns nothing for a frame that could not be built.
func rawOf(f ax25.Frame) []byte {
	raw, err := f.Encode()
	if err != nil || f.Source.IsZero() {
		return nil
	}
	return raw
}
