package station

import (
	"context"
	"errors"

	"markspace/modem"
	"markspace/station/internal/demo"
)

// StartDemo starts a station on simulated channels, with made-up neighbours and a marathon. It uses no sound
// card, network or stored data.
func StartDemo(ctx context.Context) (*Station, error) {
	s := newStation(ctx, demo.Config(), Options{})
	s.simulated, s.isDemo = true, true
	_, err := s.start(demo.NewWorld(s.group, func(port int) modem.Mode {
		modes, _ := modem.LookupList(s.config.Load().Ports[port-1].Mode) // Adjust lets in no unknown mode
		return modes[0]
	}))
	if err != nil {
		return nil, err
	}
	s.aprs.net.Begin(demo.EventTitle)
	s.aprs.net.SetOverdue(demo.OverdueAfter)
	if err := errors.Join(s.aprs.atlas.Show(demo.Course()), s.aprs.net.Watch(demo.Trackers(), 0)); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}
