package control

import (
	"cmp"
	"fmt"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/advice"
	"markspace/station/internal/air"
	"markspace/station/internal/beacon"
	"markspace/station/internal/echo"
	"markspace/station/internal/igate"
	"markspace/station/internal/port"
)

// Status is the station at a glance.
type Status struct {
	Started time.Time
	Call    ax25.Addr
	Here    aprs.LatLon // zero if it is not known
	GPS     GPSState
	Beacon  *NextBeacon // nil if our position is not sent

	Ports    []Port
	Sessions []Session // those that are open, and the last few that have ended
	Links    []Link    // every connection, also those of AGWPE clients and Go programs

	KISSClients, AGWClients int
	DroppedForClients       int // frames that a client was too slow to take

	Heard        int // entries on the heard list
	Arrived      int // messages for us since the start
	Unread       int
	Digipeated   int
	GatedToRadio int
	IGate        igate.Status
	Relayed      []RelayCount // by way, and then the commonest first

	Mailbox Mailbox

	TransmitForbidden bool
	Unsaved           []string // keys of the settings that the operator has changed and not saved
	Simulated         bool     // this is the demo
	Stores            bool     // it has a folder for stored data
}

// GPSState is how well the GPS knows where we are. It is empty if none is set.
type GPSState string

// The states.
const (
	NoFix GPSState = "no fix"
	Fix2D GPSState = "2D"
	Fix3D GPSState = "3D" // with a height
)

// NextBeacon is when our position goes out.
type NextBeacon struct {
	Wait time.Duration
	Held bool // something keeps it off the air
}

// TargetLevelDB is the level, in dBFS after the gain, at which packets are best received.
const TargetLevelDB = advice.TargetDB

// Port is one port's gauges and lights, and the verdict on its recent audio.
type Port struct {
	port.Status
	Findings []advice.Finding // the most pressing first
	// BestGainDB brings the latest packets to the best level. It is nil until one has been heard.
	BestGainDB *float64
	// FrequencyHz and RigMode are as rigctld last gave them, or zero. The first is also an SDR's channel.
	FrequencyHz float64
	RigMode     string
}

// Summary gives the port's devices, counts and fault, in lines that are safe to print.
func (p Port) Summary() string {
	text := Safe(fmt.Sprintf("Port %d %s: in %s, out %s", p.Number, cmp.Or(p.Modes, p.Mode), cmp.Or(p.Input, "none"), cmp.Or(p.Output, "none")))
	text += fmt.Sprintf("\n  %d heard, %d missed, %d sent, %d queued, %d dropped, %d samples lost",
		p.Heard, p.Missed, p.Sent, p.Queued, p.DroppedFrames, p.DroppedSamples)
	if p.Fault != "" {
		text += "\n  " + Safe(p.Fault)
	}
	return text
}

// Link is one AX.25 connection.
type Link struct {
	Port           int
	Local, Remote  string
	State          LinkState
	Version        string // "2.0" or "2.2"
	PeerBusy       bool
	Unacknowledged int // frames
	Retries        int
	RoundTrip      time.Duration
}

// Summary gives the state, and whatever of the rest is worth saying.
func (l Link) Summary() string {
	text := string(l.State)
	if l.State == Failed || l.State == Disconnected {
		return text
	}
	if l.PeerBusy {
		text += "  peer busy"
	}
	if l.Unacknowledged > 0 {
		text += fmt.Sprintf("  %d unacknowledged", l.Unacknowledged)
	}
	if l.Retries > 0 {
		text += fmt.Sprintf("  retry %d", l.Retries)
	}
	if l.RoundTrip > 0 {
		text += fmt.Sprintf("  round trip %.1f s", l.RoundTrip.Seconds())
	}
	return text
}

// LinkState is how far a connection has come.
type LinkState string

// The states.
const (
	Calling       LinkState = "calling"
	Connected     LinkState = "connected"
	Disconnecting LinkState = "disconnecting"
	Disconnected  LinkState = "disconnected"
	Failed        LinkState = "failed"
)

// PortName returns "port 1", or "APRS-IS" for the number that stands for it.
func PortName(number int) string {
	if number == air.Internet {
		return "APRS-IS"
	}
	return fmt.Sprint("port ", number)
}

// Beacons is what the station sends by itself, and whether it is getting out.
type Beacons struct {
	Beacons  []Beacon // the position beacon, enabled or not; then the objects, the text beacon and the extra ones
	Symbol   aprs.Symbol
	Warnings []string // of settings that are hard on the channel
	Sent     []Sent   // the latest first
	Unheard  int      // packets in a row that no digipeater was heard to repeat
	Causes   []string // the likely reasons, once Unheard is worrying
}

// Beacon is one packet that is sent again and again.
type Beacon struct {
	Kind     beacon.Kind
	Name     string // of an object, or the number of an extra beacon
	Port     int    // from 1, or -1 for APRS-IS
	Enabled  bool
	Raw      []byte // the frame as it would go out now; empty if it cannot be built
	Problem  string // why it cannot go out
	Interval time.Duration
	Wait     time.Duration // until the next, if it is enabled and has no problem
}

// Sent is one UI frame of ours that has been on the air.
type Sent struct {
	At      time.Time
	Raw     []byte
	Echoes  []echo.Echo
	Unheard bool // it asked to be repeated, and no echo came in time
}
