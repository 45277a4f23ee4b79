package heard

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/control"
	"markspace/tui/internal/sieve"
	"markspace/tui/internal/theme"
)

const (
	tableWidth      = 55 // of every column but the last
	smallestSummary = 10
)

func (m *model) View(width, height int) []string {
	footer := m.filter.Lines(m.env, len(m.rows), len(m.env.Heard), "", width)
	footer = footer[max(0, len(footer)-height):]
	lines := make([]string, height-len(footer))
	m.onLine = m.onLine[:0]
	switch {
	case len(m.env.Heard) == 0:
		copy(lines, append([]string{""}, theme.Paragraph("No station has been heard yet.", theme.Dim, 1, width)...))
	case len(m.rows) == 0:
		copy(lines, append([]string{""}, theme.Paragraph("No station matches. esc shows them all.", theme.Dim, 1, width)...))
	default:
		details := m.details(width, len(lines))
		lines = append(m.table(width, len(lines)-len(details)), details...)
	}
	return append(lines, footer...)
}

// column is a heading and a width, which is negative for text that is set to the left.
type column struct {
	heading, order string
	width          int
}

var columns = [...]column{
	{"Station", byCall, -9}, {"Last", byLast, 5}, {"Pkts", byCount, 5}, {"Via", byHops, -9},
	{"SNR", bySignal, 4}, {"Distance", byDistance, 9}, {"Dir", byBearing, -4},
}

func layOut(cells [len(columns)]string) string {
	var line string
	for i, c := range columns {
		if c.width < 0 {
			line += theme.Fit(cells[i], -c.width) + " "
		} else {
			line += strings.Repeat(" ", max(0, c.width-theme.Width(cells[i]))) + cells[i] + " "
		}
	}
	return line
}

// table returns exactly height lines.
func (m *model) table(width, height int) []string {
	lines := make([]string, height)
	if height == 0 {
		return lines
	}
	var headings [len(columns)]string
	for i, c := range columns {
		switch {
		case c.order != orders[m.order].name:
			headings[i] = theme.Dim(c.heading)
		case m.reversed:
			headings[i] = theme.Title(c.heading + "▲")
		default:
			headings[i] = theme.Title(c.heading + "▼")
		}
	}
	lines[0], m.page = "  "+layOut(headings), height-1
	count := min(m.page, len(m.rows))
	m.top = max(0, min(m.top, m.cursor, len(m.rows)-count), m.cursor+1-count)
	if !m.moved { // the top stays in view, and a selection that has sunk out of it has the last row
		m.top = 0
	}
	for y := range count {
		i := m.top + y
		if y == count-1 {
			i = max(i, m.cursor)
		}
		m.onLine = append(m.onLine, control.KeyOf(m.rows[i].HeardStation))
		text := layOut(m.cells(m.rows[i]))
		if width >= tableWidth+smallestSummary {
			text += summary(m.rows[i])
		}
		lines[1+y] = theme.Choice(m.inkOf(m.rows[i])(theme.Cut(text, width-2)), i == m.cursor)
	}
	return lines
}

// inkOf lets an emergency stand out, and what was heard long ago recede.
func (m *model) inkOf(r row) theme.Ink {
	switch {
	case inEmergency(r):
		return theme.Bad
	case m.env.Now.Sub(r.Last) > time.Hour:
		return theme.Dim
	}
	return theme.Plain
}

func inEmergency(r row) bool { return sieve.TypesOf(r.Report)&sieve.Emergency != 0 }

// orderAt returns the order that goes with the heading at a column of the table, or "".
func orderAt(x int) string {
	x -= len("  ")
	for _, c := range columns {
		x -= max(c.width, -c.width) + 1
		if x < 0 {
			return c.order
		}
	}
	return ""
}

func (m *model) cells(r row) [len(columns)]string {
	var snr, distance, direction string
	if signal := r.Signal; signal != nil {
		snr = strconv.FormatFloat(signal.SNRdB, 'f', 0, 64)
	}
	if r.placed {
		distance, direction = m.units.Distance(r.km), aprs.Compass(r.bearing)
	}
	count, via := strconv.Itoa(r.Packets), r.Route()
	if r.Packets > 99_999 {
		count = strconv.Itoa(r.Packets/1000) + "k"
	}
	if r.Owner != "" {
		via = "object"
	}
	if inEmergency(r) {
		via = "EMERGENCY"
	}
	return [...]string{r.Name, theme.Age(m.env.Now.Sub(r.Last)), count, via, snr, distance, direction}
}

func summary(r row) string {
	if r.Report == nil {
		return r.Status
	}
	return r.Report.Position.Symbol.Name() + "  " + ax25.Escape([]byte(r.Report.Comment))
}

// details is a rule and the selected station. Its height depends only on the pane's, so that the
// list holds still.
func (m *model) details(width, height int) []string {
	room := min(height/4, 5)
	if height < 6 {
		return nil
	}
	r := m.rows[m.cursor]
	text := m.facts(r)
	name, place := "─ "+r.Name+" ", fmt.Sprintf(" %d of %d ─", m.cursor+1, len(m.rows))
	rule := theme.Dim("─ ") + theme.Strong(r.Name) + theme.Dim(" "+strings.Repeat("─", max(0, width-theme.Width(name+place)))+place)
	lines := append([]string{rule}, theme.Paragraph(text, theme.Plain, 1, width)...)
	if len(lines) > 1+room {
		lines[room] = theme.Cut(lines[room]+lines[room+1], width-1)
	}
	return append(lines, make([]string, room)...)[:1+room]
}

// facts is all that is known of a station, in words.
func (m *model) facts(r row) string {
	var facts []string
	for _, p := range []*aprs.Packet{r.Report, r.Weather} {
		if p != nil {
			facts = append(facts, p.Explain(m.here, m.units))
		}
	}
	facts = append(facts, r.Status, r.Telemetry, r.Device)
	switch {
	case r.Owner != "":
		facts = append(facts, "from "+r.Owner)
	case len(r.Via) > 0:
		facts = append(facts, "via "+r.Route())
	}
	if signal := r.Signal; signal != nil {
		facts = append(facts, fmt.Sprintf("%.0f dBFS", signal.LevelDB))
	}
	facts = append(facts, control.PortName(r.Port), "first heard "+theme.Age(m.env.Now.Sub(r.First))+" ago")
	return strings.Join(slices.DeleteFunc(facts, func(fact string) bool { return fact == "" }), " · ")
}
