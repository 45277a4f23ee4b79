package station

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/fakecard"
	"markspace/station/internal/heard"
)

func TestTheMapsFilesChangeWhileRunning(t *testing.T) {
	course := filepath.Join(t.TempDir(), "out and back.geojson")
	tiles, _ := filepath.Abs("internal/tiles/testdata/village.pmtiles")
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Map.Overlays = []string{course + ".lost"} }, func(t *testing.T, r *rig) {
		w := &watcher{Client: r.Attach()}
		r.must(os.WriteFile(course, []byte(`{"type":"LineString","coordinates":[[-72,49],[-72,49.1],[-72,49]]}`), 0o600))
		converse(t, w,
			"map", "course none\noverlay "+course+".lost\ntiles none\nleft out: "+course+".lost: there is no such file",
			"map overlay none", "overlay none",
			"map "+course, "! say what the file is for…",
			`map course "`+course+`"`, "course "+course+", 22.2 km",
			"map course "+tiles, "! "+tiles+": it is not GPX…",
			"map tiles "+course, "! "+course+": it is not a PMTiles file",
			"map tiles "+filepath.Dir(course), "! "+filepath.Dir(course)+": it is not an ordinary file",
			"set map.overlays nowhere.kml", "! nowhere.kml: there is no such file",
			"map tiles "+tiles, "tiles "+tiles,
			"map 49.05 -72", "49.05000, -72.00000  19U BQ 80806 37350  FN49ab  course 5.6 or 16.7 of 22.2 km",
			"map N0AAA", "! N0AAA has not been heard…",
		)
		r.hearNow("N0AAA>APZ001:!4904.00N/07200.00W>")
		r.hearNow("N0AAA>APZ001:!4903.00N/07200.00W>")
		if got := run(w, control.Command{Line: "map n0aaa"}); !strings.Contains(got, "course 16.7 of 22.2 km") {
			t.Errorf("on its way back: %s", got)
		}
		w.look(control.Look{Map: true})
		tile := <-w.Ask(control.Request{Tile: &control.TileID{Zoom: 14, X: 8529, Y: 5974}})
		if w.Map.Course == nil || w.Map.Tiles == nil || tile.Tile == nil || w.look(control.Look{Map: true}).Map != nil {
			t.Errorf("the client has %+v and %+v", w.Map, tile)
		}
		r.must(os.WriteFile(course, []byte(`{"type":"LineString","coordinates":[[-72,49],[-72,49.1]]}`), 0o600))
		converse(t, w, "map course "+course, "course "+course+", 11.1 km")
		r.must(os.WriteFile(course, []byte(`{"type":`), 0o600))
		converse(t, w, "map course "+course, "! "+course+": it is cut short…", "gain 3", "gain is now…")
	})
}

func TestAClientsTrailsAreTheStations(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		w, random := &watcher{Client: r.Attach()}, rand.New(rand.NewPCG(1, 2))
		var sent int
		const reports = 2500
		for i := range reports {
			at := fmt.Sprintf("49%02d.%02dN/072%02d.00W>", i/100, i%100, random.IntN(60))
			switch random.IntN(40) {
			case 0:
				r.hearNow("N0OWN>APZ001:;LEAD     _111111z" + at)
			case 1, 2, 3, 4:
				r.hearNow("N0OWN>APZ001:;LEAD     *111111z" + at)
			default:
				r.hearNow(fmt.Sprintf("N0CAR-%d>APZ001:!%s", 1+i%2, at))
			}
			if i%7 != 0 {
				continue
			}
			for _, news := range w.look(control.Look{Map: true}).Trails {
				sent += len(news.Added)
			}
			want := map[control.HeardKey][]control.Fix{}
			for _, h := range r.aprs.Heard() {
				if trail := heard.Trail(h); len(trail) > 1 {
					want[control.KeyOf(h)] = trail
				}
			}
			if !maps.EqualFunc(w.Trails, want, slices.Equal) {
				t.Fatalf("they differ after %d reports", i)
			}
		}
		if other := (&watcher{Client: r.Attach()}); sent > 3*reports || other.look(control.Look{Heard: true}).Trails != nil {
			t.Errorf("%d fixes were sent, and a list has %d trails", sent, len(other.Trails))
		}
	})
}
