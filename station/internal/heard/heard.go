// Package heard is the list of the stations and objects heard, and its export.
// Of this module it imports only config, modem, ax25, air, geo and part.
package heard

import (
	"container/list"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/geo"
)

const (
	// maxStations is the size of the list. Past it, the one silent for longest is dropped.
	maxStations = 20_000
	// directFor is how long after a station was heard direct a digipeater's copy does not hide that.
	directFor = 30 * time.Second
)

// Station is a station or an object. Once it is in the list it never changes: news replaces it.
// Its own strings are safe to print, but those inside Report and Weather are as they were sent.
type Station struct {
	Name        string        // a callsign, or an object's name
	Owner       string        // who reports an object; empty for a station
	First, Last time.Time     // when it was heard
	Packets     int           // with those that it repeated, if it is a digipeater
	Port        int           // of the last packet, from 1; -1 for APRS-IS
	Via         []ax25.Addr   // the digipeaters of the last packet; none if it was heard direct
	Signal      *modem.Signal // of its own last transmission; nil if our modem never heard it direct
	Report      *aprs.Packet  // the last with a position; nil if there was none
	Placed      time.Time     // when Report was heard
	Weather     *aprs.Packet  // the last with weather but no position
	Status      string        // the text of its last status report
	Telemetry   string        // its last readings, in words
	Device      string        // its radio or program, if that is known

	ours        bool      // it is an object of this station's
	permanent   bool      // and one that nobody can take over
	direct      time.Time // when it was last heard so
	definitions *aprs.Definitions
	trail       []geo.Fix
}

// Route returns "direct", "APRS-IS", or the digipeaters with commas between.
func (s *Station) Route() string {
	if s.Port == air.Internet {
		return "APRS-IS"
	}
	if len(s.Via) == 0 {
		return "direct"
	}
	names := make([]string, len(s.Via))
	for i, hop := range s.Via {
		names[i] = hop.String()
	}
	return strings.Join(names, ",")
}

type key struct {
	name   string
	object bool
}

// List is who has been heard. It is ready to use as it is, and is for one goroutine at a time.
type List struct {
	Devices *aprs.Devices // may be nil

	byKey   map[key]*list.Element
	order   list.List // of *Station, the latest first
	version int
	fixes   int // added to trails since they were last counted
}

// Version changes whenever the list does.
func (l *List) Version() int { return l.version }

// Stations returns them all, the latest first.
func (l *List) Stations() []*Station {
	stations := make([]*Station, 0, l.order.Len())
	for e := l.order.Front(); e != nil; e = e.Next() {
		stations = append(stations, e.Value.(*Station))
	}
	return stations
}

// Hear takes a frame with its APRS meaning, which is zero if it has none. It leaves out our own
// station, repaired frames, whose callsigns may be wrong, and the senders inside third-party
// packets, who were not on the air.
func (l *List) Hear(own ax25.Addr, heard air.Frame, f ax25.Frame, p aprs.Packet) {
	if heard.Origin == air.Sent {
		l.sentOwn(heard, p)
	}
	if heard.Origin == air.Sent || heard.Repaired || f.Source.IsZero() {
		return
	}
	via := aprs.Repeaters(f.Path)
	// What we heard was the transmitter of the last digipeater, so that is heard direct too.
	if n := len(via); n > 0 && via[n-1] != own && via[n-1] != f.Source && !aprs.IsAlias(via[n-1]) {
		l.update(key{name: via[n-1].String()}, heard, nil).measure(heard)
	}
	if f.Source == own {
		return
	}
	s := l.update(key{name: f.Source.String()}, heard, via)
	if len(via) == 0 {
		s.measure(heard)
	}
	if len(p.Carriers) == 0 && p.Type != "" {
		if device := l.Devices.Name(p); device != "" {
			s.Device = device
		}
		l.learn(s, heard, p)
	}
}

// HearInternet takes a packet from APRS-IS. A list takes these or frames, never both.
func (l *List) HearInternet(now time.Time, p aprs.Packet) {
	came := air.Frame{At: now, Port: air.Internet}
	s := l.update(key{name: ax25.Escape([]byte(p.Source))}, came, nil)
	if device := l.Devices.Name(p); device != "" {
		s.Device = device
	}
	l.learn(s, came, p)
}

// update returns a new copy of an entry, already in the list, for the caller to finish.
func (l *List) update(k key, heard air.Frame, via []ax25.Addr) *Station {
	s := Station{Name: k.name, First: heard.At}
	if e := l.byKey[k]; e != nil {
		s = *l.order.Remove(e).(*Station)
	} else if l.order.Len() == maxStations {
		oldest := l.order.Back().Value.(*Station)
		l.remove(key{oldest.Name, oldest.Owner != ""})
	}
	s.Last, s.Port, s.Packets = heard.At, heard.Port, s.Packets+1
	if len(via) == 0 {
		s.Via, s.direct = nil, heard.At
	} else if heard.At.Sub(s.direct).Abs() > directFor {
		s.Via = via
	}
	if l.byKey == nil {
		l.byKey = map[key]*list.Element{}
	}
	l.byKey[k] = l.order.PushFront(&s)
	l.version++
	return &s
}

func (l *List) remove(k key) {
	if e := l.byKey[k]; e != nil {
		l.order.Remove(e)
		delete(l.byKey, k)
		l.version++
	}
}

func (s *Station) measure(heard air.Frame) {
	if heard.Signal != nil {
		s.Signal = new(*heard.Signal)
	}
}

// learn adds what a packet says to s, its sender, or to the object that it is about.
func (l *List) learn(s *Station, heard air.Frame, p aprs.Packet) {
	switch p.Type {
	case aprs.TypeObject, aprs.TypeItem:
		k := key{ax25.Escape([]byte(p.Name)), true}
		if e := l.byKey[k]; e != nil && e.Value.(*Station).staysOurs(p) {
			return
		}
		if p.Killed {
			l.remove(k)
			return
		}
		owner := s
		s = l.update(k, heard, owner.Via)
		s.Owner, s.ours = owner.Name, false
	case aprs.TypeStatus:
		s.Status = ax25.Escape([]byte(p.Comment))
	case aprs.TypeWeather:
		s.Weather = &p
	case aprs.TypeDefinition:
		l.define(*p.Message)
	}
	if s.takesPosition(p.Position) {
		s.Report, s.Placed = &p, heard.At
		l.extendTrail(s)
	}
	if p.Telemetry != nil {
		s.Telemetry = s.knownDefinitions().Explain(*p.Telemetry)
	}
}

// takesPosition reports whether at is worth keeping. A grid square is too rough to replace a real position.
func (s *Station) takesPosition(at *aprs.Position) bool {
	if at == nil || at.IsZero() {
		return false
	}
	return at.Format != aprs.Grid || s.Report == nil || s.Report.Position.Format == aprs.Grid
}

// define applies to the station that the message is about, which need not be its sender.
func (l *List) define(m aprs.Message) {
	if e := l.byKey[key{name: m.To}]; e != nil {
		s := *e.Value.(*Station)
		s.definitions = new(s.knownDefinitions())
		s.definitions.Define(m)
		e.Value = &s
	}
}

func (s *Station) knownDefinitions() aprs.Definitions {
	if s.definitions == nil {
		return aprs.Definitions{}
	}
	return *s.definitions
}
