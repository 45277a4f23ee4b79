package station

import (
	"fmt"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
	"markspace/station/internal/beacon"
	"markspace/station/internal/echo"
)

const recentSent = 50

type (
	// Beacon is one packet that is sent again and again. It has Kind, Name, Enabled, Frame, Interval,
	// Wait and Problem.
	Beacon = beacon.Beacon
	// BeaconKind is what a beacon carries.
	BeaconKind = beacon.Kind
	// SentPacket is one of our UI frames, with who repeated it. It has At, Frame, Echoes and Unheard.
	SentPacket = echo.Sent
)

// The kinds of beacon.
const (
	PositionBeacon = beacon.Position
	ObjectBeacon   = beacon.Object
	TextBeacon     = beacon.Text
)

// BeaconStatus is what the station sends by itself, and whether it is getting out.
type BeaconStatus struct {
	Beacons  []Beacon // the position beacon, enabled or not; then the objects and the text beacon
	Symbol   aprs.Symbol
	Warnings []string     // of settings that are hard on the channel
	Sent     []SentPacket // the latest first
	Unheard  int          // packets in a row that no digipeater was heard to repeat
	Causes   []string     // the likely reasons, once Unheard is worrying
}

// Beacons returns the beacons as they would go out now.
func (a *APRS) Beacons() BeaconStatus {
	now := time.Now()
	situation := a.beaconSituation(now)
	a.mu.Lock()
	defer a.mu.Unlock()
	status := BeaconStatus{
		Beacons: a.schedule.Beacons(now, situation), Symbol: beacon.Symbol(situation.Settings), Warnings: situation.Warnings(),
		Sent: a.echoes.Recent(recentSent), Unheard: a.echoes.Unheard(now),
	}
	if status.Unheard >= echo.Worrying {
		status.Causes = echo.Causes()
	}
	return status
}

// SendBeacon sends our position now, even if the beacon is off, and starts its interval again.
// It refuses within ten seconds of any other beacon.
func (a *APRS) SendBeacon() error {
	now := time.Now()
	situation := a.beaconSituation(now)
	own := situation.Beacons(now)[0]
	if own.Problem != nil {
		return own.Problem
	}
	a.mu.Lock()
	err := a.schedule.Force(now, own, situation)
	a.mu.Unlock()
	if err != nil {
		return err
	}
	return a.sendBeacon(own, situation.Settings.Port)
}

type beaconID struct {
	kind BeaconKind
	name string
}

// sendBeacon takes back an earlier copy that is still waiting, so that a channel that has been busy
// for minutes does not then get them all.
func (a *APRS) sendBeacon(b Beacon, port int) error {
	id, withdrawn := beaconID{b.Kind, b.Name}, make(chan struct{})
	a.mu.Lock()
	if earlier, waiting := a.queued[id]; waiting {
		close(earlier)
	}
	a.queued[id] = withdrawn
	a.mu.Unlock()
	done := func(error) {
		a.mu.Lock()
		defer a.mu.Unlock()
		if a.queued[id] == withdrawn {
			delete(a.queued, id)
		}
	}
	err := a.station.send(b.Frame, air.Outgoing{Port: port, Withdrawn: withdrawn, Done: done})
	if err != nil {
		done(err)
	}
	return err
}

func (a *APRS) beaconSituation(now time.Time) beacon.Situation {
	cfg := a.settings()
	situation := beacon.Situation{Call: cfg.Call, Settings: cfg.APRS, HF: a.station.isHF(cfg.APRS.Port), Barred: a.station.barred(cfg.APRS.Port)}
	if fix, fresh := a.gps.Fix(now); fresh {
		situation.Fix = &fix
	}
	return situation
}

func (a *APRS) tickBeacons(now time.Time) {
	situation := a.beaconSituation(now)
	a.mu.Lock()
	announce, due := a.schedule.Tick(now, situation)
	unheard, advised := a.echoes.Unheard(now), a.advised
	a.advised = unheard >= echo.Worrying
	a.mu.Unlock()

	for _, b := range announce {
		if b.Problem != nil {
			a.station.notify(air.Warning, fmt.Sprintf("A beacon is held up: %v.", b.Problem))
		} else {
			a.station.notify(air.Info, fmt.Sprintf("Beacon in %s: %s", roughly(b.Wait), ax25.Unescape(b.Frame.String())))
		}
	}
	if due != nil {
		if err := a.sendBeacon(*due, situation.Settings.Port); err != nil {
			a.station.notify(air.Warning, fmt.Sprintf("A beacon was not sent: %v.", err))
		}
	}
	if unheard >= echo.Worrying && !advised {
		a.station.notify(air.Warning, fmt.Sprintf("No digipeater repeated our last %d packets. Likely causes: %s", unheard, strings.Join(echo.Causes(), " ")))
	}
}

func roughly(d time.Duration) string {
	if d < 2*time.Minute {
		return fmt.Sprintf("%.0f s", d.Seconds())
	}
	return fmt.Sprintf("%.0f min", d.Minutes())
}
