package link

import "time"

// State is how far a link has come. The states are in order, so they can be compared with <.
type State uint8

// The states.
const (
	Connecting State = iota // our call awaits its answer
	Connected
	Disconnecting // it takes no more writes, but may still be delivering earlier ones
	Closed        // for good; what has arrived can still be read
)

// String returns "connecting", "connected", "disconnecting" or "disconnected".
func (s State) String() string {
	return [...]string{"connecting", "connected", "disconnecting", "disconnected"}[min(s, Closed)]
}

// Status is a link at one moment.
type Status struct {
	State State
	Err   error // nil unless the link is Closed and failed; errors.As then finds an *Error in it

	Extended bool // version 2.2, modulo 128
	FellBack bool // the peer refused, ignored or mishandled our offer of 2.2, so set V20 next time

	PeerBusy bool      // it has told us to wait
	Busy     bool      // we have told it to wait, because too much is unread
	Idle     bool      // nothing is waiting for the channel or for an answer
	LastData time.Time // when an I frame was last heard; zero if none has been

	Unacknowledged      int // frames queued, or sent and not acknowledged
	UnacknowledgedBytes int // of data in those frames

	Retries      int           // since the peer last answered and made progress
	TotalRetries int           // polls and I frames that had to be repeated
	RoundTrip    time.Duration // smoothed, from the end of our burst to its answer; 0 until measured
}

// Status returns the state of the link.
func (l *Link) Status() Status {
	s := Status{
		State: l.state, Err: l.err,
		Extended: l.extended, FellBack: l.setup.refused && l.setup.established,
		PeerBusy: l.out.peerBusy, Busy: l.in.busy, Idle: l.idle(), LastData: l.clock.dataAt,
		Unacknowledged: l.out.frames(l.frameLen()), UnacknowledgedBytes: l.out.bytes,
		Retries: max(l.unanswered, l.stalled), TotalRetries: l.totalRetries, RoundTrip: l.clock.roundTrip,
	}
	if l.closing && l.state == Connected {
		s.State = Disconnecting
	}
	return s
}

func (l *Link) idle() bool {
	if l.state != Connected {
		return l.state == Closed
	}
	owes := l.in.owes() || len(l.replies) > 0
	pollDue := l.setup.firstXIDDue() || l.setup.needsProof() || !l.clock.now.Before(l.deadline())
	return !l.closing && !l.round.open && l.out.bytes == 0 && !owes && !pollDue
}
