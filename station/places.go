package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/geo"
	"markspace/station/internal/heard"
	"markspace/station/internal/netcontrol"
)

// place is a station or an object that a command can name.
type place struct {
	name, tactical string
	at             aprs.LatLon // zero if it has given no position
	age            string
	heard          *HeardStation // nil for this station and its objects
}

func (p place) label() string {
	if p.tactical == "" {
		return p.name
	}
	return p.tactical + " (" + p.name + ")"
}

func (p place) trail() []geo.Fix {
	if p.heard == nil {
		return nil
	}
	return heard.Trail(p.heard)
}

// places lists our objects, this station, and then all that has been heard, the latest first.
func (s *Station) places() (all []place) {
	cfg, event := s.config.Load(), s.aprs.net.View()
	for _, o := range cfg.APRS.Objects {
		if !o.Killed {
			all = append(all, place{name: o.Name, at: o.Position, age: "our object"})
		}
	}
	if call, here := cfg.Call.String(), s.aprs.Here(); call != "" && !here.IsZero() {
		all = append(all, place{name: call, tactical: event.NameOf(call), at: here, age: "this station"})
	}
	for _, h := range s.aprs.heard.Everyone() {
		p := place{name: h.Name, heard: h}
		if h.Owner == "" {
			p.tactical = event.NameOf(h.Name)
		} else if slices.ContainsFunc(cfg.APRS.Objects, func(o config.Object) bool { return o.Name == h.Name }) {
			continue
		}
		if h.Report != nil {
			p.at, p.age = h.Report.Position.LatLon, ago(h.Placed)
		}
		if h.Port == air.Internet {
			p.age += ", by APRS-IS"
		}
		all = append(all, p)
	}
	return all
}

// findPlace takes a callsign, an object or a tactical name, however it is spaced, or else the start of
// an object's or a tactical name that no other shares.
func (s *Station) findPlace(typed string) (place, error) {
	typed = strings.Trim(typed, `"`)
	all, folded := s.places(), netcontrol.Fold(typed)
	starts := func(name string) bool { return folded != "" && strings.HasPrefix(netcontrol.Fold(name), folded) }
	refusal := fmt.Errorf("%s has not been heard: heard lists those that have", s.aprs.net.View().Label(cmp.Or(s.aprs.net.View().CallOf(typed), typed)))
	for _, matches := range []func(place) bool{
		func(p place) bool { return p.name == typed },
		func(p place) bool { return strings.EqualFold(p.name, strings.TrimSuffix(typed, "-0")) },
		func(p place) bool { return p.tactical != "" && netcontrol.Fold(p.tactical) == folded },
		func(p place) bool { return netcontrol.Fold(p.name) == folded },
	} {
		found := slices.DeleteFunc(slices.Clone(all), func(p place) bool { return !matches(p) })
		if at := slices.IndexFunc(found, func(p place) bool { return !p.at.IsZero() }); at >= 0 {
			return found[at], nil
		} else if len(found) > 0 {
			return place{}, fmt.Errorf("%s was heard %s, but has given no position", found[0].label(), ago(found[0].heard.Last))
		}
	}
	if s.aprs.net.View().CallOf(typed) != "" {
		return place{}, refusal
	}
	all = slices.DeleteFunc(all, func(p place) bool {
		return p.at.IsZero() || !starts(p.tactical) && (netcontrol.IsLicensed(p.name) || !starts(p.name))
	})
	switch len(all) {
	case 0:
		return place{}, refusal
	case 1:
		return all[0], nil
	}
	var names []string
	for _, p := range all[:min(len(all), 8)] {
		names = append(names, cmp.Or(p.tactical, p.name))
	}
	slices.Sort(names)
	return place{}, fmt.Errorf("%q could be %s", typed, strings.Join(names, ", "))
}

// findTarget takes "here", a name, or a position. A name comes first, since some are grid squares too.
func (s *Station) findTarget(typed string) (place, error) {
	if strings.EqualFold(typed, "here") {
		switch here := s.aprs.Here(); {
		case s.gpsState() == control.NoFix:
			return place{}, errors.New("the GPS has no fix, so here is not known: give a position")
		case here.IsZero():
			return place{}, errors.New("this station has no position: give one with the position command, or a GPS with gps")
		default:
			return place{name: "here", at: here}, nil
		}
	}
	named, unheard := s.findPlace(typed)
	at, err := aprs.ParseLatLon(typed)
	switch exact := netcontrol.Fold(typed); {
	case unheard == nil && (err != nil || exact == netcontrol.Fold(named.name) || exact == netcontrol.Fold(named.tactical)):
		return named, nil
	case err == nil:
		return place{name: fmt.Sprintf("%.5f, %.5f", at.Lat, at.Lon), at: at}, nil
	case strings.ContainsAny(typed[:min(len(typed), 1)], "0123456789+-") || len(typed) > longestName && strings.ContainsAny(typed, "0123456789"):
		return place{}, err
	}
	return place{}, unheard
}

// callOf returns the station that has a tactical name, or else the word as a callsign.
func (s *Station) callOf(word string) string {
	call := strings.TrimSuffix(strings.ToUpper(word), "-0")
	if !s.aprs.heard.LastHeard(call).IsZero() || s.config.Load().APRS.Messages.IsGroup(call) {
		return call
	}
	return cmp.Or(s.aprs.net.View().CallOf(word), call)
}

// tacticalWords returns the tactical names without their spaces, as any command takes them.
func (s *Station) tacticalWords() (words []string) {
	for _, n := range s.aprs.net.View().Names {
		words = append(words, strings.ReplaceAll(n.Name, " ", ""))
	}
	return words
}
