package control

import "time"

// SessionID names a session for as long as the station runs. The first is 1.
type SessionID int

// Session is a conversation that the station holds for its operator, whether or not a screen is
// attached: a connection, or a port in a character mode.
type Session struct {
	ID       SessionID
	Name     string // the far station, or "port 2"
	Port     int
	Incoming bool  // the far station called us
	Link     *Link // nil for a port in a character mode
	// Ended says why it is over, or is empty while it is open.
	Ended string
	// Transfer is the file on its way, or else the last one; nil if there has been none.
	Transfer *Transfer
}

// SessionText is what a session's scrollback has gained.
type SessionText struct {
	Session SessionID
	Lines   []Line
	// Open is what the far station has sent since its last line end, such as a prompt.
	Open string
}

// Line is one line of a session. Its text is safe to print.
type Line struct {
	At     time.Time
	Voice  Voice
	Prompt string // what the far station had left on the line that we typed on
	Text   string
}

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
