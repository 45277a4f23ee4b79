package geo

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

// The limits of one overlay. A day's track from a watch, at a point a second, is 30 MB and 86,400 points.
const (
	MaxOverlayBytes = 64 << 20
	maxPoints       = 1_000_000
	maxShapes       = 20_000
	maxDepth        = 64
	maxNameLen      = 60 // characters
)

const (
	// finestKm is the detail that lines keep: finer than a GPS, and than a dot at the closest zoom.
	finestKm = 0.002
	// maxDrawnPoints is what an overlay is simplified to, so that it is quick to send and to draw.
	maxDrawnPoints = 60_000
)

// Overlay is what one file puts on the map. Its names are safe to print.
type Overlay struct {
	Lines []Line
	Marks []Mark
}

// Line is a track, a route or the outline of an area. It has at least two points.
type Line struct {
	Name   string
	Points []aprs.LatLon
	Area   bool

	resumes bool // it is a later part of the track that the line before it is of
}

// Mark is a waypoint.
type Mark struct {
	Name string
	At   aprs.LatLon
}

// ReadOverlay reads GPX, GeoJSON, KML or KMZ, which it tells apart by content.
func ReadOverlay(r io.Reader) (Overlay, error) {
	var b builder
	data, err := b.readAll(r)
	switch {
	case err != nil:
	case bytes.HasPrefix(data, []byte("PK")):
		err = b.readZip(data)
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		err = b.readPacked(gzip.NewReader(bytes.NewReader(data)))
	default:
		err = b.readText(data)
	}
	switch {
	case err != nil:
		return Overlay{}, err
	case len(b.Lines)+len(b.Marks) > 0:
		return b.Overlay, nil
	case b.lacks != "":
		return Overlay{}, errors.New(b.lacks)
	}
	return Overlay{}, errors.New("it has no points, lines or areas")
}

// Simplified returns an overlay with no more detail than a map needs.
func Simplified(o Overlay) Overlay {
	for tolerance := finestKm; ; tolerance *= 3 {
		lines, points := make([]Line, len(o.Lines)), 0
		for i, line := range o.Lines {
			line.Points = pick(line.Points, corners(line.Points, tolerance))
			lines[i], points = line, points+len(line.Points)
		}
		if o.Lines = lines; points <= maxDrawnPoints {
			return o
		}
	}
}

// builder gathers an overlay, within the limits.
type builder struct {
	Overlay
	bytes, points int
	lacks         string // why the file would be empty, if that is known
}

var (
	errUnknown       = errors.New("it is not GPX, GeoJSON, KML or KMZ: export it as one of those")
	errCutShort      = errors.New("it is cut short: copy or export it again")
	errTooDeep       = fmt.Errorf("it is nested more than %d deep, as no map is", maxDepth)
	errTooManyPoints = fmt.Errorf("it has over %d points: simplify it, or export only the part that you need", maxPoints)
	// ErrTooLarge is for a file of more than MaxOverlayBytes.
	ErrTooLarge = fmt.Errorf("it is over the limit of %d MB: export only the part that you need", MaxOverlayBytes>>20)
)

func (b *builder) readAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(MaxOverlayBytes-b.bytes+1)))
	if b.bytes += len(data); b.bytes > MaxOverlayBytes {
		return nil, ErrTooLarge
	}
	return data, err
}

func (b *builder) readZip(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if archive == nil {
		return damaged(err)
	}
	b.lacks = "the archive has no KML, GPX or GeoJSON in it: export it as one of those"
	for _, file := range archive.File {
		switch strings.ToLower(path.Ext(file.Name)) {
		case ".kml", ".gpx", ".geojson":
			if strings.HasPrefix(path.Base(file.Name), "._") { // macOS's notes on a file
				continue
			}
			b.lacks = ""
			if err := b.readPacked(file.Open()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *builder) readPacked(r io.ReadCloser, err error) error {
	if err != nil {
		return damaged(err)
	}
	defer r.Close()
	data, err := b.readAll(r)
	switch {
	case errors.Is(err, ErrTooLarge):
		return err
	case err != nil:
		return damaged(err)
	}
	return b.readText(data)
}

func damaged(err error) error { return fmt.Errorf("it is damaged (%w): copy or export it again", err) }

func (b *builder) readText(data []byte) error {
	text := asUTF8(data)
	switch start := bytes.TrimSpace(text); {
	case len(start) == 0:
		return errors.New("it is empty")
	case start[0] == '<':
		return b.readXML(text)
	case start[0] == '{' || start[0] == '[':
		return b.readGeoJSON(text)
	}
	return errUnknown
}

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding=["']([\w-]+)`)

// asUTF8 trusts the bytes before the declaration, which an editor leaves as it was. It turns control
// characters and byte order marks into spaces, and ends every line with LF.
func asUTF8(data []byte) []byte {
	var stored encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		stored = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		stored = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		data, stored = bytes.TrimPrefix(data, []byte("\ufeff")), charmap.Windows1252
		if declared := declaredEncoding.FindSubmatch(data); declared != nil {
			if named, name := charset.Lookup(string(declared[1])); named != nil && !strings.HasPrefix(name, "utf") {
				stored = named
			}
		}
	}
	if stored != nil {
		data, _ = stored.NewDecoder().Bytes(data) // these replace what they cannot read
	}
	for i, c := range data {
		switch {
		case c == '\r' && !bytes.HasPrefix(data[i:], []byte("\r\n")):
			data[i] = '\n'
		case c < ' ' && c != '\n':
			data[i] = ' '
		case c == 0xEF && bytes.HasPrefix(data[i:], []byte("\ufeff")):
			copy(data[i:], "   ")
		}
	}
	return data
}

// point checks a place, and counts it.
func (b *builder) point(lat, lon float64) (aprs.LatLon, error) {
	b.points++
	switch {
	case b.points > maxPoints:
		return aprs.LatLon{}, errTooManyPoints
	case math.Abs(lat) <= 90 && math.Abs(lon) <= 360: // some programs go on past 180 rather than jump
		return aprs.LatLon{Lat: lat, Lon: math.Remainder(lon, 360)}, nil
	case math.Abs(lat) <= 180 && math.Abs(lon) <= 90:
		return aprs.LatLon{}, fmt.Errorf("it has the latitude %g: are latitude and longitude the wrong way round?", lat)
	}
	return aprs.LatLon{}, fmt.Errorf("%.10g, %.10g is not in degrees: export it in WGS 84 (EPSG:4326)", lon, lat)
}

// add takes a line, or a mark if there is only one point. It leaves out 0, 0, which a logger with no fix writes.
func (b *builder) add(line Line) error {
	points := line.Points[:0]
	for _, at := range line.Points {
		if !at.IsZero() {
			points = append(points, at)
		}
	}
	line.Name, line.Points = safeName(line.Name), points
	switch {
	case len(b.Lines)+len(b.Marks) >= maxShapes:
		return fmt.Errorf("it has over %d lines and waypoints: export only the part that you need", maxShapes)
	case len(points) == 1:
		b.Marks = append(b.Marks, Mark{line.Name, points[0]})
	case len(points) > 1:
		b.Lines = append(b.Lines, line)
	}
	return nil
}

func safeName(name string) string {
	letters := []rune(strings.Join(strings.Fields(name), " "))
	return ax25.Escape([]byte(string(letters[:min(len(letters), maxNameLen)])))
}
