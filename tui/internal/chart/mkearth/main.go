// Mkearth makes the built-in map from Natural Earth's 1:50m GeoJSON files, which are in the public domain.
//
//	go run ./mkearth FOLDER earth.bin.gz
//
// The result is gzip of records. Each is a line of text, "KIND ZOOM POINTS NAME", and then for each point
// two signed varints: the steps east and south from the point before, across a Web Mercator world of
// 65,536 steps. ZOOM is the least at which a web map would show it, in tenths.
package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
)

const (
	worldSteps = 1 << 16 // 611 m at the equator, which is finer than the data
	// longestPiece lets a view skip most of a continent's coast by its bounds.
	longestPiece = 200
)

var layers = []struct{ file, kind string }{
	{"coastline", "coast"}, {"lakes", "coast"}, {"rivers_lake_centerlines", "river"},
	{"admin_0_boundary_lines_land", "border"}, {"admin_1_states_provinces_lines", "border"},
	{"populated_places_simple", "city"},
}

type feature struct {
	Properties struct {
		Name       string
		MinZoom    float64 `json:"min_zoom"`
		Population float64 `json:"pop_max"`
	}
	Geometry struct {
		Type        string
		Coordinates json.RawMessage
	}
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: mkearth FOLDER OUTPUT")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(folder, output string) error {
	var e encoder
	for _, layer := range layers {
		features, err := read(filepath.Join(folder, "ne_50m_"+layer.file+".json.gz"))
		if err != nil {
			return err
		}
		// Towns are labelled in this order.
		slices.SortStableFunc(features, func(a, b feature) int { return cmp.Compare(b.Properties.Population, a.Properties.Population) })
		for _, f := range features {
			if err := e.add(layer.kind, f); err != nil {
				return fmt.Errorf("%s: %w", layer.file, err)
			}
		}
	}
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
	_, err := packer.Write(e.out)
	return errors.Join(err, packer.Close(), os.WriteFile(output, packed.Bytes(), 0o644))
}

func read(path string) ([]feature, error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	var collection struct{ Features []feature }
	err = json.NewDecoder(text).Decode(&collection)
	return collection.Features, err
}

type encoder struct {
	out  []byte
	last [2]int64
}

func (e *encoder) add(kind string, f feature) error {
	text, name := string(f.Geometry.Coordinates), ""
	switch f.Geometry.Type {
	case "":
		return nil
	case "Point": // the map names as many as it has room for
		text, name, f.Properties.MinZoom = "[["+text+"]]", f.Properties.Name, 0
	case "LineString":
		text = "[" + text + "]"
	}
	var lines [][][2]float64
	if err := json.Unmarshal([]byte(text), &lines); err != nil {
		return err
	}
	for _, line := range lines {
		points := project(line)
		for from := 0; from == 0 || from < len(points)-1; from += longestPiece {
			piece := points[from:min(from+longestPiece+1, len(points))]
			e.out = fmt.Appendf(e.out, "%s %.0f %d %s\n", kind, 10*f.Properties.MinZoom, len(piece), name)
			for _, p := range piece {
				e.out = binary.AppendVarint(binary.AppendVarint(e.out, p[0]-e.last[0]), p[1]-e.last[1])
				e.last = p
			}
		}
	}
	return nil
}

func project(line [][2]float64) (points [][2]int64) {
	for _, lonLat := range line {
		x, y := lonLat[0]/360+0.5, 0.5-math.Asinh(math.Tan(lonLat[1]*math.Pi/180))/(2*math.Pi)
		points = append(points, [2]int64{int64(math.Round(x * worldSteps)), int64(math.Round(max(0, min(y, 1)) * worldSteps))})
	}
	return slices.Compact(points)
}
