// Package tui is the terminal screen: a Bubble Tea program that is a client of a running station.
// The root routes keys and lays out panes; no protocol logic lives here. It may import every other package.
package tui

import (
	"context"
	"errors"
	"os"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/terminal"
)

// Run is a station's own screen, whose caller is taken to stop the station next: it asks before
// quitting would lose anything. It returns when the operator quits, ctx ends or the station stops,
// and leaves the terminal as it found it, and the station running.
func Run(ctx context.Context, st *station.Station) error {
	client := st.Attach()
	return errors.Join(show(ctx, newRoot(client, ownScreen)), client.Close())
}

// Attach shows a station that runs without this screen, until the operator quits or ctx ends. If
// the station is lost the screen stays and says so, and Attach returns that as an error.
// The caller closes the client.
func Attach(ctx context.Context, client control.Client) error {
	r := newRoot(client, attachedScreen)
	if err := show(ctx, r); err != nil || r.feed.lost == "" {
		return err
	}
	return errors.New(r.feed.lost)
}

func show(ctx context.Context, r *root) error {
	r.piped = !terminal.InputIsKeyboard()
	return terminal.Run(ctx, r)
}

// workingFolder is "" if the folder has been removed, which leaves file names to the station.
func workingFolder() string {
	folder, _ := os.Getwd()
	return folder
}
