package heard

import (
	"slices"
	"strconv"
	"strings"

	"markspace/ax25/aprs"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/theme"
)

const (
	cursorWidth     = len("> ")
	smallestSummary = 10
	longestName     = 14
)

// column has a width that is negative for text that is set to the left.
type column struct {
	heading, order string
	width          int
	cell           func(*model, row) string
}

func (c column) room() int { return max(c.width, -c.width) + len(" ") }

var allColumns = []column{
	{"Name", byName, -5, func(m *model, r row) string {
		if m.watched(r) {
			return m.tactical(r) + "*"
		}
		return m.tactical(r)
	}},
	{"Station", byCall, -9, func(_ *model, r row) string { return r.Name }},
	{"Last", byLast, 5, func(m *model, r row) string { return theme.Age(m.env.Now.Sub(r.Last)) }},
	{"Pkts", byCount, 5, func(_ *model, r row) string {
		if r.Packets > 99_999 {
			return strconv.Itoa(r.Packets/1000) + "k"
		}
		return strconv.Itoa(r.Packets)
	}},
	{"Via", byHops, -9, (*model).route},
	{"SNR", bySignal, 4, func(_ *model, r row) string {
		if r.Signal == nil {
			return ""
		}
		return strconv.FormatFloat(r.Signal.SNRdB, 'f', 0, 64)
	}},
	{"Course", byCourse, 7, func(m *model, r row) string {
		switch km := m.alongCourse(r.HeardStation); len(km) {
		case 0:
			return ""
		case 1:
			return strconv.FormatFloat(km[0]/m.units.Km(), 'f', 1, 64)
		default:
			return strconv.FormatFloat(km[0]/m.units.Km(), 'f', 1, 64) + "?"
		}
	}},
	{"Distance", byDistance, 9, func(m *model, r row) string {
		if !r.placed {
			return ""
		}
		return m.units.Distance(r.km)
	}},
	{"Dir", byBearing, -4, func(_ *model, r row) string {
		if !r.placed {
			return ""
		}
		return aprs.Compass(r.bearing)
	}},
}

// route gives way to what matters more.
func (m *model) route(r row) string {
	switch {
	case m.inEmergency(r):
		return "EMERGENCY"
	case m.overdue(r):
		return "OVERDUE"
	case m.ours(r):
		return "ours"
	case r.Owner != "":
		return "object"
	}
	return r.Route()
}

// applies reports whether a column, or its order, has anything to say.
func (m *model) applies(order string) bool {
	switch order {
	case byName:
		return len(m.env.Net.Names)+len(m.env.Net.Watched) > 0
	case byCourse:
		return m.env.Map.Course != nil
	}
	return true
}

// chooseColumns lets an event's columns take the room of those that matter least to it.
func (m *model) chooseColumns(width int) []column {
	columns := slices.DeleteFunc(slices.Clone(allColumns), func(c column) bool { return !m.applies(c.order) })
	if m.applies(byName) {
		for _, n := range m.env.Net.Names {
			columns[0].width = max(-longestName, min(columns[0].width, -theme.Width(n.Name+"*")))
		}
	}
	if !m.applies(byName) && !m.applies(byCourse) {
		return columns
	}
	for _, spare := range []string{byCount, bySignal, byBearing} {
		room := width - cursorWidth + len(" ")
		for _, c := range columns {
			room -= c.room()
		}
		if room < 0 || spare == byCount && room <= smallestSummary {
			columns = slices.DeleteFunc(columns, func(c column) bool { return c.order == spare && spare != orders[m.order].name })
		}
	}
	return columns
}

func (m *model) layOut(cell func(column) string) (line string) {
	for _, c := range m.columns {
		if text := cell(c); c.width < 0 {
			line += theme.Fit(text, -c.width) + " "
		} else {
			line += strings.Repeat(" ", max(0, c.width-theme.Width(text))) + text + " "
		}
	}
	return line
}

func (m *model) headings() string {
	return m.layOut(func(c column) string {
		switch {
		case c.order != orders[m.order].name:
			return theme.Dim(c.heading)
		case m.reversed:
			return theme.Title(c.heading + "▲")
		}
		return theme.Title(c.heading + "▼")
	})
}

// orderAt returns the order that goes with the heading at a column of the screen, or "".
func (m *model) orderAt(x int) string {
	x -= cursorWidth
	for _, c := range m.columns {
		x -= c.room()
		if x < 0 {
			return c.order
		}
	}
	return ""
}

// progress is a station's distances along the course, which take its whole trail to work out.
type progress struct {
	of    *station.HeardStation
	fixes int
	km    []float64
}

// alongCourse has several distances where the trail does not tell which pass is meant.
func (m *model) alongCourse(s *station.HeardStation) []float64 {
	if s.Report == nil || m.env.Map.Course == nil {
		return nil
	}
	key := control.KeyOf(s)
	known, trail := m.progress[key], m.env.Trails[key]
	if known.of != s || known.fixes != len(trail) {
		if len(m.progress) > len(m.env.Heard) { // some have left the list
			clear(m.progress)
		}
		known = progress{s, len(trail), m.env.Map.Course.Locate(s.Report.Position.LatLon, trail).Km}
		m.progress[key] = known
	}
	return known.km
}
