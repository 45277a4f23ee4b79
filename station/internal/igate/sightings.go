package igate

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/station/internal/part"
)

const (
	recently    = 30 * time.Minute // for which a station counts as being where it was seen
	copyWindow  = 30 * time.Second // in which the digipeaters' copies of a packet come
	maxStations = 10_000
)

// sighting is how and when a station was last seen. Each time is zero for never.
type sighting struct {
	onRadio, onInternet time.Time
	nearby              []nearby // one for each port that heard it within the hops that the settings allow

	lastAPRS time.Time // but for copies that came further
	usedHops int       // of that packet
	at       aprs.LatLon
}

type nearby struct {
	when       time.Time
	port, hops int
}

func (s sighting) isNearby(now time.Time) bool {
	return slices.ContainsFunc(s.nearby, func(n nearby) bool { return within(now, n.when, recently) })
}

// best returns the recent sighting to go by, of those on the ports that are usable.
func (s sighting) best(now time.Time, usable func(port int) bool) (best nearby, found bool) {
	for _, n := range s.nearby {
		if within(now, n.when, recently) && usable(n.port) && (!found || !best.isBetterThan(n)) {
			best, found = n, true
		}
	}
	return best, found
}

func within(now, then time.Time, span time.Duration) bool { return now.Sub(then).Abs() < span }

// sightings is the stations heard on the air, by callsign.
type sightings map[string]sighting

// hear notes a UI frame's sender. The one inside a third-party packet is not on the radio, and the
// station that carries one from the internet is an IGate, which gets its own messages there.
func (all sightings) hear(now time.Time, nearbyHops int, h part.Heard) {
	f := h.AX25
	name := f.Source.String()
	s, known := all[name]
	s.onRadio = now
	if carriesFromInternet(f.Info) {
		s.onInternet = now
	}
	if hops := len(aprs.Repeaters(f.Path)); hops <= nearbyHops {
		s.noteNearby(nearby{now, h.Port, hops})
	}
	if f.PID == ax25.PIDNone && (f.Path.Used() <= s.usedHops || !within(now, s.lastAPRS, copyWindow/2)) {
		s.lastAPRS, s.usedHops = now, f.Path.Used()
	}
	if p := h.APRS; p.Type == aprs.TypeLocation && len(p.Carriers) == 0 {
		s.at = p.Position.LatLon
	}
	if !known && len(all) >= maxStations { // a quarter or more go, the longest silent first
		for span := recently; len(all) > maxStations*3/4; span /= 2 {
			maps.DeleteFunc(all, func(_ string, s sighting) bool { return !within(now, s.onRadio, span) })
		}
	}
	all[name] = s
}

// noteNearby does not let a digipeater's copy hide that the same packet was just heard direct.
func (s *sighting) noteNearby(n nearby) {
	i := slices.IndexFunc(s.nearby, func(old nearby) bool { return old.port == n.port })
	if i < 0 {
		s.nearby = append(s.nearby, n)
	} else if !s.nearby[i].isBetterThan(n) {
		s.nearby[i] = n
	}
}

// isBetterThan prefers the later sighting, or of two copies of a packet the one with fewer hops.
func (n nearby) isBetterThan(other nearby) bool {
	if n.hops != other.hops && within(n.when, other.when, copyWindow) {
		return n.hops < other.hops
	}
	return n.when.After(other.when)
}

func carriesFromInternet(info []byte) bool {
	inner, wrapped := bytes.CutPrefix(info, []byte("}"))
	head, _, _ := bytes.Cut(inner, []byte(":"))
	_, path, _ := bytes.Cut(head, []byte(","))
	return wrapped && hasHop(string(path), "TCPIP", "TCPXX")
}

// find describes a station as a filter asks for it.
func (all sightings) find(now time.Time, call string) (filter.Sighting, bool) {
	s := all[call]
	return filter.Sighting{Age: now.Sub(s.lastAPRS).Abs(), Hops: s.usedHops, At: s.at}, !s.lastAPRS.IsZero()
}

// count returns how many stations were heard recently over at most so many hops.
func (all sightings) count(now time.Time, hops int) (n int) {
	for _, s := range all {
		if within(now, s.lastAPRS, recently) && s.usedHops <= hops {
			n++
		}
	}
	return n
}
