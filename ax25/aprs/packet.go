package aprs

import "errors"

// Type is what a packet reports, and so which fields of a Packet are set.
type Type string

// The types, each with the fields that it always has. A weather report that has a position is a
// TypeLocation or a TypeObject with Weather. Later releases may add types.
const (
	TypeLocation     Type = "location"             // Position: the sender's own
	TypeObject       Type = "object"               // Name and Position
	TypeItem         Type = "item"                 // the same, with no time
	TypeStatus       Type = "status"               // Comment
	TypeWeather      Type = "wx"                   // Weather
	TypeTelemetry    Type = "telemetry"            // Telemetry
	TypeDefinition   Type = "telemetry-definition" // Message, for Definitions.Define
	TypeMessage      Type = "message"              // Message, which may be an answer to one
	TypeBulletin     Type = "bulletin"             // Message: for everyone, and never answered
	TypeQuery        Type = "query"                // Comment; and Message, if it is directed to one station
	TypeCapabilities Type = "capabilities"         // Comment
)

// Format is how a position is written.
type Format string

// The formats. Frame writes the first three, and takes any other Format as Plain.
const (
	Plain      Format = "uncompressed" // degrees and minutes in digits, to about 18 m
	Compressed Format = "compressed"   // base 91, to about 0.5 m
	MicE       Format = "mice"         // with the latitude in the destination address
	NMEA       Format = "nmea"         // a GPS receiver's own sentence
	Grid       Format = "grid"         // the middle of a Maidenhead square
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
	Name      string     // of an object or an item
	Killed    bool       // the object or item is withdrawn
	Messaging bool       // the sender says that it can take messages
	Time      *Timestamp // nil too if it cannot be a time
	Position  *Position
	Coverage  *Coverage
	Frequency *Frequency
	Weather   *Weather
	Telemetry *Telemetry
	Message   *Message // also of a bulletin, a telemetry definition or a directed query
	Activity  string   // Mic-E's fixed comment, such as "en route" or "EMERGENCY"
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
	AltitudeM *float64 // above sea level
}

// Coverage is how far a station reaches: from PHG (power, height and gain), or a bare range.
type Coverage struct {
	RangeKm     float64 // as sent, or worked out from the rest
	PowerW      int
	HeightM     float64 // above the average terrain; 0 with a bare range
	GainDB      int
	Directivity int // degrees; 0 for all round
}

// Frequency is where a station listens for voice.
type Frequency struct {
	MHz       float64
	Tone      string  // as sent, such as "T100", "C088", "D023", or "1750" for a tone burst
	OffsetMHz float64 // of a repeater's input; 0 when not given
}
