package link

import (
	"errors"
	"fmt"

	"markspace/ax25"
)

// The causes of an Error, for errors.Is. In their text, "it" is the peer.
var (
	// ErrRefused means that our call was answered with DM.
	ErrRefused = errors.New("it refused the call: it is busy, or takes no calls")
	// ErrNoAnswer means that a call or a poll drew silence at every retry.
	ErrNoAnswer = errors.New("it did not answer within the retry limit")
	// ErrNoProgress means that the peer kept answering, but the link got nowhere: it took none of
	// the data, stayed busy, or only repeated itself.
	ErrNoProgress = errors.New("it answers but takes no data: try a smaller paclen")
	// ErrDropped means that the peer knows of the link no longer.
	ErrDropped = errors.New("it dropped the link (DM)")
	// ErrReset means that the peer called again, or sent a UA unasked, after data may have crossed.
	ErrReset = errors.New("it reset the link, so data may have been lost or repeated")
	// ErrRejected means that the peer found fault with a frame of ours.
	ErrRejected = errors.New("it rejected one of our frames (FRMR): try version 2.0")
	// ErrProtocol means that we found fault with the peer's sequence numbers or segments.
	ErrProtocol = errors.New("its frames do not follow AX.25: try version 2.0")
	// ErrDisconnected means that the peer disconnected while data of ours was unacknowledged.
	// With none left over, a link ends with no error.
	ErrDisconnected = errors.New("it disconnected")
	// ErrIncomplete means that either side disconnected while frames of the peer's were missing.
	ErrIncomplete = errors.New("some of the frames that it sent never arrived")
	// ErrCancelled means that we gave up a call, or disconnected with data unacknowledged.
	ErrCancelled = errors.New("it was cancelled at this end")
)

// Kinds of ErrNoProgress that a smaller paclen would not cure.
const (
	errKeepsCalling stall = "it keeps resetting the link (SABM), and takes no data"
	errStaysBusy    stall = "it stays busy (RNR), and takes no data"
	errRepeats      stall = "it only repeats itself, so it may not be hearing us"
)

type stall string

func (s stall) Error() string { return string(s) }
func (stall) Unwrap() error   { return ErrNoProgress }

// Error says why a link failed, and how much was left undelivered.
type Error struct {
	Remote         ax25.Addr
	Cause          error // one of this package's, or what Abort was given
	Unacknowledged int   // bytes; some of them may have arrived
	WasUp          bool  // false for a call that never connected
}

// Error returns a phrase for the operator.
func (e *Error) Error() string {
	text := fmt.Sprintf("the call to %v failed: %v", e.Remote, e.Cause)
	if e.WasUp {
		text = fmt.Sprintf("the link to %v ended: %v", e.Remote, e.Cause)
	}
	switch {
	case e.Unacknowledged == 1:
		text += "; 1 byte was not acknowledged"
	case e.Unacknowledged > 1:
		text += fmt.Sprintf("; %d bytes were not acknowledged", e.Unacknowledged)
	case e.WasUp:
		text += "; all that was sent was acknowledged"
	}
	return text
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }
