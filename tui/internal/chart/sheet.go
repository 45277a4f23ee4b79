package chart

import (
	"markspace/ax25/aprs"
	"markspace/station/control"
)

// shape is a line, a ring or a place. Its points are counted from an origin nearby, so that single
// precision is enough.
type shape struct {
	name     string
	origin   point
	size     float64   // of a unit of xy, in the world
	xy       []float32 // east and south in turn
	bounds   box       // in the world
	fromZoom float32
}

func newShape(name string, origin point, size float64, xy []float32) shape {
	left, top, right, bottom := xy[0], xy[1], xy[0], xy[1]
	for i := 2; i+1 < len(xy); i += 2 {
		left, top, right, bottom = min(left, xy[i]), min(top, xy[i+1]), max(right, xy[i]), max(bottom, xy[i+1])
	}
	x := func(east float32) float64 { return origin.x + size*float64(east) }
	y := func(south float32) float64 { return origin.y + size*float64(south) }
	return shape{name: name, origin: origin, size: size, xy: xy, bounds: box{x(left), y(top), x(right), y(bottom)}}
}

// shapeThrough goes on past 180°, rather than jump across the world. It needs at least one place.
func shapeThrough(name string, places []aprs.LatLon) shape {
	origin := project(places[0])
	xy, last := make([]float32, 0, 2*len(places)), origin
	for _, at := range places {
		last = project(at).beside(last)
		xy = append(xy, float32(last.x-origin.x), float32(last.y-origin.y))
	}
	return newShape(name, origin, 1, xy)
}

func (s *shape) len() int { return len(s.xy) / 2 }

func (s *shape) at(i int) point {
	return point{s.origin.x + s.size*float64(s.xy[2*i]), s.origin.y + s.size*float64(s.xy[2*i+1])}
}

// sheet is the shapes of the built-in map, of one tile, or of the overlays, by layer.
type sheet struct {
	shapes [layerCount][]shape
	weight int // roughly its bytes
}

// layersByKind has the kinds of a tile's features, and of the built-in map's.
var layersByKind = map[string]layer{
	"water": water, "coast": coast, "river": river, "stream": stream, "border": border,
	"highway": highway, "road": road, "street": street, "path": path, "rail": rail, "name": roadName,
	"city": city, "town": town, "village": village, "landmark": landmark,
}

func (s *sheet) add(kind string, one shape) {
	const shapeBytes = 160 // with the slack of the list that it is in
	if l, known := layersByKind[kind]; known {
		s.shapes[l] = append(s.shapes[l], one)
		s.weight += shapeBytes + 4*cap(one.xy) + len(one.name)
	}
}

func sheetOfTile(id control.TileID, tile *control.Tile) *sheet {
	s, square := &sheet{}, squareOf(id)
	for _, f := range tile.Features {
		if len(f.XY) >= 2 {
			s.add(string(f.Kind), newShape(f.Name, point{square.left, square.top}, square.right-square.left, f.XY))
		}
	}
	return s
}

func sheetOfFiles(files control.Map) *sheet {
	s := &sheet{}
	for i, o := range files.Overlays {
		for _, line := range o.Lines {
			if i == 0 && files.Course != nil && !line.Area {
				line.Name = "" // the course is marked with its distances
			}
			s.shapes[overlay] = append(s.shapes[overlay], shapeThrough(line.Name, line.Points))
		}
		for _, mark := range o.Marks {
			s.shapes[waypoint] = append(s.shapes[waypoint], shapeThrough(mark.Name, []aprs.LatLon{mark.At}))
		}
	}
	if files.Course != nil {
		s.shapes[course] = []shape{shapeThrough("", files.Course.Points)}
	}
	return s
}

// bounds holds all the shapes of some layers.
func (s *sheet) bounds(layers ...layer) box {
	all := noBox
	for _, l := range layers {
		for i := range s.shapes[l] {
			all = all.join(s.shapes[l][i].bounds)
		}
	}
	return all
}
