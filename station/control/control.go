// Package control is how a screen or a script works with a running station: plain values, and one
// Client that carries them, within the process or as JSON over the station's local socket.
// It may import config, modem, ax25 and the station's internal packages, but never the station.
package control

import (
	"strings"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/station/internal/advice"
	"markspace/station/internal/air"
	"markspace/station/internal/port"
)

// Client is one attachment to a station. It is safe for concurrent use.
type Client interface {
	// Ask never blocks, and its channel gets exactly one answer. Commands and typing take effect in
	// the order asked. A Look, and the commands that stop the transmitter, wait behind none of them.
	Ask(Request) <-chan Answer
	// Close detaches, and leaves the station and its sessions running.
	Close() error
}

// Request is one thing asked of the station. Exactly one field is set.
type Request struct {
	Command  *Command
	Complete *Command // asks for the words that could end its Line
	Type     *Typing
	Look     *Look
	Tile     *TileID // asks for a square of the map's streets; it waits behind no command
}

// Command is a line of the console, with what the operator has in front of them.
type Command struct {
	Line    string
	Port    int       // the port in use, from 1; 0 for the first
	Session SessionID // the session in front; 0 for the only one that is open
	// Folder is where a relative file name starts: the client's working folder, not the station's.
	Folder string
	// Agreed says that the operator has answered yes to the Question that this line raises.
	Agreed bool
	Frame  *air.Frame // the frame that is selected
}

// Typing is text for the far end of a session. Each line ends with "\n", and <0xNN> stands for any byte.
type Typing struct {
	Session SessionID
	Text    string
}

// Answer is the station's reply to one request. All its text is safe to print.
type Answer struct {
	// Error says why the request was refused, and what to do.
	Error string
	// Lost says that the client no longer has its station. Error says why.
	Lost bool

	Text string // for the operator; it may have several lines
	// Question says that nothing was done: ask the operator, and then send the command again as Agreed.
	Question string
	// Retype is a refused line to offer again, so that it need not be typed twice.
	Retype string
	// Topic and Subject say what the command was about, so that a screen can show it.
	Topic   Topic
	Subject string    // a station's name, or a kind of tone
	Session SessionID // that the command opened or acted on

	Words    []string             // for Complete
	Update   *Update              // for Look
	Tile     *Tile                // for Tile, if the map has one there
	Frames   []air.Frame          // for redecode
	Finding  *advice.Finding      // for diagnose, if it found something
	SelfTest *port.SelfTestResult // for selftest
}

// Topic is a part of the station that a screen has a view of.
type Topic string

// The topics. A later release may add more.
const (
	TopicHeard    Topic = "heard"
	TopicMap      Topic = "map"
	TopicMessages Topic = "messages"
	TopicMail     Topic = "mail"
	TopicBoard    Topic = "board"
	TopicBeacons  Topic = "beacons"
	TopicTone     Topic = "tone"
	TopicRewind   Topic = "rewind"
	TopicSettings Topic = "settings"
	TopicModes    Topic = "modes"
	TopicTransfer Topic = "transfer" // the Transfer of the answer's Session has begun
)

// Usage describes one of the station's commands.
type Usage struct {
	Name    string
	Aliases []string // the short forms; any start of Name that no other shares works too
	Args    string   // "CALL [via PATH]"
	Help    string
}

// Safe escapes what in a line could drive a terminal, and leaves alone what has been escaped already.
func Safe(line string) string {
	if strings.ContainsFunc(line, ax25.Unsafe) || !utf8.ValidString(line) {
		return ax25.Escape([]byte(line))
	}
	return line
}
