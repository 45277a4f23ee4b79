package station

import (
	"context"
	"fmt"
	"slices"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/settings"
)

// Config returns a copy of the settings in force.
func (s *Station) Config() config.Config { return s.config.Load().Clone() }

// Callsign returns the station's callsign, which is zero if it only listens.
func (s *Station) Callsign() ax25.Addr { return s.config.Load().Call }

// Get returns a setting in force by its dotted name, as config.Config.Get does.
func (s *Station) Get(key string) (string, error) { return s.config.Load().Get(key) }

// Set is Adjust for one setting, given as config.Config.Set takes it. It refuses to change a
// service, since it carries out what a client asks.
func (s *Station) Set(key, value string) error {
	return s.change(s.group.Context(), func(l settings.Layers) (settings.Layers, error) { return l.Set(key, value) })
}

// Adjust changes settings while the station runs. Only the parts concerned restart, which for a
// port's devices can take a few seconds. If the result is not valid, or cannot be made to work, the
// old settings stay. The change is lost at Close unless SaveConfig is called.
func (s *Station) Adjust(change func(*config.Config)) error {
	return s.change(s.group.Context(), func(l settings.Layers) (settings.Layers, error) { return l.Adjusted(change), nil })
}

// adjustForClient is Port.Adjust for a KISS client, whose wishes SaveConfig leaves out of the file.
func (s *Station) adjustForClient(ctx context.Context, number int, change func(*config.Port)) error {
	return s.change(ctx, func(l settings.Layers) (settings.Layers, error) {
		if err := checkPortNumber(number, len(l.InForce.Ports)); err != nil {
			return l, err
		}
		return l.ByClient(func(c *config.Config) { change(&c.Ports[number-1]) }), nil
	})
}

// change takes up the layers that edit returns, or else leaves everything as it was.
func (s *Station) change(ctx context.Context, edit func(settings.Layers) (settings.Layers, error)) error {
	if err := s.holdSettings(ctx); err != nil {
		return err
	}
	defer s.releaseSettings()
	next, err := edit(s.layers.Load().Layers)
	if err != nil {
		return err
	}
	s.keepRadios(&next)
	if err := s.check(&next.InForce); err != nil {
		return err
	}
	old := s.config.Load()
	if err := s.apply(&next.InForce); err != nil {
		s.restore(old)
		return err
	}
	s.publishSettings(next)
	if next.InForce.Call != old.Call {
		s.adviseOnCall(&next.InForce)
	}
	return nil
}

// restore goes back to settings that were in force, after a change has failed part of the way.
func (s *Station) restore(old *config.Config) {
	s.ports.proven = true
	defer func() { s.ports.proven = false }()
	if err := s.apply(old); err != nil && s.group.Context().Err() == nil {
		s.notifier(NoticeSettings, 0)(air.Alarm, fmt.Sprintf("The old settings no longer work either: %v. Put that right, and reload.", err))
	}
}

// holdSettings waits for its turn to change the settings. It is a lock that can be given up on.
func (s *Station) holdSettings(ctx context.Context) error {
	select {
	case s.changing <- struct{}{}:
	case <-ctx.Done():
		return errStopping
	}
	if ctx.Err() != nil {
		s.releaseSettings()
		return errStopping
	}
	return nil
}

func (s *Station) releaseSettings() { <-s.changing }

// keepRadios sees that a port with a radio is not taken for a wire, with no callsign or watchdog,
// when it next starts in a character mode. Only clearing line.radio makes it one.
func (s *Station) keepRadios(next *settings.Layers) {
	*next = next.Adjusted(func(c *config.Config) {
		for i, settings := range c.Ports {
			was := s.ports.continuedBy(i, settings)
			if was == nil || was.IsWire() || was.Setup().Line.Radio {
				continue
			}
			mode, _ := modem.Lookup(settings.Mode) // check refuses an unknown one
			if mode.Character && !s.ports.staysAsItIs(i, settings) {
				c.Ports[i].Line.Radio = true
			}
		}
	})
}

// layers is the settings as last published, with what is too slow to work out at every poll.
type layers struct {
	settings.Layers
	unsaved []string
}

func (s *Station) publishSettings(l settings.Layers) {
	next := &layers{Layers: l}
	if s.opt.ConfigPath != "" {
		next.unsaved = l.Unsaved()
	}
	s.layers.Store(next)
	s.config.Store(&next.InForce)
	s.keepObjects(l)
}

func (s *Station) unsavedKeys() []string { return s.layers.Load().unsaved }

func (s *Station) settingList() []control.Setting { return s.layers.Load().List() }

func (s *Station) adviseOnCall(cfg *config.Config) {
	hasOutput := slices.ContainsFunc(cfg.Ports, func(p config.Port) bool {
		mode, _ := modem.Lookup(p.Mode) // a character mode may be on a wire, and says so itself
		return p.Output != "" && !mode.Character || p.TNC != ""
	})
	switch notify := s.notifier(NoticeSettings, 0); {
	case s.simulated:
	case cfg.Call.IsZero() && hasOutput:
		notify(air.Info, "No callsign is set, so the station only listens. Give one with --call, with mycall, or as call in the configuration.")
	case cfg.Call.Call == "N0CALL":
		notify(air.Warning, "N0CALL is a placeholder. Use your own callsign on the air.")
	}
}
