package heard

import (
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/tui/internal/theme"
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

// table returns exactly height lines.
func (m *model) table(width, height int) []string {
	lines := make([]string, height)
	if height == 0 {
		return lines
	}
	m.columns = m.chooseColumns(width)
	lines[0], m.page = "  "+m.headings(), height-1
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
		text := m.layOut(func(c column) string { return c.cell(m, m.rows[i]) })
		if width >= theme.Width(text)+smallestSummary {
			text += summary(m.rows[i])
		}
		lines[1+y] = theme.Choice(m.inkOf(m.rows[i])(theme.Cut(text, width-2)), i == m.cursor)
	}
	return lines
}

// inkOf lets an emergency stand out, and what was heard long ago recede.
func (m *model) inkOf(r row) theme.Ink {
	switch {
	case m.inEmergency(r):
		return theme.Bad
	case m.overdue(r):
		return theme.Warn
	case m.ours(r):
		return theme.Ours
	case m.env.Now.Sub(r.Last) > time.Hour:
		return theme.Dim
	}
	return theme.Plain
}

func (m *model) inEmergency(r row) bool {
	alarmed := func(a control.Alarm) bool { return a.Kind == control.Emergency && a.Call == r.Name }
	return r.Report != nil && r.Report.Emergency() || slices.ContainsFunc(m.env.Net.Alarms, alarmed)
}

func (m *model) overdue(r row) bool { return r.Owner == "" && m.env.Net.Overdue(r.Name) }

func (m *model) watched(r row) bool { return r.Owner == "" && m.env.Net.Watches(r.Name) }

func (m *model) ours(r row) bool {
	return r.Owner != "" && slices.ContainsFunc(m.env.Config.APRS.Objects, func(o config.Object) bool { return o.Name == r.Name })
}

func (m *model) tactical(r row) string {
	if r.Owner != "" {
		return ""
	}
	return m.env.Net.NameOf(r.Name)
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
	if height < 6 {
		return nil
	}
	r := m.rows[m.cursor]
	return theme.Details(strings.TrimSpace(m.tactical(r)+" "+r.Name), m.facts(r), m.cursor, len(m.rows), width, min(height/4, 5))
}

// facts is all that is known of a station, in words.
func (m *model) facts(r row) string {
	var facts []string
	if m.watched(r) {
		facts = append(facts, "watched")
	}
	for _, p := range []*aprs.Packet{r.Report, r.Weather} {
		if p != nil {
			facts = append(facts, p.Explain(m.here, m.units))
		}
	}
	facts = append(facts, r.Status, r.Telemetry, r.Device)
	switch {
	case r.Owner != "":
		facts = append(facts, "from "+m.env.Net.Label(r.Owner))
	case len(r.Via) > 0:
		facts = append(facts, "via "+r.Route())
	}
	if signal := r.Signal; signal != nil {
		facts = append(facts, theme.DBFS(signal.LevelDB))
	}
	facts = append(facts, control.PortName(r.Port), "first heard "+theme.Age(m.env.Now.Sub(r.First))+" ago")
	return strings.Join(slices.DeleteFunc(facts, func(fact string) bool { return fact == "" }), " · ")
}
