// Package messages keeps the station's APRS conversations: a machine that takes the time as an
// argument and says what to send, and the file that carries them over a restart.
// Of this module it imports only config, ax25, air, echo, lock, part, statefile and task.
package messages

import (
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/echo"
)

// State is how far a message has come.
type State string

// The states. Only Unread and Read are of messages to us.
const (
	Unread     State = "unread"
	Read       State = "read"
	Pending    State = "pending"    // being sent, or waiting for the answer
	Delivered  State = "delivered"  // acknowledged
	Rejected   State = "rejected"   // answered with a reject
	Unanswered State = "unanswered" // after every try, or an hour; a late answer still counts
	Cancelled  State = "cancelled"  // by the operator; a late answer still counts
	Posted     State = "posted"     // a bulletin, which no one acknowledges
)

// Message is one line of a conversation.
type Message struct {
	At      time.Time // when it was written, or first heard
	Own     ax25.Addr // our callsign at the time
	Peer    string    // the other station, or a bulletin's name, in capitals
	Port    int       // from 1, or -1 for APRS-IS
	Text    string    // safe to print; ax25.Unescape gives the bytes
	Number  string    // what an answer quotes; empty if it wants none
	State   State
	Tries   int         // times that one of ours has been on the air
	NextTry time.Time   // while pending; after the last try, when to give up
	Echoes  []echo.Echo // of the try that was repeated most

	lastCopy time.Time     // of a message to us
	lastPath string        // by which that came
	withdraw chan struct{} // of the try that a port holds, if one does
	failures int           // tries in a row that never went out
}

// Incoming reports whether the message was sent to us.
func (m Message) Incoming() bool { return m.State == Unread || m.State == Read }

// peerName returns an addressee in the one form in which conversations know it.
func peerName(name string) string {
	return strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(name)), "-0")
}

// IsMessage reports whether a packet is part of a conversation: text for one station, or the answer
// to some. Text that begins like a telemetry definition still wants an answer if it has a number.
func IsMessage(p aprs.Packet) bool {
	return p.Type == aprs.TypeMessage || p.Type == aprs.TypeDefinition && p.Message.ID != ""
}
