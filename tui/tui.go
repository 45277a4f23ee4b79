// Package tui is the terminal screen: a Bubble Tea program over a running station. The root routes
// keys and lays out panes; no protocol logic lives here. It may import every other package.
package tui

import (
	"context"
	"errors"

	"markspace/station"
	"markspace/tui/internal/terminal"
)

// Run shows the station until the operator quits, ctx ends or the station stops. It leaves the
// terminal as it found it, and the station running.
func Run(ctx context.Context, st *station.Station) error {
	if len(st.Status().Ports) == 0 {
		return errors.New("the screen needs a station with a port")
	}
	events := st.Subscribe()
	defer events.Close()
	r := newRoot(st, events)
	r.piped = !terminal.InputIsKeyboard()
	defer r.console.Close()
	return terminal.Run(ctx, r)
}
