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

func (m *model) echoesOf(e *entry) []station.Echo {
	for _, echoes := range m.env.Echoes {
		if echoes.At.Equal(e.At) && bytes.Equal(echoes.Raw, e.Raw) {
			return echoes.By
		}
	}
	return nil
}
