package chart

import (
	"math"
	"slices"

	"markspace/tui/internal/theme"
)

// details are the choices of how much ground shows: the most of the picture that its lines may take.
var details = []struct {
	name  string
	inked float64
}{{"some detail", 0.45}, {"all detail", 1}, {"no ground", 0}, {"little detail", 0.2}}

// ground is what lies under the stations.
type ground struct {
	patches []patch
	drawn   []layer
}

// drawGround adds layer after layer, the most telling first, and leaves out any that would crowd the
// picture. So a moor shows its paths at a scale where a city shows only its main roads.
func (c *canvas) drawGround(patches []patch, mostInked float64) ground {
	if patches == nil {
		patches = []patch{{clip: c.dots()}}
	}
	g := ground{patches: patches}
	if mostInked == 0 {
		return ground{}
	}
	for _, p := range patches {
		if p.sheet != nil {
			c.flood(p.sheet.shapes[water], p.clip)
		}
	}
	var before []spot
	for _, l := range []layer{coast, water, highway, border, road, river, street, rail, path, stream} {
		if l == path && !slices.Contains(g.drawn, street) {
			break
		}
		before = append(before[:0], c.spots...)
		for _, p := range patches {
			if p.sheet != nil || c.kmPerDot() >= earthFinestKm {
				c.stroke(p.shapes(l), l, p.clip)
			}
		}
		if l != coast && l != water && c.inked() > mostInked {
			copy(c.spots, before)
		} else {
			g.drawn = append(g.drawn, l)
		}
	}
	return g
}

func (p patch) shapes(l layer) []shape {
	if p.sheet == nil {
		return earth().shapes[l]
	}
	return p.sheet.shapes[l]
}

func (g ground) hasTiles() bool {
	return slices.ContainsFunc(g.patches, func(p patch) bool { return p.sheet != nil })
}

// nameGround names towns, and then close in the roads, as far as there is room.
func (c *canvas) nameGround(g ground, most int) {
	const roadNamesKm = 0.02 // to a dot
	layers := []layer{city, town, village}
	if c.kmPerDot() < roadNamesKm {
		layers = append(layers, highway, road, roadName)
	}
	if c.kmPerDot() < roadNamesKm && slices.Contains(g.drawn, street) {
		layers = append(layers, street)
	}
	named := map[string]bool{"": true}
	for _, l := range append(layers, landmark) {
		for _, p := range g.patches {
			c.each(p.shapes(l), p.clip, func(s placement) {
				if len(named) <= most && !named[s.name] && c.nameFeature(s, l, p.clip) {
					named[s.name] = true
				}
			})
		}
	}
}

func (c *canvas) nameFeature(s placement, l layer, clip box) bool {
	const shortestRoad = 12 // dots
	first, last := s.dot(0), s.dot(s.len()-1)
	switch {
	case s.len() == 1:
		return clip.holds(first) && c.markPlace(cellOf(first), s.name, l)
	case math.Hypot(last.x-first.x, last.y-first.y) < shortestRoad:
		return false
	}
	middle := (s.len() - 1) / 2
	a, b, shows := clipped(s.dot(middle), s.dot(middle+1), clip)
	return shows && c.labelAcross(cellOf(point{(a.x + b.x) / 2, (a.y + b.y) / 2}), s.name, theme.Dim)
}

// roadNear returns the name of the road nearest to a place, or "" if none is within a few dots.
func (c *canvas) roadNear(g ground, place point) (name string) {
	const mostKm = 0.15
	at, nearest := c.toDots(place.beside(c.centre)), min(2*dotsDown, mostKm/c.kmPerDot())
	if nearest < 1 {
		return ""
	}
	around := box{at.x - nearest, at.y - nearest, at.x + nearest, at.y + nearest}
	for _, p := range g.patches {
		for _, l := range []layer{highway, road, street, path, roadName} {
			if p.sheet == nil {
				break
			}
			c.each(p.sheet.shapes[l], around, func(s placement) {
				for i := 1; i < s.len() && s.name != ""; i++ {
					if dots := distance(at, s.dot(i-1), s.dot(i)); dots < nearest {
						name, nearest = s.name, dots
					}
				}
			})
		}
	}
	return name
}

// distance is from a point to a segment.
func distance(p, a, b point) float64 {
	dx, dy, share := b.x-a.x, b.y-a.y, 0.0
	if squared := dx*dx + dy*dy; squared > 0 {
		share = max(0, min(((p.x-a.x)*dx+(p.y-a.y)*dy)/squared, 1))
	}
	return math.Hypot(a.x+share*dx-p.x, a.y+share*dy-p.y)
}
