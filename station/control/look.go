package control

import (
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/echo"
	"markspace/station/internal/heard"
	"markspace/station/internal/messages"
	"markspace/station/internal/port"
	"markspace/station/internal/readings"
)

// Look asks what has changed since this client's last Look. Status always comes; the rest costs
// something, and comes only if it is asked for.
type Look struct {
	Events   bool // frames and notices; the first such Look starts them, with the last few
	Console  bool // the commands, the settings in force, the sessions' text, and echoes
	History  bool // once, before the first Events: the frames that came before them
	Heard    bool
	Map      bool // the map's files, and the stations' trails
	Readings bool // the history of weather and telemetry
	Messages bool
	Beacons  bool
	Verdicts bool // of the digipeater and the IGate
	Settings bool
	Mail     int // how many of the mailbox's latest messages are wanted
	Scope    int // the port whose latest audio is wanted
}

// Update is the answer to a Look. What is nil has not changed, or was not asked for.
type Update struct {
	Status Status

	History []air.Frame
	Events  []Event
	Missed  int // events lost since the last Look, because it was so long ago

	Commands []Usage
	Config   *config.Config
	Text     []SessionText
	Echoes   []Echoes
	Heard    *HeardNews
	Net      *Net // with Console or Heard
	Map      *Map
	Trails   []TrailNews
	Readings *readings.News
	Messages []messages.Message
	Beacons  *Beacons
	Verdicts []Verdict // the latest few hundred, the latest first
	Settings []Setting
	Mail     []Mail
	Scope    *Scope
}

// Event is one thing that happened. One field is set; ignore an event that has none that you know.
type Event struct {
	Frame  *air.Frame
	Notice *air.Notice
}

// HeardNews is how the heard list has changed.
type HeardNews struct {
	// Changed goes to the front of the list, in place of any entries for the same stations.
	Changed []*heard.Station
	// Gone names objects that have been killed. It applies before Changed, and may name more.
	Gone []string
	// Length is that of the whole list, whose oldest entries have gone if it would be longer.
	Length int
}

// Echoes is who has repeated one of our frames.
type Echoes struct {
	At  time.Time // the frame's
	Raw []byte
	By  []echo.Echo
}

// Setting is one key of the configuration as it stands.
type Setting struct {
	Key     string // dotted, with lists counted from 1: "port.1.txdelay_ms"
	Value   string // as the set command takes it
	Source  Source
	Meaning string
}

// Source is where a setting's value came from.
type Source string

// The sources. Each overrides those before it.
const (
	FromDefault  Source = "default"
	FromFile     Source = "file"
	FromFlag     Source = "flag"
	FromOperator Source = "operator" // and not yet saved
	FromClient   Source = "client"   // of the KISS server
)

// Scope is the latest 160 ms of a port's input, and its receiver's view of it.
type Scope struct {
	Port     int
	Samples  []float32 // full scale ±1, interleaved
	Rate     int       // Hz
	Channels int       // 2 for I/Q, otherwise 1
	Trace    modem.Trace
	Band     *Band // nil unless the port's channel is cut from wider I/Q
}

// Band is the newest I/Q of an SDR: Samples, Rate, CentreHz and LevelDB.
type Band = port.Band
