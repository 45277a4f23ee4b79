package config

import (
	"fmt"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

// APRS is the settings of beacons, messages, the digipeater and the IGate.
type APRS struct {
	Position  aprs.LatLon `toml:"position"`
	AltitudeM *float64    `toml:"altitude_m"`
	GPS       string      `toml:"gps"`    // as ParseGPS reads it; beacons then never use Position
	Symbol    aprs.Symbol `toml:"symbol"` // zero for a house, or with a GPS a car
	Port      int         `toml:"port"`   // of beacons and new conversations, from 1
	Path      *ax25.Path  `toml:"path"`   // nil for the polite default, which PathFor gives
	Units     aprs.Units  `toml:"units"`
	Tocalls   string      `toml:"tocalls"` // empty for tocalls.yaml beside the configuration file

	Beacon     Beacon     `toml:"beacon"`
	Objects    []Object   `toml:"object"`
	TextBeacon TextBeacon `toml:"text_beacon"`
	Identify   Identify   `toml:"identify"`
	Messages   Messages   `toml:"messages"`
	Digipeater Digipeater `toml:"digipeater"`
	IGate      IGate      `toml:"igate"`
}

// Beacon is the report of our own position.
type Beacon struct {
	Enabled    bool        `toml:"enabled"`
	Interval   Seconds     `toml:"interval_s"` // with SmartBeaconing, when at rest
	Comment    string      `toml:"comment"`
	Compressed bool        `toml:"compressed"`
	Ambiguity  int         `toml:"ambiguity"` // digits left out, 0 to 4
	Smart      SmartBeacon `toml:"smart"`
}

// SmartBeacon is SmartBeaconing: more reports at speed, and one at each corner. It needs a GPS.
type SmartBeacon struct {
	Enabled      bool    `toml:"enabled"`
	SlowKmh      float64 `toml:"slow_kmh"` // below this the station is at rest
	FastKmh      float64 `toml:"fast_kmh"`
	FastInterval Seconds `toml:"fast_interval_s"`
	// A corner is a turn of more than TurnDegrees + TurnSlope/speed.
	TurnDegrees  float64 `toml:"turn_degrees"`
	TurnSlope    float64 `toml:"turn_slope_degree_kmh"`
	TurnInterval Seconds `toml:"turn_interval_s"` // the least between a report and the next corner's
}

// Object is a place that we put on other stations' maps.
type Object struct {
	Name     string      `toml:"name"`
	Position aprs.LatLon `toml:"position"`
	Symbol   aprs.Symbol `toml:"symbol"` // zero for a red dot
	Comment  string      `toml:"comment"`
	Interval Seconds     `toml:"interval_s"` // 0 for the beacon's
	Killed   bool        `toml:"killed"`     // tells other stations to take it off their maps
}

// TextBeacon is a line of plain text sent at an interval, as a TNC's BTEXT is.
type TextBeacon struct {
	Text     string    `toml:"text"` // empty for none
	To       ax25.Addr `toml:"to"`
	Path     ax25.Path `toml:"path"`
	Interval Seconds   `toml:"interval_s"`
}

// Identify is how a port gives our callsign for every ten minutes in which it has transmitted.
type Identify uint8

// The ways to identify.
const (
	IdentifyOff Identify = iota
	IdentifyUI
	IdentifyMorse
)

var identifyNames = [...]string{"off", "ui", "morse"}

func (i Identify) String() string { return identifyNames[min(i, IdentifyMorse)] }

// MarshalText returns the String form.
func (i Identify) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText reads "off", "ui" or "morse".
func (i *Identify) UnmarshalText(text []byte) error {
	for n, name := range identifyNames {
		if tidy(string(text)) == name {
			*i = Identify(n)
			return nil
		}
	}
	return fmt.Errorf("%q is not a way to identify: use off, ui or morse", text)
}

// Messages is what happens when a message for us arrives.
type Messages struct {
	Acknowledge bool `toml:"acknowledge"`
	Bell        bool `toml:"bell"`
}

// Digipeater is the repeating of other stations' frames.
type Digipeater struct {
	Enabled      bool        `toml:"enabled"`
	Aliases      []ax25.Addr `toml:"aliases"`
	Generic      []string    `toml:"generic"`      // "WIDE2" answers to WIDE2-1 through WIDE2-7
	FillInOnly   bool        `toml:"fill_in_only"` // of the generic hops, only WIDE1-1
	MaxHops      int         `toml:"max_hops"`     // in a packet's whole path; 0 for no limit
	ViscousDelay Seconds     `toml:"viscous_delay_s"`
	Connected    bool        `toml:"connected"` // also frames that are not APRS, by callsign or alias
	Routes       []Route     `toml:"route"`     // with none, each port repeats what it hears
}

// Route has the digipeater send on one port what it hears on another, or on the same.
type Route struct {
	From int `toml:"from"`
	To   int `toml:"to"`
}

// IGate is the gateway between the radio and APRS-IS.
type IGate struct {
	Enabled  bool   `toml:"enabled"`
	Server   string `toml:"server"`   // HOST[:PORT]
	Passcode *int   `toml:"passcode"` // nil for the one that belongs to our callsign

	Transmit       bool `toml:"transmit"`    // messages from the internet, for stations nearby
	NearbyHops     int  `toml:"nearby_hops"` // 0 for only those heard direct
	PerMinute      int  `toml:"max_per_minute"`
	PerFiveMinutes int  `toml:"max_per_5_minutes"`
}

// Address returns the server as net.Dial takes it.
func (g IGate) Address() (string, error) {
	address, err := dialAddress(g.Server, "14580")
	if err != nil || strings.TrimSpace(g.Server) == "" {
		return "", fmt.Errorf("%q is not an APRS-IS server: use HOST:PORT, such as %s", g.Server, defaultIGateServer)
	}
	return address, nil
}

const (
	defaultIGateServer    = "rotate.aprs2.net:14580"
	defaultBeaconInterval = 1800
)

func defaultAPRS() APRS {
	return APRS{
		Port: 1,
		Beacon: Beacon{Interval: defaultBeaconInterval, Smart: SmartBeacon{
			Enabled: true, SlowKmh: 5, FastKmh: 90, FastInterval: 180, TurnDegrees: 28, TurnSlope: 410, TurnInterval: 60,
		}},
		TextBeacon: TextBeacon{To: ax25.Addr{Call: "BEACON"}, Interval: defaultBeaconInterval},
		Messages:   Messages{Acknowledge: true, Bell: true},
		Digipeater: Digipeater{Generic: []string{"WIDE1", "WIDE2"}, Connected: true},
		IGate:      IGate{Server: defaultIGateServer, NearbyHops: 1, PerMinute: 6, PerFiveMinutes: 10},
	}
}

// PathFor returns the path of our packets on a port: Path if it is set, and otherwise none on HF,
// WIDE1-1,WIDE2-1 for a station with a GPS, and WIDE2-1 for a fixed one.
func (a APRS) PathFor(hf bool) ax25.Path {
	wide := func(name string) ax25.Hop { return ax25.Hop{Addr: ax25.Addr{Call: name, SSID: 1}} }
	switch {
	case a.Path != nil:
		return *a.Path
	case hf:
		return nil
	case a.GPS != "":
		return ax25.Path{wide("WIDE1"), wide("WIDE2")}
	}
	return ax25.Path{wide("WIDE2")}
}
