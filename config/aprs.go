package config

import (
	"fmt"
	"slices"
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

	Beacon       Beacon        `toml:"beacon"`
	ExtraBeacons []ExtraBeacon `toml:"extra_beacon"`
	Objects      []Object      `toml:"object"`
	TextBeacon   TextBeacon    `toml:"text_beacon"`
	Identify     Identify      `toml:"identify"`
	Messages     Messages      `toml:"messages"`
	Digipeater   Digipeater    `toml:"digipeater"`
	IGate        IGate         `toml:"igate"`
}

// Beacon is the report of our own position.
type Beacon struct {
	Enabled    bool    `toml:"enabled"`
	Interval   Seconds `toml:"interval_s"` // with SmartBeaconing, when at rest
	Comment    string  `toml:"comment"`
	Compressed bool    `toml:"compressed"`
	Ambiguity  int     `toml:"ambiguity"` // digits left out, 0 to 4
	Delivery
	Smart SmartBeacon `toml:"smart"`
}

// Delivery is where and when a beacon goes out.
type Delivery struct {
	Port     int        `toml:"port"`     // from 1; 0 for that of APRS
	Internet bool       `toml:"internet"` // to APRS-IS, and not on the air
	Path     *ax25.Path `toml:"path"`     // nil for that of APRS
	Delay    Seconds    `toml:"delay_s"`  // before the first; 0 for the usual
	Slot     Seconds    `toml:"slot_s"`   // past the hour, from which the intervals count; 0 for none
}

// ExtraBeacon is a further report of our position, or else a fixed Text, or else the IGate's Statistics.
type ExtraBeacon struct {
	Delivery
	Interval Seconds   `toml:"interval_s"` // 0 for the beacon's
	To       ax25.Addr `toml:"to"`         // zero for this program's own destination

	Position   aprs.LatLon `toml:"position"` // zero for the station's, with its altitude
	AltitudeM  *float64    `toml:"altitude_m"`
	Symbol     aprs.Symbol `toml:"symbol"` // zero for the station's
	Comment    string      `toml:"comment"`
	Compressed bool        `toml:"compressed"`
	Ambiguity  int         `toml:"ambiguity"`
	Messaging  bool        `toml:"messaging"`

	Text       string `toml:"text"` // the whole information field
	Statistics bool   `toml:"statistics"`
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
	Name      string      `toml:"name"`
	Position  aprs.LatLon `toml:"position"`
	Symbol    aprs.Symbol `toml:"symbol"` // zero for a red dot
	Comment   string      `toml:"comment"`
	Interval  Seconds     `toml:"interval_s"` // 0 for the beacon's
	Killed    bool        `toml:"killed"`     // tells other stations to take it off their maps
	Permanent bool        `toml:"permanent"`  // stamped 111111z, and not with the time
	Delivery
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
	Internet    bool `toml:"internet"` // new conversations go by APRS-IS; this implies IGate.Messages
	Queries     bool `toml:"queries"`  // those directed to us are answered

	Groups  string `toml:"groups"`  // addressees that many read and nobody acknowledges, with commas between
	Replies string `toml:"replies"` // ready answers, with semicolons between
}

// IsGroup reports whether an addressee is one of the Groups.
func (m Messages) IsGroup(to string) bool {
	return slices.ContainsFunc(splitList(m.Groups, ","), func(group string) bool { return strings.EqualFold(group, to) })
}

// ReplyList returns the Replies.
func (m Messages) ReplyList() []string { return splitList(m.Replies, ";") }

func splitList(list, between string) (items []string) {
	for item := range strings.SplitSeq(list, between) {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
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
		Messages:   Messages{Acknowledge: true, Bell: true, Groups: "ALL,CQ,QST", Replies: "Roger; On my way; Stand by; Say again; Where are you?"},
		Digipeater: Digipeater{Generic: []string{"WIDE1", "WIDE2"}, Connected: true},
		IGate:      IGate{Server: defaultIGateServer, NearbyHops: 1, PerMinute: 6, PerFiveMinutes: 10},
	}
}

// InternetMessages reports whether our own messages may come and go by APRS-IS.
func (c Config) InternetMessages() bool {
	return c.APRS.IGate.Enabled && (c.APRS.IGate.Messages || c.APRS.Messages.Internet || len(c.Ports) == 0)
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
