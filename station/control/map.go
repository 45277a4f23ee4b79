package control

import (
	"markspace/station/internal/geo"
	"markspace/station/internal/heard"
)

// Fix is where a station was at one time: Lat, Lon and Unix.
type Fix = geo.Fix

// HeardKey names an entry of the heard list. A station and an object may have the same name.
type HeardKey struct {
	Name   string
	Object bool
}

// KeyOf returns an entry's key.
func KeyOf(s *heard.Station) HeardKey { return HeardKey{s.Name, s.Owner != ""} }

// Map is what the map's files hold.
type Map struct {
	Course   *geo.Course   // nil if there is none
	Overlays []geo.Overlay // the course's file first
}

// TrailNews is how one trail has changed. A trail that is left with nothing has gone.
type TrailNews struct {
	Of    HeardKey
	Keep  int // of the fixes that the client has, from the oldest
	Added []Fix
}

func (s *Snapshot) applyTrails(all []TrailNews) {
	if s.Trails == nil && all != nil {
		s.Trails = map[HeardKey][]Fix{}
	}
	for _, news := range all {
		had := s.Trails[news.Of]
		s.Trails[news.Of] = append(had[:min(news.Keep, len(had))], news.Added...)
		if len(s.Trails[news.Of]) == 0 {
			delete(s.Trails, news.Of)
		}
	}
}
