package console

import (
	"fmt"
	"io"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/station"
)

// terminal is a port in a character mode, as a link.
type terminal struct {
	io.ReadWriteCloser
	port    *station.Port
	refused func(why string)
}

// Write reports text that cannot be sent, and keeps the terminal open for more.
func (t *terminal) Write(data []byte) (int, error) {
	if _, err := t.ReadWriteCloser.Write(data); err != nil {
		t.refused(err.Error())
	}
	return len(data), nil
}

// Disconnect hangs up any call. The tab stays for as long as the port is in a character mode.
func (t *terminal) Disconnect() { t.port.Stop() }

func (t *terminal) summary() string {
	p := t.port.Status()
	if p.Wire {
		p.Mode += "  wire"
	}
	if p.Busy {
		return p.Mode + "  carrier"
	}
	return p.Mode + "  no carrier"
}

// openTerminals gives a tab to each port in a character mode that has none.
func (c *Console) openTerminals() tea.Cmd {
	var cmds []tea.Cmd
	for _, p := range c.env.Status.Ports {
		if mode, err := modem.Lookup(p.Mode); err != nil || !mode.Character {
			continue
		}
		name := fmt.Sprintf("port %d", p.Number)
		if slices.ContainsFunc(c.sessions, func(s *session) bool { return s.name == name && !s.view.ended }) {
			continue
		}
		port, _ := c.env.Station.Port(p.Number) // it has a status
		line, err := port.Terminal()
		if err != nil { // the mode has changed again
			continue
		}
		t := &terminal{ReadWriteCloser: line, port: port}
		s := c.open(name, t)
		t.refused = s.news
		s.news("this port carries characters. Esc gives it the keyboard, for text or AT commands")
		if p.Wire && p.Output != "" {
			s.news("it is taken for a wire, with no callsign or watchdog. If a radio is connected, start with --radio")
		}
		if c.prompt == toCommand {
			c.current, c.showing = s, true
		}
		cmds = append(cmds, s.run(nil))
	}
	return tea.Batch(cmds...)
}
