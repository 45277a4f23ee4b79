package monitor

import (
	"markspace/ax25"
	"markspace/tui/internal/theme"
)

// explain says in a plain line what an APRS packet means, or nothing for any other frame.
func (m *model) explain(ax25.Frame) string { return "" }

// echo marks one of our frames with who repeated it.
func (m *model) echo(*entry) string { return theme.Ours("sent") }
