package monitor

import (
	"fmt"
	"slices"

	"markspace/tui/internal/theme"
)

func (m *model) View(width, height int) []string {
	if m.detail {
		lines := m.details(m.selected, width)
		m.scroll = max(0, min(m.scroll, len(lines)-height))
		return lines[m.scroll:]
	}
	footer := m.footer(width)
	if footer == "" {
		return m.list(width, height)
	}
	lines := make([]string, height)
	copy(lines, m.list(width, height-1))
	lines[height-1] = footer
	return lines
}

func (m *model) footer(width int) string {
	if m.typing != nil {
		return theme.Title("filter: ") + m.typing.View(width-len("filter: "))
	}
	var left, right string
	if m.filter.text != "" {
		left = theme.Warn("filter: "+m.filter.text) + theme.Dim(fmt.Sprintf("  %d of %d", len(m.shown), len(m.all)))
	}
	if m.selected != nil {
		right = theme.Warn(fmt.Sprintf("paused, %d newer", len(m.shown)-1-slices.Index(m.shown, m.bottom)))
	}
	if left+right == "" {
		return ""
	}
	return theme.Spread(left, right, width)
}

// list draws upwards from the lowest frame, and only as many frames as show.
func (m *model) list(width, height int) (lines []string) {
	if len(m.all) == 0 {
		return m.welcome(width)
	}
	last := m.lowest(width, height)
	for i := last; i >= 0 && len(lines) < height; i-- {
		next := m.lines(m.shown[i], width)
		if room := height - len(lines); len(next) > room && (i == last || m.shown[i] == m.selected) {
			next = next[:room]
		}
		lines = append(next, lines...)
	}
	return lines[max(0, len(lines)-height):]
}

// lowest returns the index of the frame at the bottom. It moves only to keep the selection in view.
func (m *model) lowest(width, height int) int {
	if m.selected == nil || len(m.shown) == 0 {
		return len(m.shown) - 1
	}
	selected := max(0, slices.Index(m.shown, m.selected))
	bottom := slices.Index(m.shown, m.bottom)
	last, used := selected, len(m.lines(m.shown[selected], width))
	for ; last < bottom; last++ {
		if used += len(m.lines(m.shown[last+1], width)); used > height {
			break
		}
	}
	m.bottom = m.shown[last]
	return last
}

func (m *model) welcome(width int) []string {
	p := m.env.PortStatus()
	text := fmt.Sprintf("Listening for %s. Frames appear here as they are heard.", p.Mode)
	if p.Number == 0 {
		text = "The station has no port. Type setup to add one."
	}
	if p.Rate != 0 && !p.Ended {
		text += "\n\nOpen the radio's squelch, and turn up its volume until the RX gauge moves. Once packets come, the Tune pane (5) says what to adjust."
	}
	return append([]string{""}, theme.Paragraph(text, theme.Dim, 2, width-2)...)
}
