package heard

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
)

// hear takes the second as the frame's signal to noise ratio too.
func (l *List) hear(second int, line string, changes ...func(*air.Frame)) {
	f, _ := ax25.ParseTNC2(line)
	p, _ := aprs.Parse(f)
	frame := air.Frame{At: time.Date(2026, 1, 1, 0, 0, second, 0, time.UTC), Port: 1, Signal: &modem.Signal{SNRdB: float64(second)}}
	for _, change := range changes {
		change(&frame)
	}
	l.Hear(ax25.Addr{Call: "N0CALL"}, frame, f, p)
}

func (l *List) summary() (lines []string) {
	for _, s := range l.Stations() {
		line := fmt.Sprint(s.Name, " ", s.Packets, " ", s.Route())
		if s.Signal != nil {
			line += fmt.Sprint(" ", s.Signal.SNRdB)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestWhoCountsAsHeard(t *testing.T) {
	var l List
	l.hear(1, "N0AAA>APZ001,WIDE1-1:>x")
	l.hear(2, "N0AAA>APZ001,N0DIG*:>x")
	l.hear(3, "N0FAR>APZ001,N0ONE,WIDE1,N0DIG,WIDE2*:>x")
	l.hear(4, "N0CALL>APZ001,N0DIG*:>our own")
	l.hear(5, "N0GW>APZ001:}N0NET>APZ001,TCPIP,N0GW*:!4903.50N/07201.75W-")
	l.hear(6, "N0BAD>APZ001:>x", func(f *air.Frame) { f.Repaired = true })
	l.hear(7, "N0OUT>APZ001:>x", func(f *air.Frame) { f.Origin = air.Sent })
	if got, want := l.summary(), []string{"N0GW 1 direct 5", "N0DIG 3 direct 4", "N0FAR 1 N0ONE,N0DIG", "N0AAA 2 direct 1"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	if l.Stations()[0].Report != nil {
		t.Error("the gateway took the position of the station that it carried")
	}
}

func TestWhatIsLearnt(t *testing.T) {
	var l List
	l.hear(1, "N0AAA>APZ001:!4903.50N/07201.75W>")
	before := l.Stations()[0]
	for _, info := range []string{
		"!0000.00N\\00000.00W.", ">IO91SX/G <0x1b>[2J", ":N0AAA    :PARM.Volts", ":N0AAA    :EQNS.0,0.1,0", "T#7,138",
		";AID      *092345z0100.00N/00200.00E+", ";GONE     *092345z0100.00N/00200.00E+", ";GONE     _092345z0100.00N/00200.00E+",
	} {
		l.hear(2, "N0AAA>APZ001:"+info)
	}
	all := l.Stations()
	if s := all[0]; len(all) != 2 || s.Report.Position.String() != "49.0583N 72.0292W" || s.Status != "<0x1b>[2J" || s.Telemetry != "#7  Volts 13.8" {
		t.Errorf("%d entries, the first %+v", len(all), s)
	}
	if object := all[1]; object.Name != "AID" || object.Owner != "N0AAA" || object.Report.Position.Lat != 1 {
		t.Errorf("%+v", object)
	}
	if before.Packets != 1 || before.Status != "" || before.Signal.SNRdB != 1 {
		t.Errorf("an entry changed after it was handed out: %+v", before)
	}
}

func TestBounds(t *testing.T) {
	var l List
	for i := range maxStations + 100 {
		l.hear(i, fmt.Sprintf("A%d>APZ001:>x", i))
		if i%100 == 0 {
			l.hear(i, "N0REG>APZ001:>x")
		}
	}
	all := l.Stations()
	keptRegular := slices.ContainsFunc(all, func(s *Station) bool { return s.Name == "N0REG" })
	if len(all) != maxStations || len(l.byKey) != maxStations || all[len(all)-1].Name != "A101" || !keptRegular {
		t.Errorf("%d stations, the oldest %s; the regular one kept: %v", len(all), all[len(all)-1].Name, keptRegular)
	}
}

func exported(t *testing.T, name string, count int) []byte {
	t.Helper()
	var l List
	l.hear(1, "N0NIL>APZ001:>@SUM(A1);=1+1")
	l.hear(2, `N0AAA>APZ001:!4900.00S/07200.00W>=cmd|"<a>&,<0x00><0xff>/A=001000`)
	path := filepath.Join(t.TempDir(), name)
	if n, err := Export(path, l.Stations(), aprs.LatLon{Lat: -48, Lon: -72}, unnamed); n != count || err != nil {
		t.Fatalf("wrote %d, %v", n, err)
	}
	if _, err := Export(path, nil, aprs.LatLon{}, unnamed); err == nil {
		t.Error("a file was overwritten")
	}
	data, _ := os.ReadFile(path)
	return data
}

const comment = `=cmd|"<a>&,<0x00><0xff>`

func TestCSVCellsAreNeverFormulas(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(string(exported(t, "a.CSV", 2)))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if got, want := records[1][9:16], []string{"-49", "-72", "304.8", "111.2", "180", "car", "'" + comment}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	if status := records[2][16]; status != "'@SUM(A1);'=1+1" {
		t.Error(status)
	}
}

func TestMapFormats(t *testing.T) {
	var gpx struct {
		Points []struct {
			Lat  float64 `xml:"lat,attr"`
			Lon  float64 `xml:"lon,attr"`
			Name string  `xml:"name"`
			Desc string  `xml:"desc"`
		} `xml:"http://www.topografix.com/GPX/1/1 wpt"`
	}
	if err := xml.Unmarshal(exported(t, "a.gpx", 1), &gpx); err != nil || fmt.Sprint(gpx.Points) != "[{-49 -72 N0AAA "+comment+"}]" {
		t.Errorf("%v, %v", gpx, err)
	}
	var geo struct {
		Type     string
		Features []struct {
			Geometry   struct{ Coordinates []float64 }
			Properties struct{ Comment string }
		}
	}
	if err := json.Unmarshal(exported(t, "a.geojson", 1), &geo); err != nil || fmt.Sprint(geo) != "{FeatureCollection [{{[-72 -49]} {"+comment+"}}]}" {
		t.Errorf("%v, %v", geo, err)
	}
	if _, err := Export(filepath.Join(t.TempDir(), "a.kml"), nil, aprs.LatLon{}, unnamed); err == nil {
		t.Error("an unknown format was written")
	}
}

func unnamed(string) string { return "" }

func TestNobodyMovesOrKillsOurPermanentObject(t *testing.T) {
	var l List
	cfg := config.Default()
	cfg.APRS.Objects = []config.Object{{Name: "146.94", Position: aprs.LatLon{Lat: 1, Lon: 2}, Permanent: true}}
	l.followOwn(time.Now(), &cfg, nil)
	l.hear(1, "N0FAR>APZ001:;146.94   *111111z4903.50N/07201.75Wr")
	l.hear(2, "N0FAR>APZ001:;146.94   _111111z4903.50N/07201.75Wr")
	if all := l.Stations(); len(all) != 2 || all[1].Report.Position.Lat != 1 {
		t.Errorf("%q", l.summary())
	}
}
