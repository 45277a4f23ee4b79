// Package air is the vocabulary that the station's parts share: frames heard, frames to send, their
// age, and notices. It imports only modem, ax25 and the standard library.
package air

import (
	"context"
	"errors"
	"time"

	"markspace/modem"
)

// Origin is where a frame came from.
type Origin uint8

// Only frames from a radio or a TNC may be acted on.
const (
	FromRadio Origin = iota // decoded from a sound card or a pipe
	FromTNC                 // passed on by a hardware TNC, so it has no Signal
	FromFile                // decoded from a file or from rewound audio
	Sent                    // our own, once it has been on the air
)

// Frame is one frame heard or sent. All who get it share Raw and Signal, and must not change them.
type Frame struct {
	// At is when the frame was decoded, or when the transmission that held it ended. For a file
	// that is decoded without a station, it is the start of 1970 plus the time into the file.
	At time.Time
	// Port is the number of the port, from 1, or for such a file that of the audio channel.
	Port int
	// Raw is the frame without its FCS. It need not be valid AX.25.
	Raw []byte
	// Origin says whether it was heard, and how, or sent.
	Origin Origin
	// Mode is the name of the modem.Mode that carried it. For a hardware TNC it is only the port's setting.
	Mode string
	// Framing is how it was wrapped on the air. A hardware TNC does not say, and gives the zero value.
	Framing modem.Framing
	// Corrected counts the bytes that Reed-Solomon put right.
	Corrected int
	// Repaired says that bits were guessed until the FCS matched, so the frame may be wrong.
	Repaired bool
	// Collided says that it was heard through another transmission. No bit was guessed for that.
	Collided bool
	// Signal describes its audio, before the port's gain. It is nil unless we decoded that audio.
	Signal *modem.Signal
	// Airtime is the length of this frame alone, without preamble and tail, or 0 if it is not known.
	Airtime time.Duration
	// Late is how long before At the frame may have been on the air: it waited in a buffer while
	// the program was stopped, asleep or behind. Do not relay one that is seconds late.
	Late time.Duration
}

// Decoded describes what a receiver of this mode and sample rate gave. The caller adds when and where.
func Decoded(f modem.Frame, mode string, rate int) Frame {
	return Frame{
		Raw: f.Data, Mode: mode, Framing: f.Framing, Corrected: f.Corrected, Repaired: f.Repaired, Collided: f.Collided,
		Signal: &f.Signal, Airtime: time.Duration(max(0, f.End-f.Start)) * time.Second / time.Duration(rate),
	}
}

// Certain reports whether the station may act on f: it was heard live, and no bit was guessed.
func (f Frame) Certain() bool {
	return (f.Origin == FromRadio || f.Origin == FromTNC) && !f.Repaired
}

// Internet stands for APRS-IS where a port's number would. No Frame ever has it.
const Internet = -1

// Outgoing is one frame to transmit.
type Outgoing struct {
	Port int    // from 1
	Raw  []byte // without the FCS; it must not change once it has been accepted
	// Urgent frames, a digipeater's, go ahead of the queue and skip the random wait.
	Urgent bool
	// Expires, if not zero, is when a relayed frame is too old to start. It is then dropped.
	Expires time.Time
	// Withdrawn, if not nil, is closed to take back a frame that is still waiting.
	Withdrawn <-chan struct{}
	// Done, if set, is called exactly once for a frame that Send accepted, and never from within
	// Send: with nil when the transmission that held it has ended, or with why it was dropped.
	// It must not block; it may call Send.
	Done func(error)
}

// Why a frame is refused or dropped.
var (
	ErrNoCall    = errors.New("no callsign is set, so the station only listens: give one with --call or mycall")
	ErrQueueFull = errors.New("the transmit queue is full")
	ErrWithdrawn = errors.New("the frame was withdrawn")
	ErrSpoiled   = errors.New("a gap spoiled the transmission") // the port is well, so the frame may be sent again
	ErrStopped   = errors.New("the operator stopped the transmission")
)

// PortInfo is what a protocol needs to know of a port at this moment.
type PortInfo struct {
	// Number counts the station's ports from 1.
	Number int
	// Name is the operator's name for the port, and may be empty.
	Name string
	// Mode is the name of the modem.Mode that it receives, or of the first if there are several.
	Mode string
	// CanTransmit says that frames may be sent: the port has an output and a packet mode, and the
	// station has a callsign and the operator's say. During a fault they are accepted, and wait.
	CanTransmit bool
	// Down is the fault that keeps the port from transmitting, or nil.
	Down error
	// Busy is carrier detect.
	Busy bool
	// Transmitting says that we are on the air, or may be because unkeying has failed.
	Transmitting bool
	// Queued counts the frames and test signals that wait or are on the air.
	Queued int

	// BitRate is the line bits a second of the mode that the port transmits, or of the slowest.
	BitRate float64
	// Network says that the port is a link over UDP, so what it receives was not heard on the air.
	Network bool
	// HF says that this mode is for an SSB radio.
	HF bool
	// TXDelay and TXTail are the preamble before a transmission's first frame, with any lead-in for
	// VOX, and the tail after its last.
	TXDelay, TXTail time.Duration
	// SlotTime is how often a waiting frame draws for a clear channel.
	SlotTime time.Duration
	// Persistence, from 0 to 255, gives each draw a chance of (Persistence+1)/256.
	Persistence int
	// FullDuplex says that the port transmits without waiting for a clear channel.
	FullDuplex bool
}

// Access is the ports as a protocol or a server sees them. It is safe for concurrent use, and
// never calls back into its caller.
type Access interface {
	// Send queues a frame, or says at once why not.
	Send(Outgoing) error
	// SendWait is Send, but waits for room in the queue, which slows a fast client down.
	SendWait(context.Context, Outgoing) error
	Ports() []PortInfo
}

// Severity is how much a notice matters.
type Severity uint8

// The severities, the mildest first.
const (
	Info    Severity = iota // nothing is wrong
	Warning                 // something was lost or refused, or needs the operator's attention
	Alarm                   // a transmitter may be keyed, or a port is down
)

// Notice is a sentence for the operator: what happened and, for a fault, what to do.
type Notice struct {
	// At is when it happened.
	At time.Time
	// Severity is how much it matters.
	Severity Severity
	// Text is safe to print on a terminal. Its wording may change from one release to the next.
	Text string
	// Code says what it is about, and stays the same from one release to the next.
	Code NoticeCode
	// Port is the number of the port that it is about, or 0.
	Port int
}

// NoticeCode is a word for what a notice is about, such as "port" or "igate".
type NoticeCode string

// Notify tells the operator something. It never blocks, and it escapes the text.
type Notify func(severity Severity, text string)
