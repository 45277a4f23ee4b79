package tui

import (
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/modem"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// modePicker lists the table of modes for the port in use.
type modePicker struct {
	env    *pane.Env
	modes  []modem.Mode
	cursor int
}

func newModePicker(env *pane.Env) *modePicker {
	modes := modem.Modes()
	inUse := slices.IndexFunc(modes, func(m modem.Mode) bool { return m.Name == env.PortStatus().Mode })
	return &modePicker{env, modes, max(0, inUse)}
}

func (p *modePicker) title() string { return fmt.Sprintf("Mode of port %d", p.env.Port) }

func (*modePicker) hints() []binding {
	return []binding{pane.Key("↑/↓", "choose"), pane.Key("enter", "use it"), pane.Key("esc", "close")}
}

func (p *modePicker) press(k tea.KeyMsg) (closed bool, cmd tea.Cmd) {
	switch k.String() {
	case "up":
		p.cursor = (p.cursor + len(p.modes) - 1) % len(p.modes)
	case "down", "m":
		p.cursor = (p.cursor + 1) % len(p.modes)
	case "enter":
		return true, setMode(p.env, p.modes[p.cursor].Name)
	default:
		return true, nil
	}
	return false, nil
}

func (p *modePicker) view(_, height int) (lines []string) {
	from, to := theme.Window(len(p.modes), p.cursor, height)
	for i, m := range p.modes[from:to] {
		lines = append(lines, " "+theme.Choice(theme.Fit(m.Name, 19), from+i == p.cursor)+theme.Dim(m.Summary))
	}
	return lines
}

func setMode(env *pane.Env, name string) tea.Cmd {
	mode, err := modem.Lookup(name)
	if err == nil {
		err = env.Radio().Adjust(func(p *config.Port) { p.Mode, p.TXMode = mode.Name, "" })
	}
	return pane.Report(fmt.Sprintf("Port %d is now %s.", env.Port, mode.Name), err)
}
