package station

import (
	"errors"
	"fmt"
	"strings"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/port"
)

// Config returns a copy of the settings in force.
func (s *Station) Config() config.Config { return s.config.Load().Clone() }

// Adjust changes settings while the station runs. If the result is not valid, or needs a restart
// (devices, PTT, servers), nothing changes. The change lasts until Close unless SaveConfig is called.
func (s *Station) Adjust(change func(*config.Config)) error {
	s.adjusting.Lock()
	defer s.adjusting.Unlock()
	old, next := s.config.Load(), s.Config()
	change(&next)
	if len(next.Ports) != len(old.Ports) || next.KISS != old.KISS || next.AGW != old.AGW || next.Journal != old.Journal {
		return errors.New("ports, servers and the journal change only at a restart: edit the configuration file")
	}
	if err := next.Validate(); err != nil {
		return err
	}
	for i, p := range s.ports {
		if err := p.Check(next.Ports[i]); err != nil {
			return err
		}
	}
	s.config.Store(&next)
	for i, p := range s.ports {
		if next.Ports[i] != old.Ports[i] {
			p.Apply(next.Ports[i])
		}
	}
	if next.Call != old.Call {
		s.adviseOnCall(next)
	}
	s.aprsAdjusted()
	return nil
}

// AdjustPort is Adjust for one port, counted from 1.
func (s *Station) AdjustPort(number int, change func(*config.Port)) error {
	if _, err := s.port(number); err != nil {
		return err
	}
	return s.Adjust(func(c *config.Config) { change(&c.Ports[number-1]) })
}

// SaveConfig writes what has been adjusted since the start to the configuration file, keeping
// the file's comments, and returns the file's path.
func (s *Station) SaveConfig() (path string, err error) {
	if s.opt.ConfigPath == "" {
		return "", errors.New("this station has no configuration file, so nothing is saved")
	}
	s.adjusting.Lock()
	defer s.adjusting.Unlock()
	now := s.Config()
	if err := config.Save(s.opt.ConfigPath, s.saved, now); err != nil {
		return "", err
	}
	s.saved = now
	return s.opt.ConfigPath, nil
}

// UseProfile switches a port to a named profile, and tunes its radio if the profile has a
// frequency. The port is the profile's own if it names one.
func (s *Station) UseProfile(name string, number int) error {
	profile, err := findProfile(s.config.Load().Profiles, name)
	if err != nil {
		return err
	}
	if profile.Port != 0 {
		number = profile.Port
	}
	p, err := s.port(number)
	if err != nil {
		return err
	}
	if profile.FrequencyMHz != 0 { // first, so that a failure leaves the old profile whole
		if err := p.SetFrequency(s.group.Context(), profile.FrequencyMHz*1e6); err != nil {
			return fmt.Errorf("profile %q: %w", profile.Name, err)
		}
	}
	return s.Adjust(func(c *config.Config) {
		settings := &c.Ports[number-1]
		if profile.Mode != "" {
			settings.Mode, settings.TXMode = profile.Mode, ""
		}
		if profile.GainDB != nil {
			settings.GainDB = *profile.GainDB
		}
		if profile.TXLevelDB != nil {
			settings.TXLevelDB = *profile.TXLevelDB
		}
		if profile.Path != nil {
			c.APRS.Path = profile.Path
		}
	})
}

func findProfile(profiles []config.Profile, name string) (config.Profile, error) {
	var names []string
	for _, p := range profiles {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	if len(names) == 0 {
		return config.Profile{}, fmt.Errorf("there is no profile %q: add a [[profile]] to the configuration file", name)
	}
	return config.Profile{}, fmt.Errorf("there is no profile %q: use one of %s", name, strings.Join(names, ", "))
}

func (s *Station) port(number int) (*port.Port, error) {
	if number < 1 || number > len(s.ports) {
		return nil, fmt.Errorf("there is no port %d: the station has %d", number, len(s.ports))
	}
	return s.ports[number-1], nil
}

// Call returns the station's callsign, which is zero if it only listens.
func (s *Station) Call() ax25.Addr { return s.config.Load().Call }
