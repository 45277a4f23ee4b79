package station

import (
	"time"

	"markspace/config"
	"markspace/station/control"
)

func (s *Station) gpsState() control.GPSState {
	fix, fresh := s.aprs.gps.Fix(time.Now())
	switch {
	case s.config.Load().APRS.GPS == "":
		return ""
	case !fresh:
		return control.NoFix
	case fix.AltitudeM == nil:
		return control.Fix2D
	}
	return control.Fix3D
}

// beaconCache works out when our position is next sent once a second, and again when the settings
// change, since that builds the frame of every beacon.
type beaconCache struct {
	at       time.Time
	settings *config.Config
	next     *control.NextBeacon
}

func (c *beaconCache) of(s *Station) *control.NextBeacon {
	if settings := s.config.Load(); settings != c.settings || time.Since(c.at) >= time.Second {
		*c = beaconCache{at: time.Now(), settings: settings}
		beacons, _ := s.aprs.beacons.Beacons(c.at)
		if own := beacons[0]; own.Enabled {
			c.next = &control.NextBeacon{Wait: own.Wait, Held: own.Problem != nil}
		}
	}
	return c.next
}
