package settings

import (
	"slices"

	"markspace/station/control"
	"markspace/tui/internal/theme"
)

const (
	sourceWidth = len("unsaved ")
	valueWidth  = 36 // at most; what is left then holds the meaning
)

func (m *model) View(width, height int) []string {
	shown, cursor := m.list()
	var top, bottom []string
	if m.searching {
		top = []string{theme.Title(" search: ") + m.search.View(width-len(" search: "))}
	} else if m.search.Value() != "" {
		top = []string{theme.Warn(" search: " + m.search.Value())}
	}
	if len(shown) == 0 && top != nil {
		top = append(top, theme.Dim(" No setting has those words."))
	} else if room := min(2, (height-len(top)-2)/2); len(shown) > 0 && room > 0 {
		bottom = theme.Details(shown[cursor].Key, shown[cursor].Meaning, cursor, len(shown), width, room)
	}
	m.page = max(0, height-len(top)-len(bottom))
	rows, keyWidth := make([]string, m.page), 0
	for _, s := range m.env.Settings {
		keyWidth = max(keyWidth, min(len(s.Key), width/2))
	}
	from, to := theme.Window(len(shown), cursor, m.page)
	for i := from; i < to; i++ {
		rows[i-from] = m.row(shown[i], i == cursor, keyWidth, width)
	}
	lines := slices.Concat(top, rows, bottom)
	return lines[:max(0, min(len(lines), height))]
}

func (m *model) row(s control.Setting, selected bool, keyWidth, width int) string {
	line := theme.Choice(theme.Fit(s.Key, keyWidth), selected) + " "
	room := width - theme.Width(line)
	if m.editor != nil && s.Key == m.selected {
		return line + theme.Title("= ") + m.editor.View(room-2)
	}
	valueInk, sourceInk := theme.Plain, theme.Plain
	switch s.Source {
	case control.FromDefault:
		valueInk, sourceInk = theme.Dim, theme.Dim
	case control.FromOperator:
		sourceInk = theme.Warn
	}
	line += theme.Fit(valueInk(control.Safe(s.Value)), min(valueWidth, room-sourceWidth-1)) + " " + theme.Fit(sourceInk(sourceName(s.Source)), sourceWidth)
	if room-valueWidth-sourceWidth >= valueWidth/2 {
		line += theme.Dim(s.Meaning)
	}
	return line
}

func sourceName(source control.Source) string {
	if source == control.FromOperator {
		return "unsaved"
	}
	return string(source)
}
