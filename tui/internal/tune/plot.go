package tune

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"markspace/modem"
	"markspace/tui/internal/braille"
	"markspace/tui/internal/theme"
)

const (
	spectrumRangeDB  = 45
	waterfallRangeDB = 30
	// headroomDB keeps the darkest shade for peaks, or broad noise would be one solid block.
	headroomDB = 3
)

var (
	eighths = []rune(" ▁▂▃▄▅▆▇█")
	// The waterfall's shades carry the level by themselves; their inks only add to it.
	shades    = []rune(" ·░▒▓█")
	shadeInks = []theme.Ink{theme.Plain, theme.Dim, theme.Accent, theme.Accent, theme.Good, theme.Warn}
)

// step returns which of n steps a share from 0 to 1 falls on.
func step(share float64, n int) int {
	if !(share > 0) { // NaN too
		return 0
	}
	return int(min(share*float64(n), float64(n-1)))
}

// paint styles a line of cells, each run of one ink at once.
func paint(cells []rune, inks []theme.Ink, inkOf func(x int) int) string {
	var line strings.Builder
	for start, x := 0, 1; x <= len(cells); x++ {
		if x == len(cells) || inkOf(x) != inkOf(start) {
			line.WriteString(inks[inkOf(start)](string(cells[start:x])))
			start = x
		}
	}
	return line.String()
}

// bars returns the rows, from the top, of a chart with a bar for each share from 0 to 1.
func bars(shares []float64, height int) [][]rune {
	rows := make([][]rune, max(0, height))
	for y := range rows {
		rows[y] = make([]rune, len(shares))
		for x, share := range shares {
			rows[y][x] = eighths[min(8, max(0, step(share, 8*height+1)-8*(height-1-y)))]
		}
	}
	return rows
}

// draw returns the spectrum, its axis and the waterfall, in exactly height lines.
func (s *spectrum) draw(tones []float64, width, height int) (lines []string) {
	const tallest = 10
	marked := make([]int, width) // 1 in the column of a tone
	for _, hz := range tones {
		if x := s.column(hz, width); x >= 0 && x < width {
			marked[x] = 1
		}
	}
	chartHeight := min(height/2, tallest)
	if height < 5 { // too low for a waterfall as well
		chartHeight = height - 1
	}
	shown, label := &s.now, ""
	if s.held {
		shown, label = &s.packet, " last signal"
	}
	for _, row := range bars(s.shares(shown, width, spectrumRangeDB), chartHeight) {
		row = row[:max(0, len(row)-len(label))]
		lines = append(lines, paint(row, []theme.Ink{theme.Accent, theme.Good}, func(x int) int { return marked[x] })+theme.Dim(label))
		label = ""
	}
	lines = append(lines, s.axis(tones, width))
	for age := 1; len(lines) < height; age++ {
		line := ""
		if age <= len(s.rows) {
			line = waterfallRow(s.shares(&s.rows[len(s.rows)-age], width, waterfallRangeDB))
		}
		lines = append(lines, line)
	}
	return lines
}

func waterfallRow(shares []float64) string {
	cells := make([]rune, len(shares))
	shade := func(x int) int { return step(shares[x]-float64(headroomDB)/waterfallRangeDB, len(shades)) }
	for x := range cells {
		cells[x] = shades[shade(x)]
	}
	return paint(cells, shadeInks, shade)
}

// axis points at the mode's tones, and puts round frequencies wherever they then fit.
func (s *spectrum) axis(tones []float64, width int) string {
	const rule, columnsPerTick = '─', 10
	cells, isTone := slices.Repeat([]rune{rule}, width), make([]int, width)
	put := func(x int, label string, ink int) bool {
		text := []rune(label)
		if x < 0 || x+len(text) > width || strings.Trim(string(cells[max(0, x-1):min(width, x+len(text)+1)]), string(rule)) != "" {
			return false
		}
		for i, r := range text {
			cells[x+i], isTone[x+i] = r, ink
		}
		return true
	}
	for i, hz := range slices.Backward(slices.Sorted(slices.Values(tones))) {
		x, name := s.column(hz, width), fmt.Sprintf("%.0f", hz)
		if s.centreHz != 0 {
			name = fmt.Sprintf("%.3f", (s.centreHz+hz)/1e6)
		}
		// The lower of a pair is named on its left, so that two close tones both fit.
		if named := i == 0 && len(tones) > 1 && put(x-len(name), name+"▲", 1) || put(x, "▲"+name, 1); !named {
			put(x, "▲", 1)
		}
	}
	every := roundStep((s.highHz - s.lowHz) * columnsPerTick / float64(width))
	for n := math.Ceil((s.centreHz + s.lowHz) / every); n*every < s.centreHz+s.highHz; n++ {
		label := fmt.Sprintf("┴%gk", n*every/1000)
		if n == 0 {
			label = "┴0 Hz"
		} else if s.centreHz != 0 {
			label = fmt.Sprintf("┴%g", n*every/1e6)
		}
		if x := s.column(n*every-s.centreHz, width); !put(x, label, 0) {
			put(x, "┴", 0)
		}
	}
	return paint(cells, []theme.Ink{theme.Dim, theme.Good}, func(x int) int { return isTone[x] })
}

// roundStep returns the first of 100, 200, 500, 1000... that is at least the given step.
func roundStep(least float64) float64 {
	for decade := 100.0; ; decade *= 10 {
		for _, digit := range []float64{1, 2, 5} {
			if digit*decade >= least {
				return digit * decade
			}
		}
	}
}

// drawTrace returns an eye diagram or a constellation.
func drawTrace(trace modem.Trace, width, height int) []string {
	const reach = 1.6 // of the picture, where ideal symbols are at 1
	canvas := braille.New(width, height)
	across, down := canvas.Size()
	scaleX, scaleY := float64(across-1)/2, float64(down-1)/2/reach
	if trace.Constellation { // braille dots are about square
		scaleY = min(scaleY, scaleX/reach)
		scaleX = scaleY
	}
	dot := func(x, y float32) {
		left, top := float64(across)/2+scaleX*float64(x), float64(down)/2-scaleY*float64(y)
		if left >= 0 && top >= 0 && left < float64(across) && top < float64(down) { // not NaN either
			canvas.Set(int(left), int(top))
		}
	}
	points := trace.Points
	if !trace.Constellation { // any more would fill a small picture solid
		points = points[max(0, len(points)-across*down/4):]
	}
	for i, p := range points {
		dot(p.X, p.Y)
		if i == 0 || trace.Constellation {
			continue
		}
		// Successive points of one sweep are joined, as an oscilloscope's beam would join them.
		if from := points[i-1]; p.X > from.X && p.X-from.X < 0.5 {
			for share := float32(0); share < 1; share += 4 / float32(across) {
				dot(from.X+share*(p.X-from.X), from.Y+share*(p.Y-from.Y))
			}
		}
	}
	return canvas.Lines()
}
