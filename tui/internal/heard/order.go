package heard

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"markspace/station"
)

// row is a station as seen from here.
type row struct {
	*station.HeardStation
	placed      bool // both its position and ours are known
	km, bearing float64
	courseKm    float64 // when that is the order
	rank        float64
	called      string // when the order is the alphabet
	recency     int
}

// order is a way to sort. The lowest rank comes first, and NaN, for "not known", always last.
type order struct {
	name string
	rank func(row) float64 // nil for the alphabet
}

const (
	byLast     = "last"
	byCall     = "call"
	byCount    = "count"
	byHops     = "hops"
	bySignal   = "signal"
	byDistance = "distance"
	byBearing  = "bearing"
	byName     = "name"
	byCourse   = "course"
)

var orders = []order{
	{byLast, func(r row) float64 { return float64(r.recency) }},
	{byCourse, func(r row) float64 { return -r.courseKm }}, // the leader first
	{byName, nil},
	{byDistance, func(r row) float64 { return r.ifPlaced(r.km) }},
	{byBearing, func(r row) float64 { return r.ifPlaced(r.bearing) }},
	{byCall, nil},
	{byCount, func(r row) float64 { return -float64(r.Packets) }},
	{byHops, func(r row) float64 { return float64(len(r.Via)) }},
	{bySignal, func(r row) float64 {
		if r.Signal == nil {
			return math.NaN()
		}
		return -r.Signal.SNRdB
	}},
}

func (r row) ifPlaced(x float64) float64 {
	if !r.placed {
		return math.NaN()
	}
	return x
}

func orderNames() (names []string) {
	for _, o := range orders {
		names = append(names, o.name)
	}
	return names
}

// sorted appends to rows the stations, which come the latest first.
func (m *model) sorted(rows []row, stations []*station.HeardStation) []row {
	here, by, sign := m.here, orders[m.order], 1
	if m.reversed {
		sign = -1
	}
	for i, s := range stations {
		r := row{HeardStation: s, placed: s.Report != nil && !here.IsZero(), recency: i}
		if r.placed {
			r.km, r.bearing = here.To(s.Report.Position.LatLon)
		}
		r.called, r.courseKm = r.Name, math.NaN()
		switch by.name {
		case byName: // those with none come last
			r.called = cmp.Or(strings.ToUpper(m.tactical(r)), "\xff"+r.Name)
		case byCourse:
			if km := m.alongCourse(s); len(km) > 0 {
				r.courseKm = km[0]
			}
		}
		if by.rank != nil {
			if r.rank = float64(sign) * by.rank(r); math.IsNaN(r.rank) {
				r.rank = math.Inf(1)
			}
		}
		rows = append(rows, r)
	}
	slices.SortFunc(rows, func(a, b row) int {
		if by.rank == nil && a.called != b.called {
			return sign * strings.Compare(a.called, b.called)
		}
		return cmp.Or(cmp.Compare(a.rank, b.rank), a.recency-b.recency)
	})
	return rows
}
