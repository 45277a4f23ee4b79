package station

import (
	"fmt"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/beacon"
)

// transmitted follows every transmission, and comes before the Done of what it carried.
func (a *APRS) transmitted(port int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.identifier.Transmitted(time.Now(), port)
}

func (a *APRS) tickIdentifier(now time.Time) {
	a.mu.Lock()
	ports := a.identifier.Tick(now)
	a.mu.Unlock()
	for _, port := range ports {
		done := func(err error) {
			a.mu.Lock()
			a.identifier.Done(port)
			a.mu.Unlock()
			if err != nil {
				a.station.notify(air.Warning, fmt.Sprintf("Port %d did not identify: %v.", port, err))
			}
		}
		if a.settings().APRS.Identify == config.IdentifyOff {
			done(nil)
		} else if err := a.identify(port, done); err != nil {
			done(err)
		}
	}
}

// identify falls back on a UI frame where Morse cannot be sent, as through a hardware TNC.
func (a *APRS) identify(port int, done func(error)) error {
	cfg := a.settings()
	if cfg.APRS.Identify == config.IdentifyMorse && a.station.ports[port-1].sendMorse("DE "+cfg.Call.Call, done) == nil {
		return nil
	}
	return a.station.send(beacon.Identification(cfg.Call), air.Outgoing{Port: port, Done: done})
}
