package monitor

import (
	"fmt"
	"strings"

	"markspace/tui/internal/theme"
)

// echo marks one of our frames with who repeated it, and if there is room how soon.
func (m *model) echo(e *entry, timed bool) string {
	var by []string
	for _, echo := range m.env.Station.APRS().Echoes(e.Frame) {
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
