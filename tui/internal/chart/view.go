package chart

import (
	"math"

	"markspace/ax25/aprs"
)

const (
	equatorKm = 40_075.017
	// lastLatitude is where the map ends. Web Mercator's square ends at 85.05°, but stations go further.
	lastLatitude = 89.9
	// The limits of a view's scale: the world in 64 dots, and 1.2 m to a dot at the equator.
	leastScale, mostScale = 1 << 6, 1 << 25
	// A braille character is two dots wide and four high, which makes a dot about square.
	dotsAcross, dotsDown = 2, 4
)

// point is a place in Web Mercator, where the world is 1 wide: x runs east from 180°W, and y south from 85°N.
type point struct{ x, y float64 }

func project(at aprs.LatLon) point {
	sin := math.Sin(max(-lastLatitude, min(at.Lat, lastLatitude)) * math.Pi / 180)
	return point{at.Lon/360 + 0.5, 0.5 - math.Atanh(sin)/(2*math.Pi)}
}

func (p point) latLon() aprs.LatLon {
	return aprs.LatLon{Lat: math.Atan(math.Sinh((0.5-p.y)*2*math.Pi)) * 180 / math.Pi, Lon: math.Remainder(p.x-0.5, 1) * 360}
}

// beside returns p in the copy of the world that is nearest to another point.
func (p point) beside(other point) point {
	return point{p.x - math.Round(p.x-other.x), p.y}
}

// box is a rectangle, of the world or of dots.
type box struct{ left, top, right, bottom float64 }

// noBox has nothing in it.
var noBox = box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func (b box) empty() bool   { return b.left > b.right || b.top > b.bottom }
func (b box) middle() point { return point{(b.left + b.right) / 2, (b.top + b.bottom) / 2} }

func (b box) holds(p point) bool {
	return p.x >= b.left && p.x < b.right && p.y >= b.top && p.y < b.bottom
}

func (b box) overlap(o box) box {
	return box{max(b.left, o.left), max(b.top, o.top), min(b.right, o.right), min(b.bottom, o.bottom)}
}

// join returns the box that also holds o, the short way round the world.
func (b box) join(o box) box {
	var turns float64
	if !b.empty() && !o.empty() {
		turns = math.Round(o.middle().x - b.middle().x)
	}
	return box{min(b.left, o.left-turns), min(b.top, o.top), max(b.right, o.right-turns), max(b.bottom, o.bottom)}
}

func (p point) box() box { return box{p.x, p.y, p.x, p.y} }

// view is the part of the world that shows.
type view struct {
	centre        point
	scale         float64 // dots round the equator
	columns, rows int
}

func (v view) dots() box {
	return box{0, 0, float64(v.columns * dotsAcross), float64(v.rows * dotsDown)}
}

// toDots does not go round the world: see beside.
func (v view) toDots(p point) point {
	middle := v.dots().middle()
	return point{middle.x + (p.x-v.centre.x)*v.scale, middle.y + (p.y-v.centre.y)*v.scale}
}

func (v view) toWorld(dot point) point {
	middle := v.dots().middle()
	return point{v.centre.x + (dot.x-middle.x)/v.scale, v.centre.y + (dot.y-middle.y)/v.scale}
}

func (v view) worldOf(dots box) box {
	a, b := v.toWorld(point{dots.left, dots.top}), v.toWorld(point{dots.right, dots.bottom})
	return box{a.x, a.y, b.x, b.y}
}

// cell is a character's place.
type cell struct{ column, row int }

func cellOf(dot point) cell {
	return cell{int(math.Floor(dot.x / dotsAcross)), int(math.Floor(dot.y / dotsDown))}
}

func (c cell) middle() point {
	return point{(float64(c.column) + 0.5) * dotsAcross, (float64(c.row) + 0.5) * dotsDown}
}

// cellOf returns where a place is drawn, and whether that is in view.
func (v view) cellOf(p point) (cell, bool) {
	dot := v.toDots(p.beside(v.centre))
	return cellOf(dot), v.dots().holds(dot)
}

// kmPerDot is true in the middle of the view.
func (v view) kmPerDot() float64 {
	return equatorKm / v.scale / math.Cosh((0.5-v.centre.y)*2*math.Pi)
}

// zoom is that of a web map of the same look, where a dot stands for two pixels.
func (v view) zoom() float64 { return math.Log2(v.scale / 128) }

// zoomAbout leaves one point where it is on the screen.
func (v *view) zoomAbout(fixed point, factor float64) {
	scale := max(leastScale, min(v.scale*factor, mostScale))
	fixed, shrink := fixed.beside(v.centre), v.scale/scale
	v.centre, v.scale = point{fixed.x + (v.centre.x-fixed.x)*shrink, fixed.y + (v.centre.y-fixed.y)*shrink}, scale
}

// fit shows all of a box with a margin for labels, and at least so much ground from top to bottom.
func (v *view) fit(b box, leastKm float64) {
	const marginAcross, marginDown = 12 * dotsAcross, 2.5 * dotsDown
	room := v.dots()
	across, down := max(room.right-marginAcross, room.right/2), max(room.bottom-marginDown, room.bottom/2)
	v.centre, v.scale = b.middle(), 1
	closest := room.bottom * v.kmPerDot() / leastKm
	v.scale = max(leastScale, min(across/(b.right-b.left), down/(b.bottom-b.top), closest, mostScale))
}

// reveal moves as little as it can to have a point clear of the edges.
func (v *view) reveal(p point) {
	room := v.dots()
	across, down := min(4*dotsAcross, room.right/2), min(1.5*dotsDown, room.bottom/2)
	dot := v.toDots(p.beside(v.centre))
	v.centre.x += (dot.x - max(across, min(dot.x, room.right-across))) / v.scale
	v.centre.y += (dot.y - max(down, min(dot.y, room.bottom-down))) / v.scale
}
