package geo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"markspace/ax25/aprs"
)

// ground gives places by kilometres east and north of one on the 180th meridian.
func ground(km ...float64) (places []aprs.LatLon) {
	for i := 0; i < len(km); i += 2 {
		places = append(places, aprs.LatLon{Lat: 1 + km[i+1]/kmPerDegree, Lon: math.Remainder(179.99+km[i]/kmPerDegree, 360)})
	}
	return places
}

func courseThrough(t testing.TB, lines ...Line) *Course {
	c, err := CourseOf(Overlay{Lines: lines})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// at is where a course has come after so many kilometres.
func (c *Course) at(km float64) aprs.LatLon {
	next, _ := slices.BinarySearch(c.Km, km)
	next = max(1, min(next, len(c.Km)-1))
	a, b, share := c.Points[next-1], c.Points[next], (km-c.Km[next-1])/(c.Km[next]-c.Km[next-1])
	return aprs.LatLon{Lat: a.Lat + share*(b.Lat-a.Lat), Lon: math.Remainder(a.Lon+share*math.Remainder(b.Lon-a.Lon, 360), 360)}
}

var lap = []float64{2, 0, 2, 2, 0, 2, 0, 0}

var courses = map[string][]aprs.LatLon{
	"out and back": ground(0, 0, 5, 0, 5, 5, 5, 0, 0, 0),
	"both kerbs":   ground(0, 0, 10, 0, 10, 0.02, 0, 0.02),
	"a loop":       ground(slices.Concat([]float64{0, 0}, lap)...),
	"three laps":   ground(slices.Concat([]float64{0, 0}, lap, lap, lap)...),
	"an eight":     ground(0, 0, 4, 4, 4, 0, 0, 4, 0, 0),
	"a lollipop":   ground(0, 0, 3, 0, 5, 1, 5, -1, 3, 0, 0, 0),
}

func TestATrackerIsFollowedFromStartToFinish(t *testing.T) {
	const sharpBendKm = 4 * onKm // the two sides of a sharp bend are one pass, this far along the course
	for name, points := range courses {
		random := rand.New(rand.NewPCG(1, 1))
		for _, stride := range []float64{0.08, 0.3, 1.1} {
			c := courseThrough(t, Line{Points: points})
			var trail []Fix
			var doubts, reports int
			for km := 0.0; km < c.Km[len(c.Km)-1]; km += stride * (0.5 + random.Float64()) {
				at := c.at(km)
				at.Lat, at.Lon = at.Lat+1e-4*random.NormFloat64(), at.Lon+1e-4*random.NormFloat64() // 11 m
				trail = append(trail, Fix{Lat: at.Lat, Lon: at.Lon})
				got := c.Locate(at, trail).Km
				// One report past a turn, it cannot be known that the turn was reached.
				nearTurn := math.Abs(km-c.Km[len(c.Km)-1]/2) < 1.5*stride+0.1
				if !slices.ContainsFunc(got, func(found float64) bool { return math.Abs(found-km) < sharpBendKm }) && !nearTurn {
					t.Errorf("%s, every %v km: at %.2f got %.2f", name, stride, km, got)
				}
				reports, doubts = reports+1, doubts+min(1, len(got)-1)
			}
			if doubts > 4 {
				t.Errorf("%s, every %v km: in doubt at %d reports of %d", name, stride, doubts, reports)
			}
		}
	}
}

func TestWhatIsSaidOfAPlace(t *testing.T) {
	c := courseThrough(t, Line{Points: courses["out and back"]})
	for want, km := range map[string][]float64{
		"3.0 or 17.0 of 20.0 km":             {3, 0},
		"17.0 of 20.0 km":                    {3.3, 0, 3, 0}, // first heard on its way back
		"3.0 of 20.0 km":                     {2.7, 0, 3, 0},
		"10.0 of 20.0 km, 0.5 km off":        {5, 5.5},
		"8.0 of 20.0 km":                     {0, 0, 1, 0, 0, 9, 5, 2.5, 5, 3}, // it took a short cut
		"":                                   {2, 3},
		"2.0 or 18.0 of 20.0 km, 0.3 km off": {2, -0.3},
	} {
		var trail []Fix
		places := ground(km...)
		for _, at := range places {
			trail = append(trail, Fix{Lat: at.Lat, Lon: at.Lon})
		}
		if got := c.Locate(places[len(places)-1], trail).Explain(aprs.Metric); got != want {
			t.Errorf("%v: got %q, want %q", km, got, want)
		}
	}
	if got := c.Locate(ground(5, 5)[0], nil).Explain(aprs.Imperial); got != "6.2 of 12.4 mi" {
		t.Error(got)
	}
}

func TestWhichLinesMakeTheCourse(t *testing.T) {
	long, short := Line{Name: "full", Points: courses["a loop"]}, Line{Name: "half", Points: ground(0, 0, 2, 0, 0, 0)}
	for want, lines := range map[float64][]Line{
		8:  {short, long, {Area: true, Points: ground(0, 0, 50, 0, 0, 0)}},
		7:  {{Name: "leg 1", Points: ground(0, 0, 3, 0)}, {Name: "leg 2", Points: ground(3, 0, 3, 4)}},
		10: {{Points: ground(0, 0, 3, 0)}, {Points: ground(4, 0, 10, 0), resumes: true}},
	} {
		if c := courseThrough(t, lines...); math.Abs(c.Km[len(c.Km)-1]-want) > 0.01 {
			t.Errorf("got %v km, want %v", c.Km, want)
		}
	}
	if _, err := CourseOf(Overlay{Marks: []Mark{{At: ground(0, 0)[0]}}}); err == nil {
		t.Error("a waypoint was taken for a course")
	}
}
