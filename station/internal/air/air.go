// Package air is the vocabulary that the station's parts share: frames heard, frames to send, and
// notices. It imports only modem, ax25 and the standard library.
package air

import (
	"context"
	"errors"
	"time"

	"markspace/modem"
)

// Origin is where a frame came from.
type Origin uint8

// Only frames from a Radio or a TNC may be acted on.
const (
	FromRadio Origin = iota // decoded from a sound card or a pipe
	FromTNC                 // passed on by a hardware TNC, so it has no Signal
	FromFile                // decoded from a file or from rewound audio
	Sent                    // our own, once it has been on the air
)

// Frame is one frame heard or sent. Receivers share Raw, and must not change it.
type Frame struct {
	At        time.Time
	Port      int    // from 1
	Raw       []byte // without the FCS; need not be valid AX.25
	Origin    Origin
	Mode      string
	Framing   modem.Framing
	Corrected int           // bytes put right by Reed-Solomon
	Repaired  bool          // bits were guessed, so it may be wrong
	Signal    *modem.Signal // measured before the port's gain; nil unless we decoded the audio
	Airtime   time.Duration // of this frame alone; 0 when unknown
}

// Decoded describes what a receiver of this mode and sample rate gave. The caller adds when and where.
func Decoded(f modem.Frame, mode string, rate int) Frame {
	return Frame{
		Raw: f.Data, Mode: mode, Framing: f.Framing, Corrected: f.Corrected, Repaired: f.Repaired,
		Signal: &f.Signal, Airtime: time.Duration(max(0, f.End-f.Start)) * time.Second / time.Duration(rate),
	}
}

// Certain reports whether the station may act on f: it was heard live, and no bit was guessed.
func (f Frame) Certain() bool {
	return (f.Origin == FromRadio || f.Origin == FromTNC) && !f.Repaired
}

// Outgoing is one frame to transmit.
type Outgoing struct {
	Port int
	Raw  []byte
	// Urgent frames, a digipeater's, go ahead of the queue and skip the random wait.
	Urgent bool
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
	ErrStopped   = errors.New("the operator stopped the transmission")
)

// PortInfo is what a protocol needs to know of a radio port at this moment.
type PortInfo struct {
	Number             int // from 1
	Name, Mode         string
	BitRate            float64 // line bits a second
	HF                 bool
	TXDelay, TXTail    time.Duration
	SlotTime           time.Duration
	Persistence        int // 0 to 255
	FullDuplex         bool
	CanTransmit        bool
	Busy, Transmitting bool // carrier detect, and our PTT
	Queued             int  // frames waiting or on the air
}

// Radio is the station as its protocols and servers see it. It is safe for concurrent use, and
// never calls back into its caller.
type Radio interface {
	// Send queues a frame, or says at once why not.
	Send(Outgoing) error
	// SendWait is Send, but waits for room in the queue, which slows a fast client down.
	SendWait(context.Context, Outgoing) error
	Ports() []PortInfo
}

// Severity is how much a notice matters.
type Severity uint8

// An Alarm means that a transmitter may be keyed, or that a port is down.
const (
	Info Severity = iota
	Warning
	Alarm
)

// Notice is a sentence for the operator: what happened and, for a fault, what to do.
type Notice struct {
	At       time.Time
	Severity Severity
	Text     string
}

// Notify tells the operator something. It never blocks, and it escapes the text.
type Notify func(severity Severity, text string)
