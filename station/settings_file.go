package station

import (
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"slices"

	"markspace/config"
	"markspace/station/internal/audio"
	"markspace/station/internal/settings"
)

var errNoFile = errors.New("this station has no configuration file")

// Reload reads the configuration file again, and takes up what has changed in it, as Adjust does.
// Settings that the station was started with in place of the file's, and other unsaved changes, stay.
func (s *Station) Reload() error {
	if s.opt.ConfigPath == "" {
		return fmt.Errorf("%w, so there is nothing to read", errNoFile)
	}
	return s.change(s.group.Context(), func(l settings.Layers) (settings.Layers, error) {
		file, err := config.Load(s.opt.ConfigPath)
		if errors.Is(err, fs.ErrNotExist) && len(l.File.Differences(config.Default())) == 0 {
			return l, nil // there never was one
		}
		return l.Reloaded(file), err
	})
}

// storedSettings returns the defaults if the file is missing or cannot be read.
func (s *Station) storedSettings() config.Config {
	if stored, err := config.Load(s.opt.ConfigPath); err == nil {
		return stored
	}
	return config.Default()
}

// SaveConfig writes what has been adjusted since the start to the configuration file, keeping
// the file's comments, and returns the file's path. A port that the file lacks is written whole,
// with the callsign, unless it is a recording or a pipe, which the next start would not have.
func (s *Station) SaveConfig() (path string, err error) {
	if s.opt.ConfigPath == "" {
		return "", fmt.Errorf("%w, so nothing is saved", errNoFile)
	}
	if err := s.holdSettings(s.group.Context()); err == nil { // once it has stopped, nothing else changes them
		defer s.releaseSettings()
	}
	l, stored := s.layers.Load().Layers, s.storedSettings() // Save reports a file that cannot be read
	before, after := s.toSave(l, stored)
	if err := config.Save(s.opt.ConfigPath, before, after); err != nil {
		return "", err
	}
	// Edits that were made to the file meanwhile are left for Reload to find.
	l.File, l.Started = s.storedSettings().Merged(stored, l.File), l.Chosen
	s.publishSettings(l)
	return s.opt.ConfigPath, nil
}

// toSave returns the operator's change, with all else that the next start needs to make sense of it.
func (s *Station) toSave(l settings.Layers, stored config.Config) (before, after config.Config) {
	before, after = l.Started.Clone(), l.Chosen.Clone()
	for i, p := range s.ports.all()[:min(len(after.Ports), len(s.ports.all()))] {
		if p.running().Mode().Character && !p.running().IsWire() {
			after.Ports[i].Line.Radio = true // or the next start would take a VOX radio for a wire
		}
	}
	known := len(stored.Ports)
	flagged := min(len(before.Ports), len(after.Ports)) // those from known up to here came from flags
	switch {
	case known >= flagged:
	case slices.ContainsFunc(after.Ports[known:flagged], isPassing):
		before.Ports, after.Ports = before.Ports[:known], after.Ports[:known]
	case s.aprs.digipeater.Check(new(stored.Merged(before, after))) != nil: // a route needs these ports
		before.Ports = before.Ports[:known]
	}
	addsPorts := known < len(after.Ports) && !reflect.DeepEqual(before.Ports[min(known, len(before.Ports)):], after.Ports[known:])
	if addsPorts && stored.Call.IsZero() || s.aprs.igate.Check(new(stored.Merged(before, after))) != nil {
		before.Call = stored.Call
	}
	return before, after
}

func isPassing(p config.Port) bool {
	input := audio.KindOf(p.Input)
	return input == audio.File || input == audio.Pipe || p.Output != "" && !IsSoundCard(p.Output)
}
