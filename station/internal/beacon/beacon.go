// Package beacon decides when the station's beacons and identifications go out, and builds them.
// Its machines take the time as an argument. Of this module it imports only config, ax25, air and part.
package beacon

import (
	"errors"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
)

// walkingKmh is the speed below which a GPS's course and speed are noise.
const walkingKmh = 2

// Why there is no position beacon.
var (
	errNoPosition = errors.New("no position is set: give one with the position command")
	errNoFix      = errors.New("the GPS has no fix")
)

// Situation is all that the beacons depend on.
type Situation struct {
	Call     ax25.Addr
	Settings config.APRS
	HF       bool           // the port is, so the default path is none
	Fix      *aprs.Position // from the GPS; nil unless it is fresh
	Barred   error          // why the station cannot transmit, if it cannot
}

// Kind is what a beacon carries.
type Kind uint8

// The kinds.
const (
	Position Kind = iota // our own
	Object               // the position of something else
	Text                 // plain text, which is not APRS
)

// Beacon is one packet that is sent again and again.
type Beacon struct {
	Kind     Kind
	Name     string        // of an object
	Enabled  bool          // false only for a position beacon that is switched off
	Frame    ax25.Frame    // as it would go out now; zero if it cannot be built
	Problem  error         // why it cannot go out
	Interval time.Duration // at the present speed, with SmartBeaconing
	Wait     time.Duration // until the next, if it is enabled and has no problem
}

// Beacons builds the position beacon, whether or not it is enabled, and then any others.
func (s Situation) Beacons(now time.Time) []Beacon {
	settings, path := s.Settings, s.Settings.PathFor(s.HF)
	own := Beacon{Kind: Position, Enabled: settings.Beacon.Enabled, Interval: s.interval()}
	var at aprs.Position
	if at, own.Problem = s.position(); own.Problem == nil {
		report := aprs.Packet{Type: aprs.TypeLocation, Position: &at, Messaging: settings.Messages.Acknowledge, Comment: settings.Beacon.Comment}
		own.Frame, own.Problem = report.Frame(s.Call, path)
	}
	beacons := []Beacon{own}
	for _, object := range settings.Objects {
		beacons = append(beacons, s.object(now, object))
	}
	if text := settings.TextBeacon; text.Text != "" {
		frame := ax25.NewUI(s.Call, text.To, text.Path, []byte(text.Text))
		beacons = append(beacons, Beacon{Kind: Text, Enabled: true, Frame: frame, Interval: text.Interval.Duration()})
	}
	for i := range beacons {
		if beacons[i].Problem == nil {
			beacons[i].Problem = s.Barred
		}
	}
	return beacons
}

// Symbol returns the station's symbol: by default a car if it has a GPS, and otherwise a house.
func Symbol(settings config.APRS) aprs.Symbol {
	switch {
	case settings.Symbol != aprs.Symbol{}:
		return settings.Symbol
	case settings.GPS != "":
		return aprs.Symbol{Table: '/', Code: '>'}
	}
	return aprs.Symbol{Table: '/', Code: '-'}
}

func (s Situation) position() (aprs.Position, error) {
	at := aprs.Position{LatLon: s.Settings.Position, AltitudeM: s.Settings.AltitudeM}
	switch {
	case s.Settings.GPS == "" && at.IsZero():
		return at, errNoPosition
	case s.Settings.GPS != "" && (s.Fix == nil || s.Fix.IsZero()):
		return at, errNoFix
	case s.Settings.GPS != "":
		at = *s.Fix
	}
	if at.SpeedKmh == nil || *at.SpeedKmh < walkingKmh {
		at.SpeedKmh, at.Course = nil, 0
	}
	at.Symbol, at.Ambiguity, at.Format = Symbol(s.Settings), s.Settings.Beacon.Ambiguity, aprs.Plain
	if s.Settings.Beacon.Compressed {
		at.Format = aprs.Compressed
	}
	return at, nil
}

func (s Situation) object(now time.Time, object config.Object) Beacon {
	b := Beacon{Kind: Object, Name: object.Name, Enabled: true, Interval: s.objectInterval(object)}
	at := aprs.Position{LatLon: object.Position, Symbol: object.Symbol}
	if at.Symbol == (aprs.Symbol{}) {
		at.Symbol = aprs.Symbol{Table: '/', Code: '/'} // a red dot
	}
	now = now.UTC()
	stamp := &aprs.Timestamp{Day: now.Day(), Hour: now.Hour(), Minute: now.Minute()}
	report := aprs.Packet{
		Type: aprs.TypeObject, Name: object.Name, Killed: object.Killed, Time: stamp, Position: &at, Comment: object.Comment,
	}
	b.Frame, b.Problem = report.Frame(s.Call, s.Settings.PathFor(s.HF))
	return b
}

func (s Situation) objectInterval(object config.Object) time.Duration {
	if object.Interval == 0 {
		return s.Settings.Beacon.Interval.Duration()
	}
	return object.Interval.Duration()
}
