// Package aprs reads, writes and explains the packets of the Automatic Packet Reporting System,
// after the APRS Protocol Reference 1.0.1 and its 1.1 and 1.2 addenda.
// Of this module it imports only ax25. It does no I/O, and never reads the clock.
//
// The strings of a Packet are bytes off the air, unchanged: pass them through ax25.Escape before
// they are shown. What Explain returns is already safe.
package aprs

import (
	"errors"
	"fmt"
	"time"
)

// Type is what a packet reports.
type Type string

// The types. A weather report that has a position is a TypeLocation or a TypeObject with Weather.
const (
	TypeLocation     Type = "location"
	TypeObject       Type = "object"
	TypeItem         Type = "item"
	TypeStatus       Type = "status"
	TypeWeather      Type = "wx"
	TypeTelemetry    Type = "telemetry"
	TypeDefinition   Type = "telemetry-definition"
	TypeMessage      Type = "message"
	TypeBulletin     Type = "bulletin"
	TypeQuery        Type = "query"
	TypeCapabilities Type = "capabilities"
)

// Format is how a position is written.
type Format string

// The formats. Frame writes the first three, and takes the zero Format as Plain.
const (
	Plain      Format = "uncompressed"
	Compressed Format = "compressed"
	MicE       Format = "mice"
	NMEA       Format = "nmea"
	Grid       Format = "grid"
)

// ErrNotAPRS is the error for a packet that does not try to be APRS, such as a plain-text beacon.
var ErrNotAPRS = errors.New("not APRS: it does not begin with an APRS data type")

// Packet is the meaning of one APRS packet. What the packet does not hold is nil or zero.
type Packet struct {
	// Source, Dest and Path are those of the innermost packet. They are text, since a station on
	// the internet need not have an AX.25 address.
	Source, Dest, Path string
	// Carriers are the stations that wrapped a third-party packet. The first one transmitted it.
	Carriers []string

	Type      Type
	Name      string // of an object or an item
	Killed    bool   // the object or item is withdrawn
	Messaging bool   // the sender says that it can take messages
	Time      *Timestamp
	Position  *Position
	Coverage  *Coverage
	Frequency *Frequency
	Weather   *Weather
	Telemetry *Telemetry
	Message   *Message // also of a bulletin, a telemetry definition or a directed query
	Activity  string   // Mic-E's fixed comment, such as "en route"
	Comment   string   // also the text of a status, a query or capabilities

	micEText string // the comment with the marks that name the radio
}

// Position is where something is, and how it moves.
type Position struct {
	LatLon    // with Ambiguity, the middle of the area
	Symbol    Symbol
	Format    Format
	Ambiguity int // digits left out, 0 to 4: to 0.1, 1, 10 or 60 minutes of arc
	Course    int // degrees from 1 to 360, which is north; 0 when unknown
	SpeedKmh  *float64
	AltitudeM *float64
}

// Coverage is how far a station reaches: from PHG, or a bare range.
type Coverage struct {
	RangeKm     float64
	PowerW      int
	HeightM     float64 // above the average terrain; 0 with a bare range
	GainDB      int
	Directivity int // degrees; 0 for all round
}

// Frequency is where a station listens for voice.
type Frequency struct {
	MHz       float64
	Tone      string  // as sent, such as "T100", "C088" or "D023"
	OffsetMHz float64 // 0 when not given
}

// Timestamp is a sender's own time. No format has every field.
type Timestamp struct {
	Month, Day           int // 0 when not given
	Hour, Minute, Second int
	Local                bool // the sender's time zone, not UTC
}

// Stamp returns t as a day, hour and minute in UTC.
func Stamp(t time.Time) *Timestamp {
	t = t.UTC()
	return &Timestamp{Day: t.Day(), Hour: t.Hour(), Minute: t.Minute()}
}

// String returns "23:45:17Z", "09 23:45Z" or "10-09 23:45Z". A local time has no Z.
func (t Timestamp) String() string {
	zone := "Z"
	if t.Local {
		zone = ""
	}
	switch {
	case t.Month != 0:
		return fmt.Sprintf("%02d-%02d %02d:%02d%s", t.Month, t.Day, t.Hour, t.Minute, zone)
	case t.Day != 0:
		return fmt.Sprintf("%02d %02d:%02d%s", t.Day, t.Hour, t.Minute, zone)
	}
	return fmt.Sprintf("%02d:%02d:%02d%s", t.Hour, t.Minute, t.Second, zone)
}

const timestampLen = 7

// parseTimestamp reads DDHHMMz, DDHHMM/, HHMMSSh or MMDDHHMM. A wrong clock does not spoil the
// rest of a packet, so a bad stamp is only nil.
func parseTimestamp(s string) *Timestamp {
	n, ok := digits(s[:6])
	if !ok {
		return nil
	}
	a, b, c := n/10000, n/100%100, n%100
	var t Timestamp
	switch minute, isMDHM := digits(s[6:]); {
	case s[6:] == "h":
		t = Timestamp{Hour: a, Minute: b, Second: c}
	case (s[6:] == "z" || s[6:] == "/") && a > 0:
		t = Timestamp{Day: a, Hour: b, Minute: c, Local: s[6] == '/'}
	case isMDHM && len(s) == 8 && a > 0 && b > 0:
		t = Timestamp{Month: a, Day: b, Hour: c, Minute: minute}
	default:
		return nil
	}
	if t.Month > 12 || t.Day > 31 || t.Hour > 23 || t.Minute > 59 || t.Second > 59 {
		return nil
	}
	return &t
}
