package station

import (
	"context"

	"markspace/modem"
	"markspace/station/internal/demo"
)

// StartDemo starts a station on simulated channels, with made-up neighbours. It uses no sound
// card, network or stored data.
func StartDemo(ctx context.Context) (*Station, error) {
	s := newStation(ctx, demo.Config(), Options{})
	s.simulated, s.isDemo = true, true
	return s.start(demo.NewWorld(s.group, func(port int) modem.Mode {
		modes, _ := modem.LookupList(s.config.Load().Ports[port-1].Mode) // Adjust lets in no unknown mode
		return modes[0]
	}))
}
