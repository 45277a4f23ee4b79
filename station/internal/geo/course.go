package geo

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"markspace/ax25/aprs"
)

const (
	// joinKm is the widest gap between two lines that are still parts of one course.
	joinKm = 0.2
	// maxCoursePoints keeps the search quick. A 200 km course is then right to a few metres.
	maxCoursePoints = 4000
	// nearKm is how far from the course a place still has a distance along it.
	nearKm = 1.0
	// onKm is within the error of a tracker and of a drawn line, so it counts as on the course.
	onKm = 0.06
	// startKm is how far a tracker may get from the start before it is first heard.
	startKm = 0.5
	// maxPasses is the most laps that are told apart.
	maxPasses = 32
)

// The costs of a reading of a trail, in kilometres of unexplained travel.
const (
	backwardsCost = 2.0  // for each kilometre against the course's direction
	jumpCost      = 3.0  // the most for one step: a vehicle may leave the course and join it anywhere
	laterCost     = 1e-6 // for each kilometre from the start, so that a tie goes to the first pass
	startCredit   = 0.1  // a trail that begins at the start is more likely on its first lap
	doubtCost     = 0.05 // a reading that costs this much more than the best is ruled out
)

// Course is the route of an event, from its start to its finish.
type Course struct {
	Points []aprs.LatLon
	Km     []float64 // from the start, at each point
}

// CourseOf takes an overlay's longest line, joined to those that carry on from its ends. If there are
// only areas, it takes the longest outline.
func CourseOf(o Overlay) (*Course, error) {
	lines := slices.DeleteFunc(slices.Clone(o.Lines), func(l Line) bool { return l.Area })
	if len(lines) == 0 {
		lines = o.Lines
	}
	var points []aprs.LatLon
	var km []float64
	for _, chain := range chains(lines) {
		if along := distances(chain); km == nil || along[len(along)-1] > km[len(km)-1] {
			points, km = chain, along
		}
	}
	if km == nil || km[len(km)-1] == 0 {
		return nil, errors.New("it has no line to follow: a course needs a track or a route")
	}
	kept := corners(points, finestKm)
	for tolerance := 2 * finestKm; len(kept) > maxCoursePoints; tolerance *= 2 {
		kept = corners(points, tolerance)
	}
	return &Course{pick(points, kept), pick(km, kept)}, nil
}

// chains joins each line to the one before it, if it is a later part of the same track or begins where
// that one ends. Two named lines from one start are rival courses, as a marathon and its half are.
func chains(lines []Line) (all [][]aprs.LatLon) {
	for i, line := range lines {
		if i > 0 {
			before := all[len(all)-1]
			meets := kmBetween(before[len(before)-1], line.Points[0]) <= joinKm
			rival := line.Name != lines[i-1].Name && kmBetween(before[0], line.Points[0]) <= joinKm
			if line.resumes || meets && !rival {
				all[len(all)-1] = append(before, line.Points...)
				continue
			}
		}
		all = append(all, slices.Clone(line.Points))
	}
	return all
}

func distances(line []aprs.LatLon) []float64 {
	km := make([]float64, len(line))
	for i := 1; i < len(line); i++ {
		km[i] = km[i-1] + kmBetween(line[i-1], line[i])
	}
	return km
}

// Progress is how far along a course something is.
type Progress struct {
	// Km is from the start. Where the course passes a place more than once, and no trail says which
	// pass is meant, it has them all, the earliest first. It is empty for a place far from the course.
	Km      []float64
	OffKm   float64 // from the course
	TotalKm float64
}

