package heard

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/geo"
)

// Export writes the stations to a new file, in the format that its extension names. It returns how
// many it wrote: the map formats leave out those with no position. Distances are from here.
func Export(path string, stations []*Station, here aprs.LatLon, tactical func(call string) string) (count int, err error) {
	var write func(io.Writer, []row) error
	isMap := true
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		write, isMap = writeCSV, false
	case ".gpx":
		write = writeGPX
	case ".geojson", ".json":
		write = writeGeoJSON
	default:
		return 0, errors.New("give a file name that ends in .csv, .gpx or .geojson")
	}
	var rows []row
	for _, s := range stations {
		if s.Report != nil || !isMap {
			r := rowOf(s, here)
			if s.Owner == "" {
				r.Tactical = tactical(s.Name)
			}
			rows = append(rows, r)
		}
	}
	if err := WriteNew(path, func(w io.Writer) error { return write(w, rows) }); err != nil {
		return 0, err
	}
	return len(rows), nil
}

// WriteNew makes a file whole or not at all, and never over one that is there.
func WriteNew(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s is there already: choose another name", path)
	} else if err != nil {
		return err
	}
	if err = errors.Join(write(file), file.Close()); err != nil {
		os.Remove(path)
	}
	return err
}

// row is a station as it is exported, with GeoJSON's names for its properties.
type row struct {
	Name       string   `json:"name"`
	Owner      string   `json:"owner,omitempty"`
	First      string   `json:"first_heard"`
	Last       string   `json:"last_heard"`
	Packets    int      `json:"packets"`
	Port       int      `json:"port"`
	Via        string   `json:"via"`
	LevelDB    *float64 `json:"level_dbfs,omitempty"`
	SNRdB      *float64 `json:"snr_db,omitempty"`
	Lat, Lon   *float64 `json:"-"`
	AltitudeM  *float64 `json:"altitude_m,omitempty"`
	DistanceKm *float64 `json:"distance_km,omitempty"`
	Bearing    *float64 `json:"bearing,omitempty"`
	Symbol     string   `json:"symbol,omitempty"`
	Comment    string   `json:"comment,omitempty"`
	Status     string   `json:"status,omitempty"`
	Device     string   `json:"device,omitempty"`
	Tactical   string   `json:"tactical,omitempty"`

	placed time.Time
	trail  []geo.Fix
}

func rounded(x float64, decimals int) *float64 {
	scale := math.Pow10(decimals)
	if x = math.Round(x*scale) / scale; math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return new(x + 0) // adding 0 turns -0 into 0
}

func rowOf(s *Station, here aprs.LatLon) row {
	r := row{
		Name: s.Name, Owner: s.Owner, First: s.First.UTC().Format(time.RFC3339), Last: s.Last.UTC().Format(time.RFC3339),
		Packets: s.Packets, Port: s.Port, Via: s.Route(), Status: s.Status, Device: s.Device, placed: s.Placed, trail: s.trail,
	}
	if signal := s.Signal; signal != nil {
		r.LevelDB, r.SNRdB = rounded(signal.LevelDB, 1), rounded(signal.SNRdB, 1)
	}
	if s.Report == nil {
		return r
	}
	at := s.Report.Position
	r.Lat, r.Lon, r.Symbol, r.Comment = rounded(at.Lat, 6), rounded(at.Lon, 6), at.Symbol.Name(), ax25.Escape([]byte(s.Report.Comment))
	if at.AltitudeM != nil {
		r.AltitudeM = rounded(*at.AltitudeM, 1)
	}
	if !here.IsZero() {
		km, bearing := here.To(at.LatLon)
		r.DistanceKm, r.Bearing = rounded(km, 2), rounded(bearing, 0)
	}
	return r
}

func number(x *float64) string {
	if x == nil {
		return ""
	}
	return strconv.FormatFloat(*x, 'f', -1, 64)
}

