package control

import (
	"markspace/station/internal/geo"
	"markspace/station/internal/heard"
	"markspace/station/internal/tiles"
)

type (
	// Fix is where a station was at one time: Lat, Lon and Unix.
	Fix = geo.Fix
	// Course is the route of an event: its Points, and the Km from the start at each.
	Course = geo.Course
	// Overlay is the Lines and Marks of one file.
	Overlay = geo.Overlay
	// TileID names a square of the Web Mercator map by Zoom, X and Y.
	TileID = tiles.ID
	// Tile is the Features of one square. Each has a Kind, a Name, and XY, from 0 to 1 across the tile.
	// The kinds of lines are water (a ring), river, stream, border, highway, road, street, path, rail,
	// and name, which only carries a road's. Those of places are city, town, village and landmark.
	Tile = tiles.Tile
)

// HeardKey names an entry of the heard list. A station and an object may have the same name.
type HeardKey struct {
	Name   string
	Object bool
}

// KeyOf returns an entry's key.
func KeyOf(s *heard.Station) HeardKey { return HeardKey{s.Name, s.Owner != ""} }

// Map is what the map's files hold.
type Map struct {
	Course   *Course         // nil if there is none
	Overlays []Overlay       // the course's file first
	Tiles    *tiles.Coverage // nil if there are none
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
