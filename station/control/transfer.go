package control

import (
	"fmt"
	"time"
)

// Transfer is a file on its way over a session. Its text is safe to print.
type Transfer struct {
	State      TransferState
	Sending    bool
	Name       string        // empty until the sender gives it
	Size, Done int64         // bytes
	Left       time.Duration // 0 until it can be judged
	Path       string        // of a file that has been received
	Failure    string
}

// TransferState is how far a transfer has come.
type TransferState string

// The states.
const (
	TransferQueued     TransferState = "queued"   // behind a connect script
	TransferExpected   TransferState = "expected" // the operator has agreed to a file that has not been offered yet
	TransferStarting   TransferState = "starting"
	TransferOffered    TransferState = "offered" // it waits for the operator
	TransferMoving     TransferState = "moving"
	TransferCancelling TransferState = "cancelling"
	TransferCapturing  TransferState = "capturing" // raw bytes, of which there is no Size
	TransferDone       TransferState = "done"
	TransferFailed     TransferState = "failed"
)

// UnderWay reports that there is a transfer, and that it has not ended.
func (t *Transfer) UnderWay() bool {
	return t != nil && t.State != "" && t.State != TransferDone && t.State != TransferFailed
}

// Summary gives the state in a few words, the name last since it may be long.
func (t *Transfer) Summary() string {
	switch t.State {
	case TransferQueued:
		return "a file waits for the script"
	case TransferExpected:
		return "waiting for a file"
	case TransferStarting:
		if t.Path != "" {
			return "received"
		}
	case TransferOffered:
		return "yapp accept or yapp cancel? " + t.Name
	case TransferCapturing:
		return fmt.Sprintf("%d bytes captured to %s", t.Done, t.Name)
	case TransferMoving:
		verb, left := "receiving", ""
		if t.Sending {
			verb = "sending"
		}
		if t.Left > 0 {
			left = fmt.Sprintf("%v left  ", t.Left)
		}
		return fmt.Sprintf("%s %d%%  %s%s", verb, 100*t.Done/max(t.Size, 1), left, t.Name)
	default:
	}
	return fmt.Sprintf("%s  %s", t.State, t.Name)
}
