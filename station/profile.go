package station

import (
	"fmt"
	"strings"

	"markspace/config"
)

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
	p, err := s.Port(number)
	if err != nil {
		return err
	}
	change := func(c *config.Config) { applyProfile(profile, c, &c.Ports[number-1]) }
	if _, err = s.adjusted(change); err == nil && profile.FrequencyMHz != 0 {
		err = p.retune(profile.FrequencyMHz)
	}
	if err != nil {
		return fmt.Errorf("profile %q: %w", profile.Name, err)
	}
	return s.Adjust(change)
}

// retune sees that nothing meant for the old frequency goes out on the new one.
func (p *Port) retune(megahertz float64) error {
	if p.station.links.manager.Count(p.number) > 0 {
		return fmt.Errorf("port %d has a connection, which cannot follow to another frequency: disconnect first", p.number)
	}
	return p.radio.SetFrequency(p.station.group.Context(), megahertz*1e6)
}

func applyProfile(profile config.Profile, c *config.Config, port *config.Port) {
	if profile.Mode != "" {
		port.Mode, port.TXMode = profile.Mode, ""
	}
	if profile.GainDB != nil {
		port.GainDB = *profile.GainDB
	}
	if profile.TXLevelDB != nil {
		port.TXLevelDB = *profile.TXLevelDB
	}
	if profile.Path != nil {
		c.APRS.Path = profile.Path
	}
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
