package geo

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/testenv"
)

const race = "Café & aid@42.1,-71.1; Race: 42.1,-71.1 42.2,-71.1 42.2,-71.25"

var samples = []string{"testdata/race.gpx", "testdata/race.kml", "testdata/race.geojson"}

func sample(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// shapesIn gives the marks and then the lines, or the error.
func shapesIn(file string) string {
	o, err := ReadOverlay(strings.NewReader(file))
	if err != nil {
		return "! " + err.Error()
	}
	var shapes []string
	for _, mark := range o.Marks {
		shapes = append(shapes, fmt.Sprintf("%s@%.6g,%.6g", mark.Name, mark.At.Lat, mark.At.Lon))
	}
	for _, line := range o.Lines {
		text := line.Name + map[bool]string{false: ":", true: " area:"}[line.Area]
		for _, at := range line.Points {
			text += fmt.Sprintf(" %.6g,%.6g", at.Lat, at.Lon)
		}
		shapes = append(shapes, text)
	}
	return strings.Join(shapes, "; ")
}

func zipped(namesAndTexts ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(namesAndTexts); i += 2 {
		file, _ := w.Create(namesAndTexts[i])
		_, _ = io.WriteString(file, namesAndTexts[i+1])
	}
	w.Close()
	return out.String()
}

func gzipped(text string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	w.Close()
	return out.String()
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	in := func(e encoding.Encoding, text string) string {
		stored, _ := e.NewEncoder().String(text)
		return stored
	}
	for _, path := range samples {
		text := sample(t, path)
		for how, file := range map[string]string{
			"clean":           text,
			"marked, CR LF":   "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
			"CR, padded":      "\n\n " + strings.ReplaceAll(text, "\n", "\r") + "\x00\x00\x1a",
			"UTF-16":          in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text),
			"UTF-16 BE, bare": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text),
			"Windows":         in(charmap.Windows1252, text),
			"declared":        in(charmap.Macintosh, strings.Replace(text, "UTF-8", "macintosh", 1)),
			"misdeclared":     strings.Replace(text, "UTF-8", "ISO-8859-1", 1),
			"XML 1.1":         strings.Replace(text, `xml version="1.0"`, `xml version="1.1"`, 1),
			"bare ampersand":  strings.ReplaceAll(text, "&amp;", "&"),
			"zipped":          zipped("files/icon.png", "PNG", "__MACOSX/._doc.kml", "\x00\x05", "Doc.KML", text),
			"gzipped":         gzipped(text),
		} {
			if got := shapesIn(file); got != race && (how != "declared" || text[0] == '<') {
				t.Errorf("%s, %s: %s", path, how, got)
			}
		}
	}
}

func TestWhatGPSBabelWrites(t *testing.T) {
	for _, format := range []string{"gpx,gpxver=1.0", "gpx,garminextensions", "kml,points=0", "geojson"} {
		out, err := exec.Command(testenv.Program(t, "gpsbabel"), "-i", "gpx", "-f", samples[0], "-o", format, "-F", "-").Output()
		if got := strings.Replace(shapesIn(string(out)), "Path:", "Race:", 1); err != nil || got != race {
			t.Errorf("%s: %s, %v", format, got, err)
		}
	}
}

