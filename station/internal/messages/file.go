package messages

import (
	"fmt"
	"path/filepath"
	"time"

	"markspace/station/internal/air"
)

// saveRetry is how often a failed save is tried again.
const saveRetry = 30 * time.Second

// file is where a Part keeps its messages, and how that is going.
type file struct {
	path     string // empty if nothing is stored
	version  int    // of the box as saved
	failedAt time.Time
	notify   air.Notify
}

func openFile(stateDir string, notify air.Notify) (*file, *Box) {
	f := &file{notify: notify}
	if stateDir == "" {
		return f, NewBox(time.Now())
	}
	path := filepath.Join(stateDir, FileName)
	box, mayReplace, err := Load(time.Now(), path)
	if mayReplace {
		f.path = path
	}
	if err != nil && mayReplace {
		notify(air.Warning, fmt.Sprintf("Earlier messages are not shown: %v.", err))
	} else if err != nil {
		notify(air.Warning, fmt.Sprintf("Messages last only until the station stops: %v.", err))
	}
	return f, box
}

func (f *file) mayTry(now time.Time) bool { return now.Sub(f.failedAt).Abs() >= saveRetry }

// tried notes how the saving of this version went, and tells the operator of a change.
func (f *file) tried(now time.Time, version int, err error) {
	switch failing := !f.failedAt.IsZero(); {
	case err != nil && !failing:
		f.notify(air.Warning, fmt.Sprintf("Messages cannot be saved (%v). Put that right, or they last only until the station stops.", err))
	case err == nil && failing:
		f.notify(air.Info, "Messages are being saved again.")
	}
	if err != nil {
		f.failedAt = now
	} else {
		f.version, f.failedAt = version, time.Time{}
	}
}
