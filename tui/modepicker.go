package tui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// modePicker lists the table of modes for the port in use.
type modePicker struct {
	pane.Base
	env    *pane.Env
	modes  []modem.Mode
	cursor int
	closed bool
}

func newModePicker(env *pane.Env) *modePicker {
	modes := modem.Modes()
	inUse := slices.IndexFunc(modes, func(m modem.Mode) bool { return m.Name == env.PortStatus().Mode })
	return &modePicker{env: env, modes: modes, cursor: max(0, inUse)}
}

func (p *modePicker) Title() string { return fmt.Sprintf("Mode of port %d", p.env.Port) }
func (p *modePicker) Closed() bool  { return p.closed }

func (*modePicker) Keys() []binding {
	return []binding{pane.Key("↑/↓", "choose"), pane.Key("enter", "use it"), pane.Key("esc", "close")}
}

func (p *modePicker) Press(k tea.KeyMsg) tea.Cmd {
	switch k.String() {
	case "up":
		p.cursor = (p.cursor + len(p.modes) - 1) % len(p.modes)
	case "down", "m":
		p.cursor = (p.cursor + 1) % len(p.modes)
	case "enter":
		p.closed = true
		return p.env.Do("mode " + p.modes[p.cursor].Name)
	default:
		p.closed = true
	}
	return nil
}

func (p *modePicker) View(_, height int) (lines []string) {
	from, to := theme.Window(len(p.modes), p.cursor, height)
	for i, m := range p.modes[from:to] {
		lines = append(lines, " "+theme.Choice(theme.Fit(m.Name, 19), from+i == p.cursor)+theme.Dim(m.Summary))
	}
	return lines
}
