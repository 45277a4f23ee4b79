package heard

import (
	"slices"

	"markspace/ax25/aprs"
	"markspace/station/internal/geo"
)

const (
	// maxTrail is eight hours at a report a minute. A longer trail has its older half thinned.
	maxTrail = 500
	// maxFixes is for all trails together, 5 MB. Past it, those silent for longest lose theirs.
	maxFixes = 200_000
	// countEvery is how many fixes are added between two counts of them all.
	countEvery = 5_000
	// leastMoveKm is just over the step of an uncompressed position, so a parked car leaves no trail.
	leastMoveKm = 0.03
	// lateCopySeconds is how long after a report a slow digipeater may repeat it.
	lateCopySeconds = 45
)

// Trail returns where a station has been, oldest first. It is shared, and must not be changed.
func Trail(s *Station) []geo.Fix { return slices.Clip(s.trail) }

// extendTrail adds the position that s has just reported. Older copies of s share the trail's memory,
// so nothing that is in it is ever overwritten.
func (l *List) extendTrail(s *Station) {
	at := s.Report.Position
	fix := geo.Fix{Lat: at.Lat, Lon: at.Lon, Unix: s.Placed.Unix()}
	if at.Format == aprs.Grid || !isNews(s.trail, fix) {
		return
	}
	if len(s.trail) == maxTrail {
		s.trail = thinned(s.trail)
	}
	s.trail = append(s.trail, fix)
	if l.fixes++; l.fixes == countEvery {
		l.dropOldTrails()
	}
}

func isNews(trail []geo.Fix, fix geo.Fix) bool {
	for i, was := range slices.Backward(trail) {
		if i < len(trail)-1 && fix.Unix-was.Unix > lateCopySeconds {
			break
		}
		if km, _ := (aprs.LatLon{Lat: was.Lat, Lon: was.Lon}).To(aprs.LatLon{Lat: fix.Lat, Lon: fix.Lon}); km < leastMoveKm {
			return false
		}
	}
	return true
}

// thinned returns a copy without every second fix of the older half.
func thinned(trail []geo.Fix) []geo.Fix {
	kept := make([]geo.Fix, 0, maxTrail)
	for i, fix := range trail {
		if i%2 == 0 || i >= len(trail)/2 {
			kept = append(kept, fix)
		}
	}
	return kept
}

func (l *List) dropOldTrails() {
	l.fixes = 0
	room := maxFixes - countEvery
	for e := l.order.Front(); e != nil; e = e.Next() {
		s := e.Value.(*Station)
		if room -= len(s.trail); room < 0 && s.trail != nil {
			without := *s
			without.trail, e.Value = nil, &without
		}
	}
}
