package tui

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// help lists every key and command. It is made from the bindings themselves, so it cannot go stale.
type help struct {
	pane.Base
	groups   []keyGroup
	commands []pane.Command
	top      int
	page     int // lines shown at once
	closed   bool
}

type keyGroup struct {
	title string
	keys  []binding
}

func (r *root) newHelp() *help {
	h := &help{commands: r.console.Commands(), groups: []keyGroup{
		{"Anywhere", []binding{keyStop, keyForbid, r.keyLeave(), keySave, keyTabs, keyWhole, keyCopy, keyRedraw}},
		{"In a pane, or on an empty command line", []binding{keyFocus, r.keyPane(), keyOnePane, keyNextPane, keyGain, keyAlarm, keyHelp}},
		{"In a pane", []binding{keyPort, keyMode, keyPrompt}},
		{"At a prompt", r.console.AllKeys()},
	}}
	for _, p := range r.panes {
		h.groups = append(h.groups, keyGroup{p.Title(), p.Keys()})
	}
	return h
}

func (*help) Title() string  { return "Help" }
func (h *help) Closed() bool { return h.closed }

func (*help) Keys() []binding {
	return []binding{pane.Key("↑/↓", "scroll"), pane.Key("space", "next page"), pane.Key("esc", "close")}
}

func (h *help) Press(k tea.KeyMsg) tea.Cmd {
	switch k.String() {
	case "up":
		h.top--
	case "down":
		h.top++
	case "pgup":
		h.top -= h.page
	case "pgdown", " ":
		h.top += h.page
	default:
		h.closed = true
	}
	return nil
}

func (h *help) View(width, height int) []string {
	lines := h.lines(width)
	h.page, h.top = height, max(0, min(h.top, len(lines)-height))
	return lines[h.top:]
}

func (h *help) lines(width int) (lines []string) {
	const column, usageColumn = 26, 34
	for _, g := range h.groups {
		lines = append(lines, " "+theme.Title(g.title))
		row := ""
		for _, b := range g.keys {
			cell := "  " + theme.Strong(theme.Fit(b.Help().Key, max(6, theme.Width(b.Help().Key)))) + " " + b.Help().Desc
			cell = theme.Fit(cell, (theme.Width(cell)+column-1)/column*column)
			if row != "" && theme.Width(row+strings.TrimRight(cell, " ")) > width {
				lines, row = append(lines, row), ""
			}
			row += cell
		}
		lines = append(lines, row)
	}
	lines = append(lines, " "+theme.Title("Commands")+theme.Dim("  (any unique start will do)"))
	for _, c := range h.commands {
		usage := "  " + theme.Strong(strings.Join(append([]string{c.Name}, c.Aliases...), ", ")) + " " + c.Args
		if theme.Width(usage) >= usageColumn {
			lines, usage = append(lines, usage), ""
		}
		for _, line := range theme.Wrap(c.Help, width-usageColumn) {
			lines, usage = append(lines, theme.Fit(usage, usageColumn)+line), ""
		}
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	return lines
}
