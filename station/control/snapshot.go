package control

import (
	"slices"

	"markspace/config"
	"markspace/station/internal/heard"
	"markspace/station/internal/messages"
)

// Snapshot is a client's picture of the station: the sum of its updates. A part is as old as the
// last Look that asked for it. Events are not kept.
type Snapshot struct {
	Status   Status
	Commands []Usage
	Config   config.Config
	Text     map[SessionID]SessionText // the whole scrollback of each session in Status
	Echoes   []Echoes

	Heard    []*heard.Station // the latest first
	Messages []messages.Message
	// HeardVersion and MessagesVersion change whenever Heard or Messages does.
	HeardVersion, MessagesVersion int

	Net    Net
	Map    Map
	Trails map[HeardKey][]Fix // of the stations that have moved, each oldest first

	Readings []*Series // by name
	Beacons  Beacons
	Verdicts []Verdict
	Settings []Setting
	Mail     []Mail // the latest first
	Scope    Scope
}

// Apply brings the snapshot up to date. Updates must come in the order of their Looks.
func (s *Snapshot) Apply(u *Update) {
	s.Status = u.Status
	s.applyText(u.Text)
	if u.Commands != nil {
		s.Commands = u.Commands
	}
	if u.Config != nil {
		s.Config = *u.Config
	}
	if u.Echoes != nil {
		s.Echoes = u.Echoes
	}
	if u.Heard != nil {
		s.applyHeard(u.Heard)
	}
	if u.Net != nil {
		s.Net = *u.Net
	}
	if u.Map != nil {
		s.Map = *u.Map
	}
	s.applyTrails(u.Trails)
	if u.Readings != nil {
		s.Readings = u.Readings.Apply(s.Readings)
	}
	if u.Messages != nil {
		s.Messages = u.Messages
		s.MessagesVersion++
	}
	if u.Beacons != nil {
		s.Beacons = *u.Beacons
	}
	if u.Verdicts != nil {
		s.Verdicts = u.Verdicts
	}
	if u.Settings != nil {
		s.Settings = u.Settings
	}
	if u.Mail != nil {
		s.Mail = u.Mail
	}
	if u.Scope != nil {
		s.Scope = *u.Scope
	}
}

func (s *Snapshot) applyText(gained []SessionText) {
	if s.Text == nil {
		s.Text = map[SessionID]SessionText{}
	}
	for _, text := range gained {
		had := s.Text[text.Session].Lines
		text.Lines, text.Redrawn = append(had[:max(0, len(had)-text.Redrawn)], text.Lines...), 0
		text.Lines = text.Lines[max(0, len(text.Lines)-MaxScrollback):]
		s.Text[text.Session] = text
	}
	for id := range s.Text {
		if !slices.ContainsFunc(s.Status.Sessions, func(kept Session) bool { return kept.ID == id }) {
			delete(s.Text, id)
		}
	}
}

func (s *Snapshot) applyHeard(news *HeardNews) {
	changed := make(map[HeardKey]bool, len(news.Changed))
	for _, entry := range news.Changed {
		changed[KeyOf(entry)] = true
	}
	for _, name := range news.Gone {
		changed[HeardKey{name, true}] = true
	}
	list := append(make([]*heard.Station, 0, news.Length), news.Changed...)
	for _, entry := range s.Heard {
		if len(list) < news.Length && !changed[KeyOf(entry)] {
			list = append(list, entry)
		}
	}
	s.Heard = list
	s.HeardVersion++
}
