package geo

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// object is any GeoJSON object.
type object struct {
	Type        string
	Features    []object
	Geometries  []object
	Geometry    *object
	Coordinates json.RawMessage
	Properties  properties
}

// properties has the keys that programs put a name under, in any case.
type properties struct{ Name, Title, Label json.RawMessage }

// UnmarshalJSON takes what is not an object as no properties: PHP writes [] for none.
func (p *properties) UnmarshalJSON(text []byte) error {
	type plain properties
	if text[0] != '{' {
		return nil
	}
	return json.Unmarshal(text, (*plain)(p))
}

func (p properties) name() string {
	for _, raw := range []json.RawMessage{p.Name, p.Title, p.Label} {
		var text string
		var number json.Number
		if json.Unmarshal(raw, &text) == nil && text != "" {
			return text
		} else if json.Unmarshal(raw, &number) == nil && number != "" {
			return number.String()
		}
	}
	return ""
}

// readGeoJSON takes one object, a list of them, or one after another.
func (b *builder) readGeoJSON(text []byte) error {
	if bytes.Count(text, []byte("{")) > maxPoints { // each would take a hundred times its bytes
		return fmt.Errorf("it has over %d objects: export only the part that you need", maxPoints)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	for {
		var top object
		var err error
		if bytes.HasPrefix(bytes.TrimSpace(text[decoder.InputOffset():]), []byte("[")) {
			top.Type, err = "FeatureCollection", decoder.Decode(&top.Features)
		} else {
			err = decoder.Decode(&top)
		}
		var syntax *json.SyntaxError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return errCutShort
		case errors.As(err, &syntax):
			return fmt.Errorf("line %d: %w", 1+bytes.Count(text[:min(int(syntax.Offset), len(text))], []byte("\n")), damaged(err))
		case err != nil:
			return errUnknown
		}
		if err := b.addObject(top, "", 0); err != nil {
			return err
		}
	}
}

// position is a longitude, a latitude and more. Its numbers may be in quotes.
type position []json.Number

func (b *builder) addObject(o object, name string, depth int) error {
	var members []object
	switch kind := strings.ToLower(o.Type); {
	case depth > maxDepth:
		return errTooDeep
	case kind == "featurecollection":
		members = o.Features
	case kind == "geometrycollection":
		members = o.Geometries
	case kind == "feature" && o.Geometry == nil:
	case kind == "feature":
		members, name = []object{*o.Geometry}, o.Properties.name()
	default:
		return b.addGeometry(kind, o.Coordinates, name)
	}
	for _, member := range members {
		if err := b.addObject(member, name, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) addGeometry(kind string, coordinates json.RawMessage, name string) error {
	// Brackets put round the coordinates make every kind a list of groups of lines.
	brackets, known := map[string]int{"point": 3, "multipoint": 2, "linestring": 2, "multilinestring": 1, "polygon": 1, "multipolygon": 0}[kind]
	switch {
	case !known:
		return errUnknown
	case len(coordinates) == 0:
		return nil
	case bytes.Count(coordinates, []byte(",")) > 4*maxPoints:
		return errTooManyPoints
	}
	var groups [][][]position
	if json.Unmarshal([]byte(strings.Repeat("[", brackets)+string(coordinates)+strings.Repeat("]", brackets)), &groups) != nil {
		return fmt.Errorf("the coordinates of a %s are not as GeoJSON has them", kind)
	}
	for _, lines := range groups {
		for i, positions := range lines {
			line := Line{Name: name, Area: strings.HasSuffix(kind, "polygon")}
			if line.Area && i > 0 { // a hole
				line.Name = ""
			}
			if err := b.addPositions(line, positions, kind == "multipoint"); err != nil {
				return err
			}
		}
	}
	return nil
}

// addPositions adds them as one line, or else each apart.
func (b *builder) addPositions(line Line, positions []position, apart bool) error {
	for _, p := range positions {
		if len(p) == 0 {
			continue
		}
		lon, lonErr := p[0].Float64()
		lat, latErr := p[min(1, len(p)-1)].Float64()
		if len(p) < 2 || lonErr != nil || latErr != nil {
			return errors.New("a position needs a longitude and a latitude")
		}
		at, err := b.point(lat, lon)
		if line.Points = append(line.Points, at); err == nil && apart {
			err, line.Points = b.add(line), nil
		}
		if err != nil {
			return err
		}
	}
	return b.add(line)
}
