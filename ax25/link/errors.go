package link

import (
	"errors"
	"fmt"

	"markspace/ax25"
)

// The causes of an Error.
var (
	ErrRefused      = errors.New("it refused the call: it is busy, or takes no calls")
	ErrNoAnswer     = errors.New("it did not answer within the retry limit")
	ErrNoProgress   = errors.New("it answers but takes no data: try a smaller paclen")
	ErrDropped      = errors.New("it dropped the link (DM)")
	ErrReset        = errors.New("it reset the link (SABM), so data may have been lost")
	ErrRejected     = errors.New("it rejected one of our frames (FRMR): try version 2.0")
	ErrProtocol     = errors.New("its frames do not follow AX.25: try version 2.0")
	ErrDisconnected = errors.New("it disconnected")
	ErrCancelled    = errors.New("it was cancelled at this end")
)

// Error says why a link failed, and how much was left undelivered.
type Error struct {
	Remote         ax25.Addr
	Cause          error
	Unacknowledged int  // bytes; some of them may have arrived
	WasUp          bool // false for a call that never connected
}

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
