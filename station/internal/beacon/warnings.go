package beacon

import (
	"fmt"
	"time"

	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

// The most that a beacon can ask of a shared channel without drawing a warning.
const (
	politeInterval = 60 * time.Second
	politeHops     = 3
)

// Warnings lists the settings that are hard on a shared channel.
func (s Situation) Warnings() (warnings []string) {
	shortest, hops := politeInterval, aprs.Hops(s.Settings.PathFor(s.HF))
	for _, b := range s.Beacons(time.Time{}) {
		if !b.Enabled || b.Port == air.Internet {
			continue
		}
		shortest, hops = min(shortest, b.Interval), max(hops, aprs.Hops(b.Frame.Path))
		if smart := s.Settings.Beacon.Smart; b.Kind == Position && s.smart() {
			shortest = min(shortest, s.Settings.Beacon.Interval.Duration(), smart.FastInterval.Duration(), smart.TurnInterval.Duration())
		}
	}
	if shortest < politeInterval {
		warnings = append(warnings, fmt.Sprintf("A beacon every %.0f s crowds out other stations: use %.0f s or more.", shortest.Seconds(), politeInterval.Seconds()))
	}
	if hops > politeHops {
		warnings = append(warnings, fmt.Sprintf("A path of %d hops floods a wide area: use %d at most.", hops, politeHops))
	}
	return warnings
}
