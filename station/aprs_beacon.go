package station

import (
	"time"

	"markspace/ax25/aprs"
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
	ExtraBeacon    = beacon.Extra
	BulletinBeacon = beacon.Bulletin
)

// BeaconStatus is what the station sends by itself, and whether it is getting out.
type BeaconStatus struct {
	Beacons  []Beacon // the position beacon, enabled or not; then the objects, the text beacon and the extra ones
	Symbol   aprs.Symbol
	Warnings []string     // of settings that are hard on the channel
	Sent     []SentPacket // the latest first
	Unheard  int          // packets in a row that no digipeater was heard to repeat
	Causes   []string     // the likely reasons, once Unheard is worrying
}

// Beacons returns the beacons as they would go out now.
func (a *APRS) Beacons() BeaconStatus {
	now := time.Now()
	beacons, situation := a.beacons.Beacons(now)
	status := BeaconStatus{
		Beacons: beacons, Symbol: beacon.Symbol(situation.Settings), Warnings: situation.Warnings(),
		Sent: a.echoes.Recent(recentSent), Unheard: a.echoes.Unheard(now),
	}
	if status.Unheard >= echo.Worrying {
		status.Causes = echo.Causes()
	}
	return status
}

// SendBeacon sends our position now, even if the beacon is off, and starts its interval again.
// It refuses within ten seconds of any other beacon.
func (a *APRS) SendBeacon() error { return a.beacons.SendPosition(time.Now()) }
