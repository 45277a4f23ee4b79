package heard

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"markspace/ax25/aprs"
	"markspace/station/internal/geo"
)

// moved is a report from so many steps of 18.5 m north of 49°N.
func moved(call string, steps int) string {
	return fmt.Sprintf("%s>APZ001:!49%02d.%02dN/07201.75W>", call, steps/100, steps%100)
}

func TestATrailLeavesOutJitterAndLateCopies(t *testing.T) {
	var l List
	for _, report := range [][2]int{{0, 0}, {10, 1}, {20, 10}, {30, 20}, {35, 10}, {90, 21}, {120, 10}} {
		l.hear(report[0], moved("N0AAA", report[1]))
	}
	var seconds []int64
	trail := Trail(l.Stations()[0])
	for _, fix := range trail {
		seconds = append(seconds, fix.Unix-trail[0].Unix)
	}
	if !slices.Equal(seconds, []int64{0, 20, 30, 120}) {
		t.Errorf("the trail has the reports of %v", seconds)
	}
}

func TestALongTrailKeepsItsStartAndItsRecentDetail(t *testing.T) {
	var l List
	var early, copied []geo.Fix
	for i := range 4 * maxTrail {
		l.hear(60*i, moved("N0AAA", 2*i))
		if i == maxTrail-10 {
			early = Trail(l.Stations()[0])
			copied = slices.Clone(early)
		}
	}
	trail := Trail(l.Stations()[0])
	recent := trail[len(trail)-maxTrail/2:]
	if len(trail) > maxTrail || trail[0] != copied[0] || recent[len(recent)-1].Unix-recent[0].Unix != 60*(maxTrail/2-1) {
		t.Errorf("got %d fixes, from %v", len(trail), trail[0])
	}
	if !slices.Equal(early, copied) {
		t.Error("a trail that had been handed out has changed")
	}
}

func TestAllTrailsTogetherAreBounded(t *testing.T) {
	var l List
	for i := range 2 * maxFixes / maxTrail {
		l.hear(i, moved(fmt.Sprint("N", i, "A"), 0))
		s := l.Stations()[0]
		for step := range maxTrail {
			s.Report.Position.Lat, s.Placed = 50+float64(step)/1000, s.Placed.Add(60e9)
			l.extendTrail(s)
		}
	}
	var fixes int
	for _, s := range l.Stations() {
		fixes += len(Trail(s))
	}
	if fixes > maxFixes || fixes < maxFixes*9/10 || Trail(l.Stations()[0]) == nil {
		t.Errorf("%d fixes are kept", fixes)
	}
}

func TestGPXHasATrackForEachStationThatMoved(t *testing.T) {
	var l List
	l.hear(0, moved("N0PARK", 0))
	l.hear(1, "N0AAA>APZ001:;<a&b>    *111111z4903.00N/07201.75W>")
	l.hear(61, "N0AAA>APZ001:;<a&b>    *111111z4906.00N/07201.75W>")
	path := filepath.Join(t.TempDir(), "out.gpx")
	if _, err := Export(path, l.Stations(), aprs.LatLon{}, unnamed); err != nil {
		t.Fatal(err)
	}
	var doc struct {
		Tracks []struct {
			Name   string `xml:"name"`
			Points []struct {
				Lat  string `xml:"lat,attr"`
				Time string `xml:"time"`
			} `xml:"trkseg>trkpt"`
		} `xml:"trk"`
	}
	text, _ := os.ReadFile(path)
	err := xml.Unmarshal(text, &doc)
	if got := fmt.Sprint(doc.Tracks); err != nil || got != "[{<a&b> [{49.05 2026-01-01T00:00:01Z} {49.1 2026-01-01T00:01:01Z}]}]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAWaypointHasTheTimeOfItsPosition(t *testing.T) {
	var l List
	l.hear(1, "N0AAA>APZ001:!4903.00N/07201.75W>")
	l.hear(600, "N0AAA>APZ001:>somewhere else by now")
	path := filepath.Join(t.TempDir(), "out.gpx")
	if _, err := Export(path, l.Stations(), aprs.LatLon{}, unnamed); err != nil {
		t.Fatal(err)
	}
	var doc struct {
		Time string `xml:"wpt>time"`
	}
	text, _ := os.ReadFile(path)
	if err := xml.Unmarshal(text, &doc); err != nil || doc.Time != "2026-01-01T00:00:01Z" {
		t.Errorf("got %s, %v", doc.Time, err)
	}
}
