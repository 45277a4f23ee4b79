package monitor

import (
	"bytes"
	"fmt"
	"strings"

	"markspace/station"
	"markspace/tui/internal/theme"
)

// echo marks one of our frames with who repeated it, and if there is room how soon.
func (m *model) echo(e *entry, timed bool) string {
	var by []string
	for _, echo := range m.echoesOf(e) {
		name := echo.By.String()
		if timed {
			name += fmt.Sprintf(" in %.1f s", echo.After.Seconds())
		}
		by = append(by, name)
	}
	if len(by) == 0 {
		return theme.Ours("sent")
	}
	const named = 2
	if more := len(by) - named; more > 0 && !timed {
		by = append(by[:named], fmt.Sprintf("+%d", more))
	}
	return theme.Ours("sent, ") + theme.Good("repeated by "+strings.Join(by, ", ")+" ✓")
}

// briefEcho falls back on the copies, which are all that is known of a frame from an earlier run.
func (m *model) briefEcho(e *entry, width int) string {
	if width >= wide && len(m.echoesOf(e)) > 0 {
		return m.echo(e, false)
	}
	by := e.repeaters()
	if e.paths()[0].Used() > 0 && len(by) > 0 { // we were the digipeater
		by = by[1:]
	}
	switch len(by) {
	case 0:
		return theme.Ours("sent")
	case 1:
		return theme.Ours("sent ") + theme.Good("✓ "+by[0])
	}
	return theme.Ours("sent ") + theme.Good(fmt.Sprintf("✓ %s +%d", by[0], len(by)-1))
}

func (m *model) echoesOf(e *entry) []station.Echo {
	for _, echoes := range m.env.Echoes {
		if echoes.At.Equal(e.At) && bytes.Equal(echoes.Raw, e.Raw) {
			return echoes.By
		}
	}
	return nil
}
