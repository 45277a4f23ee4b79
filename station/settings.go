package station

import (
	"errors"
	"reflect"
	"slices"

	"markspace/ax25"
	"markspace/config"
)

// Config returns a copy of the settings in force.
func (s *Station) Config() config.Config { return s.config.Load().Clone() }

// Adjust changes settings while the station runs. If the result is not valid, or needs a restart
// (devices, PTT, servers), nothing changes. The change lasts until Close unless SaveConfig is called.
func (s *Station) Adjust(change func(*config.Config)) error {
	s.adjusting.Lock()
	defer s.adjusting.Unlock()
	err := s.adjust(change)
	s.unsaved.Store(s.opt.ConfigPath != "" && !reflect.DeepEqual(*s.config.Load(), s.saved))
	return err
}

// adjusted returns the settings after a change, or why the running station cannot take them.
func (s *Station) adjusted(change func(*config.Config)) (config.Config, error) {
	old, next := s.config.Load(), s.Config()
	change(&next)
	if len(next.Ports) != len(old.Ports) || next.KISS != old.KISS || next.AGW != old.AGW || next.Journal != old.Journal {
		return next, errors.New("ports, servers and the journal change only at a restart: edit the configuration file")
	}
	if err := next.Validate(); err != nil {
		return next, err
	}
	for i, p := range s.ports {
		if err := p.radio.Check(next.Ports[i]); err != nil {
			return next, err
		}
	}
	return next, nil
}

func (s *Station) adjust(change func(*config.Config)) error {
	old := s.config.Load()
	next, err := s.adjusted(change)
	if err != nil {
		return err
	}
	s.config.Store(&next)
	for i, p := range s.ports {
		if next.Ports[i] != old.Ports[i] {
			p.radio.Apply(next.Ports[i])
		}
	}
	if next.Call != old.Call {
		s.adviseOnCall(next)
	}
	s.aprs.followSettings()
	return nil
}

// adjustForClient is Port.Adjust for a KISS client, whose wishes SaveConfig leaves out of the file.
func (s *Station) adjustForClient(number int, change func(*config.Port)) error {
	if _, err := s.Port(number); err != nil {
		return err
	}
	s.adjusting.Lock()
	defer s.adjusting.Unlock()
	err := s.adjust(func(c *config.Config) { change(&c.Ports[number-1]) })
	if err == nil {
		change(&s.saved.Ports[number-1])
	}
	return err
}

// SaveConfig writes what has been adjusted since the start to the configuration file, keeping
// the file's comments, and returns the file's path. A port that the file lacks is written whole,
// with the callsign, unless it is a recording or a pipe, which the next start would not have.
func (s *Station) SaveConfig() (path string, err error) {
	if s.opt.ConfigPath == "" {
		return "", errors.New("this station has no configuration file, so nothing is saved")
	}
	s.adjusting.Lock()
	defer s.adjusting.Unlock()
	now := s.Config()
	before, after := s.saved.Clone(), now.Clone()
	for i, p := range s.ports {
		if p.radio.Mode().Character && !p.Status().Wire {
			after.Ports[i].Line.Radio = true // or the next start would take a VOX radio for a wire
		}
	}
	stored, _ := config.Load(s.opt.ConfigPath) // Save reports a file that cannot be read
	if known := len(stored.Ports); known < len(after.Ports) {
		if slices.ContainsFunc(after.Ports[known:], isPassing) {
			before.Ports, after.Ports = before.Ports[:known], after.Ports[:known]
		} else if stored.Call.IsZero() && !slices.Equal(before.Ports[known:], after.Ports[known:]) {
			before.Call = stored.Call
		}
	}
	if err := config.Save(s.opt.ConfigPath, before, after); err != nil {
		return "", err
	}
	s.saved = now
	s.unsaved.Store(false)
	return s.opt.ConfigPath, nil
}

func isPassing(p config.Port) bool {
	return p.Input != "" && !IsSoundCard(p.Input) || p.Output != "" && !IsSoundCard(p.Output)
}

// Callsign returns the station's callsign, which is zero if it only listens.
func (s *Station) Callsign() ax25.Addr { return s.config.Load().Call }
