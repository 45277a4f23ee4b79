package tune

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/theme"
)

const menuWidth = 22

type item struct {
	title, about string
	do           func() tea.Cmd
}

// menu is a list of things to do, with what the chosen one is for beside it.
type menu struct {
	items  []item
	cursor int
}

func (m *menu) press(k tea.KeyMsg) tea.Cmd {
	if key.Matches(k, keyChoose) {
		return m.items[m.cursor].do()
	}
	m.cursor = moved(k, m.cursor, len(m.items))
	return nil
}

func (m *menu) view(width, height int) (lines []string) {
	const widestText = 70
	var about []string
	if width >= 2*menuWidth {
		about = theme.Wrap(m.items[m.cursor].about, min(width-menuWidth-2, widestText))
	}
	from, to := theme.Window(len(m.items), m.cursor, height)
	for y := range min(height, max(to-from, len(about))) {
		line := ""
		if i := from + y; i < to {
			line = theme.Choice(m.items[i].title, i == m.cursor)
		}
		if about != nil {
			line = theme.Fit(line, menuWidth) + theme.Dim("│ ")
		}
		if y < len(about) {
			line += about[y]
		}
		lines = append(lines, line)
	}
	return lines
}
