package beacon

import (
	"fmt"
	"time"

	"markspace/ax25/aprs"
)

// The most that a beacon can ask of a shared channel without drawing a warning.
const (
	politeInterval = 60 * time.Second
	politeHops     = 3
)

// Warnings lists the settings that are hard on a shared channel.
func (s Situation) Warnings() (warnings []string) {
	settings := s.Settings
	shortest := politeInterval
	if settings.Beacon.Enabled {
		shortest = min(shortest, settings.Beacon.Interval.Duration())
	}
	if smart := settings.Beacon.Smart; settings.Beacon.Enabled && s.smart() {
		shortest = min(shortest, smart.FastInterval.Duration(), smart.TurnInterval.Duration())
	}
	for _, object := range settings.Objects {
		shortest = min(shortest, s.objectInterval(object))
	}
	hops := aprs.Hops(settings.PathFor(s.HF))
	if text := settings.TextBeacon; text.Text != "" {
		shortest, hops = min(shortest, text.Interval.Duration()), max(hops, aprs.Hops(text.Path))
	}
	if shortest < politeInterval {
		warnings = append(warnings, fmt.Sprintf("A beacon every %.0f s crowds out other stations: use %.0f s or more.", shortest.Seconds(), politeInterval.Seconds()))
	}
	if hops > politeHops {
		warnings = append(warnings, fmt.Sprintf("A path of %d hops floods a wide area: use %d at most.", hops, politeHops))
	}
	return warnings
}
