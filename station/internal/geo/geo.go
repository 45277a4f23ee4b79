// Package geo is shapes on the ground: overlays as other programs save them, a course, and how far
// along it a station has come. Of this module it imports only ax25 and ax25/aprs.
package geo

import (
	"math"

	"markspace/ax25/aprs"
)

// kmPerDegree is along a meridian of the mean sphere.
const kmPerDegree = 111.195

// Fix is where a station was at one time.
type Fix struct {
	Lat, Lon float64
	Unix     int64 // seconds
}

func (f Fix) place() aprs.LatLon { return aprs.LatLon{Lat: f.Lat, Lon: f.Lon} }

// plane is the ground about one place, taken as flat. It is good for tens of kilometres.
type plane struct {
	origin aprs.LatLon
	eastKm float64 // in a degree of longitude
}

func planeAt(origin aprs.LatLon) plane {
	return plane{origin, kmPerDegree * math.Cos(origin.Lat*math.Pi/180)}
}

// offset returns the kilometres east and north from the origin, the short way round.
func (p plane) offset(to aprs.LatLon) (east, north float64) {
	degrees := to.Lon - p.origin.Lon
	if math.Abs(degrees) > 180 {
		degrees -= math.Copysign(360, degrees)
	}
	return degrees * p.eastKm, (to.Lat - p.origin.Lat) * kmPerDegree
}

func kmBetween(a, b aprs.LatLon) float64 {
	km, _ := a.To(b)
	return km
}

// corners returns the indexes of the points that keep a line within toleranceKm of its whole shape,
// by the method of Douglas and Peucker.
func corners(line []aprs.LatLon, toleranceKm float64) []int {
	const longestRun = 512 // the method is quadratic at worst
	kept := []int{0}
	var split func(from, to int)
	split = func(from, to int) {
		ground, farthest, most := planeAt(line[from]), 0, toleranceKm
		endX, endY := ground.offset(line[to])
		for i := from + 1; i < to; i++ {
			x, y := ground.offset(line[i])
			if km, _ := nearestOnSegment(-x, -y, endX-x, endY-y); km > most {
				farthest, most = i, km
			}
		}
		if farthest == 0 {
			kept = append(kept, to)
			return
		}
		split(from, farthest)
		split(farthest, to)
	}
	for from := 0; from < len(line)-1; from += longestRun {
		split(from, min(from+longestRun, len(line)-1))
	}
	return kept
}

// nearestOnSegment returns how near a segment comes to the origin, and at what share of its length.
func nearestOnSegment(x0, y0, x1, y1 float64) (distance, share float64) {
	dx, dy := x1-x0, y1-y0
	if squared := dx*dx + dy*dy; squared > 0 {
		share = max(0, min(1, -(x0*dx+y0*dy)/squared))
	}
	x, y := x0+share*dx, y0+share*dy
	return math.Sqrt(x*x + y*y), share
}

func pick[T any](all []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for i, at := range indexes {
		picked[i] = all[at]
	}
	return picked
}
