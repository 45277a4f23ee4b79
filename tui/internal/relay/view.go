package relay

import (
	"fmt"
	"strings"
	"time"

	"markspace/station/control"
	"markspace/tui/internal/theme"
)

// roomy is the height from which the selected packet gets more lines.
const roomy = 12

func (m *model) View(width, height int) []string {
	settings := m.env.Config.APRS
	if !settings.Digipeater.Enabled && !settings.IGate.Enabled && len(m.env.Status.Relayed) == 0 {
		const off = "The digipeater and the IGate are off. After 'digipeat on' or 'igate on', this shows what they pass and drop, and why."
		return append([]string{""}, theme.Paragraph(off, theme.Dim, 2, width-2)...)
	}
	lines := m.totals(width)
	room := max(height-len(lines), 0)
	if m.counts {
		return append(lines, m.countList(room)...)
	}
	return append(lines, m.list(width, room)...)
}

func (m *model) totals(width int) (lines []string) {
	settings, status := m.env.Config.APRS, m.env.Status
	tally := func(way string) string {
		var passed, dropped int
		for _, c := range status.Relayed {
			switch {
			case string(c.Way) != way:
			case c.Dropped():
				dropped += c.Packets
			default:
				passed += c.Packets
			}
		}
		return fmt.Sprintf("%d passed, %d dropped", passed, dropped)
	}
	digipeater, gate := theme.Dim("○ off"), theme.Dim("○ off")
	if settings.Digipeater.Enabled {
		digipeater = theme.Good("● on") + "  " + tally("digipeater")
	}
	if status.IGate.Connected {
		gate = theme.Good("● on")
	} else if settings.IGate.Enabled {
		gate = theme.Warn("○ not connected")
	}
	if settings.IGate.Enabled {
		gate += "  up " + tally("uplink") + "; down " + tally("downlink")
	}
	lines = []string{" " + theme.Title("Digipeater") + "  " + digipeater, " " + theme.Title("IGate") + "       " + gate}
	if problem := status.IGate.Problem; problem != "" {
		lines = append(lines, theme.Paragraph("No connection: "+problem, theme.Warn, 1, width)...)
	}
	return lines
}

func outcome(text string, dropped bool) string {
	if dropped {
		return theme.Dim(theme.Fit(text, len("dropped")))
	}
	return theme.Good(theme.Fit(text, len("dropped")))
}

func (m *model) countList(height int) (lines []string) {
	counts := m.env.Status.Relayed
	from, to := theme.Window(len(counts), m.cursor, height)
	for i := from; i < to; i++ {
		c := counts[i]
		lines = append(lines, theme.Choice(fmt.Sprintf("%7d %-10s %s %s", c.Packets, c.Way, outcome(string(c.Outcome), c.Dropped()), c.Reason), i == m.cursor))
	}
	return lines
}

// list has the selected packet, in full, under the rows.
func (m *model) list(width, height int) []string {
	rows := m.rows()
	label := choices[m.choice].name
	if m.held != nil {
		label += ", paused"
	}
	rule := theme.Dim("─ " + label + " " + strings.Repeat("─", max(width-theme.Width(label)-3, 0)))
	if len(rows) == 0 {
		return []string{rule, theme.Dim("  No such packet has come yet.")}
	}
	detailHeight := 2
	if height >= roomy {
		detailHeight = 4
	}
	lines := make([]string, max(height-1-detailHeight, 1))
	from, to := theme.Window(len(rows), m.cursor, len(lines))
	for i := from; i < to; i++ {
		lines[i-from] = theme.Choice(row(rows[i]), i == m.cursor)
	}
	selected := rows[m.cursor]
	why := theme.Paragraph(fmt.Sprintf("%s %s: %s", control.DescribeWay(selected), selected.Outcome, selected.Why()), theme.Strong, 1, width)
	packet := theme.Paragraph(selected.Packet, theme.Plain, 1, width)
	packet = packet[:min(len(packet), max(detailHeight-len(why), 1))]
	return append(append(append(lines, rule), packet...), why...)
}

func row(v control.Verdict) string {
	source, _, _ := strings.Cut(v.Packet, ">")
	way := strings.NewReplacer("digipeater", "digi", "link", "").Replace(control.DescribeWay(v))
	return fmt.Sprintf("%s %s %s %s %s",
		theme.Dim(v.At.UTC().Format(time.TimeOnly)), theme.Fit(source, 9), theme.Fit(way, 9), outcome(string(v.Outcome), v.Dropped()), v.Reason)
}