// Explain gives "12.4 of 42.2 km", "3.1 or 39.1 of 42.2 km, 300 m off", or "" far from the course.
func (p Progress) Explain(units aprs.Units) string {
	if len(p.Km) == 0 {
		return ""
	}
	const mostShown = 3
	number := func(km float64) string { return strconv.FormatFloat(km/units.Km(), 'f', 1, 64) }
	var passes []string
	for _, km := range p.Km[:min(len(p.Km), mostShown)] {
		passes = append(passes, number(km))
	}
	if len(p.Km) > mostShown {
		passes = append(passes, "more")
	}
	_, unit, _ := strings.Cut(units.Distance(units.Km()), " ")
	text := fmt.Sprintf("%s of %s %s", strings.Join(passes, " or "), number(p.TotalKm), unit)
	if p.OffKm > 2*onKm {
		text += ", " + units.Distance(p.OffKm) + " off"
	}
	return text
}

// pass is one time that the course goes by a place.
type pass struct {
	km, offKm float64
	cost      float64 // of the best reading of a trail that ends here
}

// Locate says how far along the course a place is. The trail that led there, oldest first, may be
// empty: it tells the way out from the way back, and one lap from the next. A nil course has no places.
func (c *Course) Locate(at aprs.LatLon, trail []Fix) Progress {
	if c == nil {
		return Progress{}
	}
	progress, passes := Progress{TotalKm: c.Km[len(c.Km)-1]}, c.passes(at)
	if len(passes) == 0 {
		return progress
	}
	if len(passes) > 1 {
		c.weigh(passes, at, trail)
	}
	best := slices.MinFunc(passes, func(a, b pass) int { return cmp.Compare(a.cost, b.cost) })
	progress.OffKm = best.offKm
	for _, p := range passes {
		if p.cost <= best.cost+doubtCost {
			progress.Km = append(progress.Km, p.km)
		}
	}
	return progress
}

// weigh gives each pass the cost of the likeliest way to it through the trail, by Viterbi's method.
func (c *Course) weigh(passes []pass, at aprs.LatLon, trail []Fix) {
	var before []pass
	var was aprs.LatLon
	for _, fix := range trail {
		if now := c.passes(fix.place()); len(now) > 0 {
			step(before, now, kmBetween(was, fix.place()))
			if before == nil && len(trail) > 1 && now[0].km < startKm {
				now[0].cost -= startCredit
			}
			before, was = now, fix.place()
		}
	}
	step(before, passes, kmBetween(was, at))
}

// step adds to each pass the cheapest way to it from one of those before, which were movedKm away.
func step(before, now []pass, movedKm float64) {
	for i := range now {
		cheapest := laterCost * now[i].km
		for j, from := range before {
			ahead := now[i].km - from.km
			cost := from.cost + min(jumpCost, math.Abs(math.Abs(ahead)-movedKm)/2+backwardsCost*max(0, -ahead))
			if j == 0 || cost < cheapest {
				cheapest = cost
			}
		}
		now[i].cost += cheapest
	}
}

// passes finds the nearest point of each stretch that comes about as near to a place as any does.
func (c *Course) passes(at aprs.LatLon) (found []pass) {
	ground, nearest := planeAt(at), nearKm
	x0, y0 := ground.offset(c.Points[0])
	for i := 1; i < len(c.Points); i++ {
		x1, y1 := ground.offset(c.Points[i])
		reach := nearest + onKm
		if (y0 < reach || y1 < reach) && (y0 > -reach || y1 > -reach) {
			if off, share := nearestOnSegment(x0, y0, x1, y1); off <= reach {
				found = append(found, pass{km: c.Km[i-1] + share*(c.Km[i]-c.Km[i-1]), offKm: off})
				nearest = min(nearest, off)
			}
		}
		x0, y0 = x1, y1
	}
	var passes []pass
	var lastKm float64
	for _, p := range found {
		if p.offKm > min(nearKm, nearest+onKm) {
			continue
		}
		// Points this close along the course are one bend of it, seen from the side.
		if n := len(passes); n == 0 || p.km-lastKm > 2*(p.offKm+onKm) {
			passes = append(passes, p)
		} else if p.offKm < passes[n-1].offKm {
			passes[n-1] = p
		}
		lastKm = p.km
	}
	return passes[:min(len(passes), maxPasses)]
}
