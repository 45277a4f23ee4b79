package weather

import (
	"math"
	"slices"
	"strings"
	"time"

	"markspace/station/control"
	"markspace/tui/internal/braille"
	"markspace/tui/internal/theme"
)

const (
	labelWidth  = 13
	valueWidth  = 12
	tallestPlot = 6
)

// plots is a rule, and a plot of each channel against time, as many as there are lines for.
func (m *model) plots(s *control.Series, width, height int) []string {
	stamp := func(unix int64) string { return time.Unix(unix, 0).UTC().Format("15:04") }
	title := theme.Dim("─ ") + theme.Strong(m.env.Net.Label(s.Name)) + " " + strings.TrimLeft(s.Project+" ", " ")
	span := " " + theme.Count(len(s.Unix), "report") + ", " + stamp(s.Unix[0]) + " to " + stamp(s.Unix[len(s.Unix)-1]) + " ─"
	title = theme.Cut(title, width-theme.Width(span))
	lines := []string{title + theme.Dim(strings.Repeat("─", max(0, width-theme.Width(title+span)))+span)}

	channels, tall := worthPlotting(s), 0
	for _, i := range channels {
		if !s.Channels[i].Bit {
			tall++
		}
	}
	each := max(1, min((height-1-len(channels)+tall)/max(1, tall), tallestPlot))
	for _, i := range channels {
		lines = append(lines, m.plot(s, i, width, each)...)
	}
	return lines
}

// worthPlotting leaves out the wind's direction, which goes round, and weather that is always zero.
func worthPlotting(s *control.Series) (channels []int) {
	for i, c := range s.Channels {
		if s.Telemetry || i != control.WindDirection && slices.ContainsFunc(c.Values, func(x float64) bool { return math.Abs(x) > 0 || x == 0 && i == control.Temperature }) {
			channels = append(channels, i)
		}
	}
	return channels
}

// plot is a channel's name and latest value, its line, and its highest and lowest values. A bit has one
// line whatever the height, as it has only two values.
func (m *model) plot(s *control.Series, channel, width, height int) []string {
	c := s.Channels[channel]
	known := slices.DeleteFunc(slices.Clone(c.Values), math.IsNaN)
	low, high := slices.Min(known), slices.Max(known)
	left, right := make([]string, height), make([]string, height)
	left[0], right[height-1], right[0] = theme.Fit(c.Name, labelWidth-1), m.format(s, channel, low), m.format(s, channel, high)
	value, leftWidth, rightWidth := theme.Strong(m.format(s, channel, known[len(known)-1])), labelWidth, valueWidth
	if height == 1 {
		left[0], right[0] = left[0]+" "+value, "max "+right[0]
		leftWidth, rightWidth = leftWidth+valueWidth, rightWidth+len("max ")
	} else {
		left[1] = value
	}
	var lines []string
	switch across := max(0, width-leftWidth-rightWidth-1); {
	case c.Bit:
		lines, right[0] = []string{bars(s.Unix, c.Values, 0, 1, across, []rune("▁█"))}, m.format(s, channel, known[len(known)-1])
	case height == 1: // four dots would be too few
		lines = []string{bars(s.Unix, c.Values, low, high, across, []rune("▁▂▃▄▅▆▇█"))}
	default:
		lines = curve(s.Unix, c.Values, low, high, across, height)
	}
	for y, line := range lines {
		lines[y] = " " + theme.Fit(left[y], leftWidth) + theme.Accent(line) + theme.Dim(" "+right[y])
	}
	return lines
}

func bars(unix []int64, values []float64, low, high float64, width int, steps []rune) string {
	row := slices.Repeat([]rune{' '}, width)
	trace(unix, values, low, high, width, len(steps), func(x, y int) { row[x] = max(row[x], steps[y]) })
	return string(row)
}

func curve(unix []int64, values []float64, low, high float64, width, height int) []string {
	canvas := braille.New(width, height)
	across, up := canvas.Size()
	trace(unix, values, low, high, across, up-1, func(x, y int) { canvas.Set(x, up-2-y) }) // a row of dots parts it from the next
	return canvas.Lines()
}

// trace joins the known values on a grid whose origin is at the lower left.
func trace(unix []int64, values []float64, low, high float64, across, up int, dot func(x, y int)) {
	share := func(part, whole, ifNone float64) float64 {
		if ratio := part / whole; !math.IsNaN(ratio) {
			return max(0, min(ratio, 1))
		}
		return ifNone
	}
	var fromX, fromY float64
	begun := false
	for i, value := range values {
		if math.IsNaN(value) || across == 0 {
			continue
		}
		x := float64(across-1) * share(float64(unix[i]-unix[0]), float64(unix[len(unix)-1]-unix[0]), 1)
		y := float64(up-1) * share(value-low, high-low, 0.5)
		if !begun {
			fromX, fromY, begun = x, y, true
		}
		steps := math.Ceil(max(math.Abs(x-fromX), math.Abs(y-fromY), 1))
		for step := 0.0; step <= steps; step++ {
			dot(int(math.Round(fromX+(x-fromX)*step/steps)), int(math.Round(fromY+(y-fromY)*step/steps)))
		}
		fromX, fromY = x, y
	}
}
