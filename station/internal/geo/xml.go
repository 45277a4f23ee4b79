package geo

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// xmlReader reads GPX and KML. It goes by local names alone, since files get their namespaces wrong.
type xmlReader struct {
	*builder
	open []string // the elements, outermost first
	text []byte   // of the innermost
	// A waypoint, route, track or placemark has its shapes added at its end, as its name may come last.
	name   string
	shapes []Line
}

func (b *builder) readXML(text []byte) error {
	text = bytes.Replace(text, []byte("<?xml "), []byte("<?was "), 1) // it is UTF-8 by now, and XML 1.1 is as good as 1.0
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity // for "Fish & Chips" and &nbsp;
	r := xmlReader{builder: b}
	for {
		token, err := decoder.Token()
		var syntax *xml.SyntaxError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &syntax) && strings.Contains(syntax.Msg, "unexpected EOF"):
			return errCutShort
		case err != nil:
			return damaged(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = r.start(token)
		case xml.CharData:
			r.text = append(r.text, token...)
		case xml.EndElement:
			err = r.end()
		}
		if errors.Is(err, errUnknown) {
			return err
		} else if err != nil {
			line, _ := decoder.InputPos()
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func (r *xmlReader) start(e xml.StartElement) error {
	name := strings.ToLower(e.Name.Local)
	switch {
	case len(r.open) == 0 && !slices.Contains([]string{"gpx", "kml", "document", "folder", "placemark"}, name):
		return errUnknown
	case len(r.open) == maxDepth:
		return errTooDeep
	}
	r.open, r.text = append(r.open, name), r.text[:0]
	switch name {
	case "networklink":
		r.lacks = "it only links to a map on the internet, and nothing is ever downloaded: export the data itself"
	case "groundoverlay":
		r.lacks = "it holds only pictures, which a terminal cannot show: export lines and points"
	case "trkseg", "track":
		r.shapes = append(r.shapes, Line{resumes: len(r.shapes) > 0})
	case "wpt", "rte", "point", "linestring", "linearring":
		r.shapes = append(r.shapes, Line{Area: name == "linearring"})
	}
	switch name {
	case "wpt", "trkpt", "rtept", "rpt": // Garmin keeps the roads between a route's points as rpt
		return r.extend(attribute(e, "lat"), attribute(e, "lon"))
	}
	return nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if strings.EqualFold(a.Name.Local, name) {
			return strings.Replace(strings.TrimSpace(a.Value), ",", ".", 1)
		}
	}
	return ""
}

var spacedComma = regexp.MustCompile(`\s*,[ \t]*`)

func (r *xmlReader) end() error {
	name, parent := r.open[len(r.open)-1], ""
	if r.open = r.open[:len(r.open)-1]; len(r.open) > 0 {
		parent = r.open[len(r.open)-1]
	}
	switch {
	case name == "name" && holdsShapes(parent):
		r.name = string(r.text)
	case name == "coord" && parent == "track":
		return r.extendBy(strings.Fields(string(r.text)))
	case name == "coordinates" && (parent == "point" || parent == "linestring" || parent == "linearring"):
		for tuple := range strings.FieldsSeq(spacedComma.ReplaceAllString(string(r.text), ",")) {
			if err := r.extendBy(strings.Split(strings.TrimSuffix(tuple, ","), ",")); err != nil {
				return err
			}
		}
	case holdsShapes(name):
		for _, shape := range r.shapes {
			shape.Name = cmp.Or(shape.Name, r.name)
			if err := r.add(shape); err != nil {
				return err
			}
		}
		r.name, r.shapes = "", nil
	}
	return nil
}

func holdsShapes(element string) bool {
	return element == "wpt" || element == "rte" || element == "trk" || element == "placemark"
}

// extendBy takes KML's longitude, latitude and height. A track has an empty one where it had no fix.
func (r *xmlReader) extendBy(numbers []string) error {
	switch len(numbers) {
	case 0:
		return nil
	case 2, 3:
		return r.extend(numbers[1], numbers[0])
	}
	return fmt.Errorf("%.40q should be a longitude, a latitude and perhaps a height", strings.Join(numbers, ","))
}

func (r *xmlReader) extend(latText, lonText string) error {
	lat, latErr := strconv.ParseFloat(latText, 64)
	lon, lonErr := strconv.ParseFloat(lonText, 64)
	if latErr != nil || lonErr != nil {
		return fmt.Errorf("latitude %.20q and longitude %.20q should both be numbers", latText, lonText)
	}
	at, err := r.point(lat, lon)
	if len(r.shapes) == 0 { // a track with no segment
		r.shapes = []Line{{}}
	}
	shape := &r.shapes[len(r.shapes)-1]
	shape.Points = append(shape.Points, at)
	return err
}
