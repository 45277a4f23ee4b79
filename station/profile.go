package station

import (
	"cmp"
	"fmt"
	"strings"

	"markspace/config"
	"markspace/station/internal/port"
	"markspace/station/internal/settings"
)

// UseProfile switches a port to a named profile, and tunes its radio if the profile has a
// frequency or a rig mode. The port is the profile's own if it names one.
func (s *Station) UseProfile(name string, number int) error {
	profile, err := findProfile(s.config.Load().Profiles, name)
	if err != nil {
		return err
	}
	if profile.Port != 0 {
		number = profile.Port
	}
	err = s.change(s.group.Context(), func(l settings.Layers) (settings.Layers, error) {
		p, err := s.Port(number)
		if err = cmp.Or(err, checkPortNumber(number, len(l.InForce.Ports))); err != nil {
			return l, err
		}
		l = l.Adjusted(func(c *config.Config) { applyProfile(profile, c, &c.Ports[number-1]) })
		if profile.FrequencyMHz == 0 && profile.RigMode == "" || p.isSDR() {
			return l, nil
		}
		if err := s.check(&l.InForce); err != nil { // before the radio has moved
			return l, err
		}
		return l, p.Tune(profile.FrequencyMHz, profile.RigMode)
	})
	if err != nil {
		return fmt.Errorf("profile %q: %w", profile.Name, err)
	}
	return nil
}

// Tune sets the frequency and mode of the port's radio, which takes rigctld. The mode is Hamlib's name
// for it, such as FM or PKTUSB. What is zero stays as it is. Nothing meant for the old frequency goes
// out on the new one: waiting frames are dropped, and a port with a connection refuses.
// On a channel of an SDR it sets frequency_mhz.
func (p *Port) Tune(megahertz float64, rigMode string) error {
	if p.isSDR() {
		return p.Adjust(func(c *config.Port) { c.FrequencyMHz = cmp.Or(megahertz, c.FrequencyMHz) })
	}
	if p.station.links.manager.Count(p.number) > 0 {
		return fmt.Errorf("port %d has a connection, which cannot follow to another frequency: disconnect first", p.number)
	}
	return p.running().SetRig(p.station.group.Context(), port.Rig{Hz: megahertz * 1e6, Mode: rigMode})
}

// isSDR reports whether the port is tuned by its frequency_mhz.
func (p *Port) isSDR() bool {
	setup := p.running().Setup()
	return setup.FrequencyMHz != 0 && setup.Receive.IQ
}

func applyProfile(profile config.Profile, c *config.Config, port *config.Port) {
	if profile.Mode != "" {
		port.Mode, port.TXMode = profile.Mode, ""
	}
	if profile.FrequencyMHz != 0 && port.FrequencyMHz != 0 {
		port.FrequencyMHz = profile.FrequencyMHz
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
