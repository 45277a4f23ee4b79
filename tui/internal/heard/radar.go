package heard

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"markspace/tui/internal/braille"
	"markspace/tui/internal/theme"
)

// ranges are the radii of the outer ring, in the unit of distance.
var ranges = []float64{0.5, 1, 2, 4, 10, 20, 30, 50, 100, 200, 300, 500, 1000, 2000, 4000, 10000, 20000}

// crowd is the number of stations past which each is one dot, with no label.
const crowd = 60

// plot is the radar's layers. A braille dot is about square, so circles come out round.
type plot struct {
	rings, stations *braille.Canvas
	text            map[[2]int]string // a styled character, by column and row
	columns, rows   int
	radius          float64 // in dots
}

// radar returns exactly height lines, with our station in the middle and north at the top.
func (m *model) radar(width, height int) []string {
	if m.here.IsZero() || width < 4 || height < 2 {
		lines := append([]string{""}, theme.Paragraph("The radar needs our position: type position, then a grid or coordinates.", theme.Dim, 1, width)...)
		return append(lines, make([]string, height)...)[:height]
	}
	p := plot{
		rings: braille.New(width, height), stations: braille.New(width, height), text: map[[2]int]string{},
		columns: width, rows: height, radius: float64(min(2*width, 4*height))/2 - 1.01, // just inside a dot, or the ring has four bumps
	}
	reach := m.reach()
	p.ring(1, 0.7)
	p.ring(0.5, 4)
	p.write(width/2, height/2, "+", theme.Ours)
	_, top := p.dot(1, 0)
	p.write(width/2, top/4, "N", theme.Dim)
	_, unit, _ := strings.Cut(m.units.Distance(0), " ")
	scale := strconv.FormatFloat(reach, 'f', -1, 64) + " " + unit
	p.write(width-len(scale), height-1, scale, theme.Dim)
	m.drawStations(&p, reach*m.units.Km())
	return p.lines()
}

// reach is the range that holds nine stations in ten, zoomed as the operator has asked.
func (m *model) reach() float64 {
	within, placed := make([]int, len(ranges)+1), 0
	for _, r := range m.rows {
		if r.placed {
			i, _ := slices.BinarySearch(ranges, r.km/m.units.Km())
			within[i]++
			placed++
		}
	}
	fit := 0
	for held := within[0]; held*10 < placed*9; held += within[fit] {
		fit++
	}
	m.zoom = max(0, min(fit+m.zoom, len(ranges)-1)) - fit
	return ranges[fit+m.zoom]
}

func (m *model) drawStations(p *plot, reachKm float64) {
	var shown []row
	for _, r := range m.rows {
		if r.placed && r.km <= reachKm {
			if p.stations.Set(p.dot(r.km/reachKm, r.bearing)); len(shown) <= crowd {
				shown = append(shown, r)
			}
		}
	}
	if len(shown) > crowd {
		shown = nil
	}
	for _, r := range shown {
		x, y := p.dot(r.km/reachKm, r.bearing)
		for i := range 4 { // the half of its character that it lies in
			p.stations.Set(x&^1+i%2, y&^1+i/2)
		}
	}
	if r := m.rows[m.cursor]; r.placed { // beyond the range it shows hollow, on the rim
		mark := "●"
		if r.km > reachKm {
			mark = "○"
		}
		x, y := p.dot(min(r.km/reachKm, 1), r.bearing)
		p.write(x/2, y/4, mark, theme.Title)
		p.label(x/2, y/4, r.Name, theme.Title)
	}
	for _, r := range shown {
		if x, y := p.dot(r.km/reachKm, r.bearing); r.HeardStation != m.selected() && m.radarOnly {
			p.label(x/2, y/4, r.Name, theme.Plain)
		}
	}
}

// dot returns the place of a share of the range on a bearing.
func (p *plot) dot(share, bearing float64) (x, y int) {
	sin, cos := math.Sincos(bearing * math.Pi / 180)
	return int(float64(p.columns) + share*p.radius*sin), int(float64(2*p.rows) - share*p.radius*cos)
}

// ring draws a circle with so many dots' distance from one dot to the next.
func (p *plot) ring(share, spacing float64) {
	dots := 4 * math.Ceil(2*math.Pi*share*p.radius/spacing/4)
	for i := 0.0; i < dots; i++ {
		p.rings.Set(p.dot(share, 360*i/dots))
	}
}

func (p *plot) write(column, row int, text string, ink theme.Ink) {
	for i, c := range []rune(text) {
		p.text[[2]int{column + i, row}] = ink(string(c))
	}
}

// label writes a name beside a mark, if it hides nothing there and each of its letters takes one column.
func (p *plot) label(column, row int, name string, ink theme.Ink) {
	if theme.Width(name) != len(name) {
		return
	}
	for _, start := range []int{column + 1, column - len(name)} {
		free := start >= 0 && start+len(name) <= p.columns
		for c := start; free && c < start+len(name); c++ {
			free = p.text[[2]int{c, row}] == "" && p.stations.Cell(c, row) == ' '
		}
		if free {
			p.write(start, row, name, ink)
			return
		}
	}
}

func (p *plot) lines() []string {
	lines := make([]string, p.rows)
	for row := range lines {
		var line strings.Builder
		for column := range p.columns {
			text, station, ring := p.text[[2]int{column, row}], p.stations.Cell(column, row), p.rings.Cell(column, row)
			switch {
			case text != "":
				line.WriteString(text)
			case station != ' ':
				line.WriteString(theme.Good(string(station)))
			case ring != ' ':
				line.WriteString(theme.Dim(string(ring)))
			default:
				line.WriteByte(' ')
			}
		}
		lines[row] = line.String()
	}
	return lines
}