// Cell keeps a spreadsheet from running text as a formula. Where semicolons part the columns, each
// one in the text begins a cell too.
func Cell(text string) string {
	parts := strings.Split(text, ";")
	for i, part := range parts {
		if bare := strings.TrimLeft(part, ` "`); bare != "" && strings.ContainsAny(bare[:1], "=+-@") {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

func writeCSV(w io.Writer, rows []row) error {
	records := [][]string{{
		"name", "owner", "first_heard", "last_heard", "packets", "port", "via", "level_dbfs", "snr_db",
		"lat", "lon", "altitude_m", "distance_km", "bearing", "symbol", "comment", "status", "device", "tactical",
	}}
	for _, r := range rows {
		records = append(records, []string{
			Cell(r.Name), Cell(r.Owner), r.First, r.Last, strconv.Itoa(r.Packets), strconv.Itoa(r.Port), Cell(r.Via),
			number(r.LevelDB), number(r.SNRdB), number(r.Lat), number(r.Lon), number(r.AltitudeM), number(r.DistanceKm),
			number(r.Bearing), r.Symbol, Cell(r.Comment), Cell(r.Status), Cell(r.Device), Cell(r.Tactical),
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}

// gpxPoint has its fields in the order that the schema demands.
type gpxPoint struct {
	Lat     string `xml:"lat,attr"`
	Lon     string `xml:"lon,attr"`
	Ele     string `xml:"ele,omitempty"`
	Time    string `xml:"time"`
	Name    string `xml:"name,omitempty"`
	Comment string `xml:"desc,omitempty"`
	Symbol  string `xml:"type,omitempty"`
}

func gpxPointAt(lat, lon float64, when time.Time) gpxPoint {
	east := rounded(lon, 6)
	if *east == 180 { // the schema stops short of it
		*east = -180
	}
	return gpxPoint{Lat: number(rounded(lat, 6)), Lon: number(east), Time: when.UTC().Format(time.RFC3339)}
}

// writeGPX writes a waypoint for each station, and a track for each that has moved.
func writeGPX(w io.Writer, rows []row) error {
	type track struct {
		Name   string     `xml:"name"`
		Points []gpxPoint `xml:"trkseg>trkpt"`
	}
	doc := struct {
		XMLName   xml.Name   `xml:"http://www.topografix.com/GPX/1/1 gpx"`
		Version   string     `xml:"version,attr"`
		Creator   string     `xml:"creator,attr"`
		Waypoints []gpxPoint `xml:"wpt"`
		Tracks    []track    `xml:"trk"`
	}{Version: "1.1", Creator: "markspace"}
	for _, r := range rows {
		name := strings.TrimSpace(r.Tactical + " " + r.Name)
		waypoint := gpxPointAt(*r.Lat, *r.Lon, r.placed)
		waypoint.Ele, waypoint.Name, waypoint.Comment, waypoint.Symbol = number(r.AltitudeM), name, r.Comment, r.Symbol
		doc.Waypoints = append(doc.Waypoints, waypoint)
		if len(r.trail) < 2 {
			continue
		}
		moves := track{Name: name}
		for _, fix := range r.trail {
			moves.Points = append(moves.Points, gpxPointAt(fix.Lat, fix.Lon, time.Unix(fix.Unix, 0)))
		}
		doc.Tracks = append(doc.Tracks, moves)
	}
	text, err := xml.MarshalIndent(doc, "", " ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func writeGeoJSON(w io.Writer, rows []row) error {
	type point struct {
		Type        string     `json:"type"`
		Coordinates [2]float64 `json:"coordinates"`
	}
	type feature struct {
		Type       string `json:"type"`
		Geometry   point  `json:"geometry"`
		Properties row    `json:"properties"`
	}
	features := make([]feature, len(rows))
	for i, r := range rows {
		features[i] = feature{"Feature", point{"Point", [2]float64{*r.Lon, *r.Lat}}, r}
	}
	return json.NewEncoder(w).Encode(struct {
		Type     string    `json:"type"`
		Features []feature `json:"features"`
	}{"FeatureCollection", features})
}
