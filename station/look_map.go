package station

import (
	"markspace/station/control"
	"markspace/station/internal/atlas"
	"markspace/station/internal/command"
	"markspace/station/internal/geo"
	"markspace/station/internal/heard"
)

// fixesPerLook spreads a full set of trails over ten Looks, so that no one of them holds up a screen.
const fixesPerLook = 20_000

// mapView is what one client has been told of the map.
type mapView struct {
	files        *atlas.Files
	trails       map[control.HeardKey][]geo.Fix
	heardVersion int
	complete     bool // it has all the trails of that version
}

func (v *mapView) follow(s *Station, heardVersion int, u *control.Update) {
	if files := s.aprs.atlas.Files(); files != v.files {
		u.Map, v.files = &control.Map{Course: files.Course, Overlays: files.Overlays}, files
		if files.Tiles != nil {
			u.Map.Tiles = new(files.Tiles.Coverage)
		}
	}
	if !v.complete || heardVersion != v.heardVersion {
		u.Trails, v.heardVersion = v.trailNews(s.aprs.Heard()), heardVersion
	}
}

func (v *mapView) trailNews(stations []*HeardStation) (news []control.TrailNews) {
	told, room := make(map[control.HeardKey][]geo.Fix, len(v.trails)), fixesPerLook
	for _, h := range stations {
		key, trail := control.KeyOf(h), heard.Trail(h)
		if len(trail) < 2 {
			continue
		}
		had, keep := v.trails[key], 0
		if n := len(had); n > 0 && n <= len(trail) && had[n-1] == trail[n-1] {
			keep = n
		}
		if keep < len(trail) && room > 0 {
			news = append(news, control.TrailNews{Of: key, Keep: keep, Added: trail[keep:]})
			had, room = trail, room-len(trail)+keep
		}
		if had != nil {
			told[key] = had
		}
	}
	for key := range v.trails {
		if told[key] == nil {
			news = append(news, control.TrailNews{Of: key})
		}
	}
	v.trails, v.complete = told, room > 0
	return news
}

func (s *Station) answerTile(id control.TileID) control.Answer {
	tile, err := s.aprs.atlas.Files().Tile(id)
	return command.Finish(control.Answer{Tile: tile}, err)
}
