package control

import (
	"time"

	"markspace/config"
)

// SessionID names a session for as long as the station runs. The first is 1.
type SessionID int

// Session is a conversation that the station holds for its operator, whether or not a screen is
// attached: a connection, a net, or a port in a character mode.
type Session struct {
	ID       SessionID
	Name     string // the far station, or "port 2"
	Port     int
	Incoming bool  // the far station called us
	Link     *Link // nil unless it is a connection
	Net      bool  // its lines are UI frames, to and from the unproto address
	Charset  config.Charset
	Script   string // what a script that is running waits for, in words
	// Ended says why it is over, or is empty while it is open.
	Ended string
	// Transfer is the file on its way, or else the last one; nil if there has been none.
	Transfer *Transfer
}

// SessionText is what a session's scrollback has gained.
type SessionText struct {
	Session SessionID
	// Redrawn is how many of the last lines so far are to go before Lines is added. A prompt comes
	// again once its line has more, and the far station can draw over the last 24 lines.
	Redrawn int
	Lines   []Line
}

// Line is one line of a session. Its text is safe to print.
type Line struct {
	At    time.Time // when it began
	Voice Voice     // a line that we typed on is ours, though it may start with their prompt
	Text  string
	Runs  []Run // cover Text from its start; nil if it is all plain
}

// Run is a stretch of a line in one style.
type Run struct {
	Bytes int
	Style
}

// Style is how text looks. Its zero value is plain.
type Style struct {
	Ink, Paper               Colour `json:",omitzero"`
	Bold, Underline, Reverse bool   `json:",omitzero"`
	Ours                     bool   `json:",omitzero"` // we typed it
}

// Colour is 0 for the terminal's own, or else 1 more than a place in the usual palette of 256.
type Colour uint16

// Palette returns the colour at a place from 0 to 255.
func Palette(index int) Colour { return Colour(index + 1) }

// Voice is who wrote a line of a session.
type Voice string

// The voices.
const (
	Theirs Voice = "theirs"
	Ours   Voice = "ours"
	News   Voice = "news" // about the link itself
)

// MaxScrollback is how many lines of a session are kept.
const MaxScrollback = 2000
