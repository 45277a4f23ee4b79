package vorbis

import (
	"math"
	"slices"
)

// floor describes the envelope of a spectrum: straight lines in dB between points (section 7).
type floor struct {
	partitions []*floorClass
	multiplier int
	x          []int // in the order of the packet
	fromLeft   []int // indexes of x
	low, high  []int // for each point, its nearest neighbours among those before it
}

type floorClass struct {
	dimensions, subclassBits int
	master                   *codebook
	books                    []*codebook // nil for a value that is always 0
}

// amplitudes rise evenly in dB, from -139.5 to 0.
var amplitudes = func() (table [256]float32) {
	for i := range table {
		table[i] = float32(math.Pow(1.0649863e-07, float64(255-i)/255))
	}
	return table
}()

func readFloor(r *bitReader, books []*codebook) *floor {
	f := &floor{}
	var classes [16]floorClass
	used := 0
	for range r.read(5) {
		class := r.read(4)
		f.partitions, used = append(f.partitions, &classes[class]), max(used, class+1)
	}
	for i := range used {
		c := &classes[i]
		c.dimensions, c.subclassBits = r.read(3)+1, r.read(2)
		if c.subclassBits > 0 {
			c.master = books[r.index(8, len(books))]
		}
		c.books = make([]*codebook, 1<<c.subclassBits)
		for j := range c.books {
			if number := r.index(8, len(books)+1); number > 0 {
				c.books[j] = books[number-1]
			}
		}
	}
	f.multiplier = r.read(2) + 1
	width := r.read(4)
	f.x = []int{0, 1 << width}
	for _, c := range f.partitions {
		for range c.dimensions {
			x := r.read(width)
			r.require(!slices.Contains(f.x, x))
			f.x = append(f.x, x)
		}
	}
	for i, x := range f.x {
		low, high := 0, 1
		for j, other := range f.x[:i] {
			if other < x && other > f.x[low] {
				low = j
			}
			if other > x && other < f.x[high] {
				high = j
			}
		}
		f.low, f.high, f.fromLeft = append(f.low, low), append(f.high, high), append(f.fromLeft, i)
	}
	slices.SortFunc(f.fromLeft, func(a, b int) int { return f.x[a] - f.x[b] })
	return f
}

type point struct {
	y     int
	drawn bool
}

// decode appends a packet's points, or none if the channel is silent.
func (f *floor) decode(r *bitReader, points []point) []point {
	if !r.flag() {
		return points
	}
	span := [...]int{256, 128, 86, 64}[f.multiplier-1]
	for range 2 {
		points = append(points, point{r.read(bitsFor(span - 1)), true})
	}
	for _, c := range f.partitions {
		choices := 0
		if c.master != nil {
			choices = c.master.entry(r)
		}
		for range c.dimensions {
			coded := 0
			if book := c.books[choices%len(c.books)]; book != nil {
				coded = book.entry(r)
			}
			choices >>= c.subclassBits
			points = f.place(points, coded, span)
		}
	}
	if r.failed {
		return points[:0]
	}
	return points
}

// place appends the next point, which is coded as its distance from the line between its neighbours.
func (f *floor) place(points []point, coded, span int) []point {
	i := len(points)
	low, high := f.low[i], f.high[i]
	y := points[low].y + (points[high].y-points[low].y)*(f.x[i]-f.x[low])/(f.x[high]-f.x[low])
	if coded == 0 {
		return append(points, point{y, false})
	}
	points[low].drawn, points[high].drawn = true, true
	switch above, below := span-y, y; {
	case coded >= 2*min(above, below) && above > below:
		y = coded
	case coded >= 2*min(above, below):
		y = span - 1 - coded
	case coded%2 == 1:
		y -= (coded + 1) / 2
	default:
		y += coded / 2
	}
	return append(points, point{min(max(y, 0), span-1), true})
}

// shape multiplies a spectrum by the envelope.
func (f *floor) shape(spectrum []float32, points []point) {
	x0, y0 := 0, points[0].y*f.multiplier
	lineTo := func(x1, y1 int) {
		for x := x0; x < min(x1, len(spectrum)); x++ {
			spectrum[x] *= amplitudes[min(255, y0+(y1-y0)*(x-x0)/(x1-x0))]
		}
		x0, y0 = x1, y1
	}
	for _, i := range f.fromLeft[1:] {
		if points[i].drawn {
			lineTo(f.x[i], points[i].y*f.multiplier)
		}
	}
	lineTo(len(spectrum), y0)
}