func TestTheShapesOfEachFormat(t *testing.T) {
	const ring = "[[1,2],[3,4],[5,2],[1,2]]"
	for file, want := range map[string]string{
		`<gpx><rte><rtept lat="1,5" lon=" 2 "><extensions><g:rpt lat="3" lon="4"/></extensions></rtept><name>R</name></rte></gpx>`:                                   "R: 1.5,2 3,4",
		`<gpx><trk><trkseg/><trkseg><trkpt lat="0" lon="0"/><trkpt lat="1" lon="2"/><trkpt lat="1" lon="181"/></trkseg></trk></gpx>`:                                 ": 1,2 1,-179",
		`<gpx><wpt lat="1" lon="2"><name>a` + "\x1b[2J\u202e\n" + `b</name></wpt></gpx>`:                                                                             "a [2J" + ax25.Escape([]byte("\u202e")) + " b@1,2",
		`<k:kml><k:Placemark><gx:Track><gx:coord>1 2 3</gx:coord><gx:coord/><gx:coord>4 5 6</gx:coord></gx:Track></k:Placemark></k:kml>`:                             ": 2,1 5,4",
		`<kml><Placemark><MultiGeometry><Polygon><LinearRing><coordinates>1, 2, 0 3 ,4</coordinates></LinearRing></Polygon></MultiGeometry></Placemark></kml>`:       " area: 2,1 4,3",
		`<kml><Placemark><description>a<br>b</description><name>N</name><Point><coordinates>1,2,</coordinates></Point></Placemark></kml>`:                            "N@2,1",
		`{"type":"Polygon","coordinates":[` + ring + `]}`:                                                                                                            " area: 2,1 4,3 2,5 2,1",
		`{"type":"Feature","properties":{"title":"Sector 1"},"geometry":{"type":"MultiPolygon","coordinates":[[` + ring + `]]}}`:                                     "Sector 1 area: 2,1 4,3 2,5 2,1",
		`[{"type":"Feature","properties":[],"geometry":null},{"type":"Feature","properties":{"NAME":7},"geometry":{"type":"Point","coordinates":["1","2",null,9]}}]`: "7@2,1",
		"\x1e" + `{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}` + "\n\x1e" + `{"type":"LineString","coordinates":[]}`:                                           "@2,1; @4,3",
		`{"type":"GeometryCollection","geometries":[{"type":"MultiLineString","coordinates":[[[1,2],[3,4]],[[5,6],[7,8]]]}]}`:                                        ": 2,1 4,3; : 6,5 8,7",
	} {
		if got := shapesIn(file); got != want {
			t.Errorf("%s\ngave %s\nwant %s", file, got, want)
		}
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	gpx, kmz := sample(t, samples[0]), zipped("doc.kml", sample(t, samples[1]))
	for _, c := range [][2]string{
		{" \n", "it is empty"},
		{"lat,lon\n1,2", "not GPX"},
		{"<html><body>Sign in</body></html>", "not GPX"},
		{`{"type":"Topology","objects":{}}`, "not GPX"},
		{"<gpx></gpx>", "no points"},
		{gpx[:len(gpx)-40], "cut short"},
		{`{"type":"Point","coordinates":[1,`, "cut short"},
		{"{\n\"type\":,}", "line 2: it is damaged"},
		{kmz[:len(kmz)/2], "damaged"},
		{zipped("roads.shp", "x"), "has no KML"},
		{"<kml><NetworkLink><Link><href>x</href></Link></NetworkLink></kml>", "nothing is ever downloaded"},
		{"<kml><GroundOverlay><LatLonQuad><coordinates>1,2 3,4</coordinates></LatLonQuad></GroundOverlay></kml>", "only pictures"},
		{"<kml><Placemark><Point><coordinates>-71,1,42,1</coordinates></Point></Placemark></kml>", "should be a longitude"},
		{"<gpx>\n<wpt lon='1'/></gpx>", "line 2: latitude"},
		{"<gpx><wpt lat='NaN' lon='1'/></gpx>", "not in degrees"},
		{`{"type":"Point","coordinates":[-7914000,5214000]}`, "WGS 84"},
		{`{"type":"Point","coordinates":[37.6,-122.1]}`, "wrong way round"},
		{`{"type":"LineString","coordinates":[1,2]}`, "not as GeoJSON has them"},
		{"<kml>" + strings.Repeat("<Folder>", 1000), "nested"},
		{"<gpx>" + strings.Repeat("<wpt lat='1' lon='1'/>", maxShapes+1), "over 20000"},
		{gzipped(strings.Repeat(" ", MaxOverlayBytes+1)), "over the limit of 64 MB"},
	} {
		if got := shapesIn(c[0]); !strings.HasPrefix(got, "! ") || !strings.Contains(got, c[1]) {
			t.Errorf("%.60q gave %.200s, want %s", c[0], got, c[1])
		}
	}
}

func TestALongTrackIsSimplified(t *testing.T) {
	var track []aprs.LatLon
	for i := range 3 * maxDrawnPoints { // a zigzag of 10 m, round a circle of 11 km
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / (3 * maxDrawnPoints))
		radius := 0.1 + 1e-4*float64(i%2)
		track = append(track, aprs.LatLon{Lat: 1 + radius*sin, Lon: radius * cos})
	}
	kept := Simplified(Overlay{Lines: []Line{{Points: track}}}).Lines[0].Points
	if len(kept) > maxDrawnPoints || len(kept) < 50 || kept[0] != track[0] || kept[len(kept)-1] != track[len(track)-1] {
		t.Errorf("kept %d points", len(kept))
	}
}

func FuzzReadOverlay(f *testing.F) {
	for _, path := range samples {
		f.Add(sample(f, path))
	}
	f.Add(zipped("doc.kml", sample(f, samples[1])))
	f.Fuzz(func(t *testing.T, file string) {
		o, _ := ReadOverlay(strings.NewReader(file))
		for _, line := range Simplified(o).Lines {
			if len(line.Points) < 2 || strings.ContainsFunc(line.Name, ax25.Unsafe) || line.Points[0].MGRS() == "" {
				t.Errorf("got %+v", line)
			}
		}
		if course, err := CourseOf(o); err == nil && len(course.Locate(course.Points[0], nil).Km) == 0 {
			t.Error("the start is not on the course")
		}
	})
}
