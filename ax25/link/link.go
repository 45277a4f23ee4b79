// Package link runs AX.25 connected mode, versions 2.0 and 2.2, as a state machine.
// It may import only ax25 and the standard library, and of that neither net nor os.
// It never reads the clock or starts a goroutine: its caller does both for it.
//
// A link takes turns with its peer. It chooses a burst only when the channel is clear and the
// peer's burst has ended, polls at the end of it, and waits for the answer. The caller gives it
// each frame from the peer with Receive, and calls Next after every other call, whenever the
// Channel changes, and at the time that Next last returned.
//
// A link never resets itself once data has crossed, because a reset loses or repeats data in
// silence. It ends instead, and says why.
package link

import (
	"time"

	"markspace/ax25"
)

// State is how far a link has come.
type State uint8

// A link that is Disconnecting may still be delivering what was written to it.
const (
	Connecting State = iota
	Connected
	Disconnecting
	Closed
)

func (s State) String() string {
	return [...]string{"connecting", "connected", "disconnecting", "disconnected"}[min(s, Closed)]
}

// Route is the two ends of a link, and the digipeaters from Local to Remote.
type Route struct {
	Local, Remote ax25.Addr
	Via           []ax25.Addr
}

// Status is a link at one moment.
type Status struct {
	State    State
	Extended bool      // version 2.2, modulo 128
	Refused  bool      // the peer took version 2.0 after it had refused or ignored 2.2
	PeerBusy bool      // it has told us to wait
	Busy     bool      // we have told it to wait, because too much is unread
	LastData time.Time // when an I frame was last heard
	Idle     bool      // nothing is waiting for the channel or for an answer

	Unacknowledged      int // frames queued, or sent and not acknowledged
	UnacknowledgedBytes int
	Retries             int           // since the peer last answered and made progress
	TotalRetries        int           // polls and I frames that had to be repeated
	RoundTrip           time.Duration // smoothed, from the end of our burst; 0 until measured
	Window, FrameLen    int           // as adapted to the path

	Err error // an *Error, if the link is Closed and failed
}

// Link is one end of a connection. It is not safe for concurrent use.
type Link struct {
	route  Route
	params Params
	state  State // Disconnecting here means that DISC is being sent
	err    error

	extended bool
	closing  bool // DISC follows when all is acknowledged
	setup    setup
	terms    terms
	replies  []ax25.Frame // unnumbered responses for the next burst

	out     sender
	in      receiver
	round   round
	clock   clock
	quality quality
	waiting pending

	unanswered, stalled, garbled int // in a row: silent polls, rounds without progress, senseless frames
	strays                       int // answers that may yet come to polls and calls that were repeated
	totalRetries                 int
}

// Dial returns a link that is calling route.Remote.
func Dial(route Route, params Params) *Link {
	l := &Link{route: route, params: params.withDefaults()}
	l.call(!params.V20)
	return l
}

// Accept returns a link that answers call, a SABM or SABME. It returns nil for any other frame, and
// for a SABME when params allow only version 2.0: Reply has the answer to those.
func Accept(call ax25.Frame, params Params) *Link {
	if call.Role == ax25.Response || call.Kind != ax25.SABM && (call.Kind != ax25.SABME || params.V20) {
		return nil
	}
	l := &Link{params: params.withDefaults()}
	l.answerCall(call)
	return l
}

// Route returns the link's addresses.
func (l *Link) Route() Route { return l.route }

// Status returns the state of the link.
func (l *Link) Status() Status {
	s := Status{
		State: l.state, Extended: l.extended, Refused: l.setup.refused && l.setup.established,
		PeerBusy: l.out.peerBusy, Busy: l.in.busy, LastData: l.clock.dataAt, Idle: l.idle(),
		Unacknowledged: l.out.frames(l.frameLen()), UnacknowledgedBytes: l.out.bytes,
		Retries: max(l.unanswered, l.stalled), TotalRetries: l.totalRetries,
		RoundTrip: l.clock.roundTrip, Window: l.window(), FrameLen: l.frameLen(), Err: l.err,
	}
	if l.closing && l.state == Connected {
		s.State = Disconnecting
	}
	return s
}

// Room returns how many bytes may be written before the send buffer is full. Write and Send take
// more than that, but a caller that heeds it bounds the link's memory.
func (l *Link) Room() int { return max(0, sendBuffer-l.out.cost()) }

// Write queues a copy of text, which is cut into frames with no regard to the bounds of writes.
// Once the link is Disconnecting it does nothing.
func (l *Link) Write(now time.Time, text []byte) {
	l.enqueue(now, Packet{PID: ax25.PIDNone, Data: text}, true)
}

// Send is Write for a packet, which shares no frame with another. One that is too long for a frame
// is segmented if it has a layer 3 protocol and the link is version 2.2, and is otherwise just cut.
func (l *Link) Send(now time.Time, p Packet) { l.enqueue(now, p, false) }

func (l *Link) enqueue(now time.Time, p Packet, stream bool) {
	if len(p.Data) > 0 && !l.closing && l.state <= Connected {
		l.out.add(p, stream)
		l.clock.wrote(now)
	}
}

// Read returns the next packet from the peer, even after the link has closed. While too much is
// unread, the peer is told to wait.
func (l *Link) Read() (p Packet, ok bool) { return l.in.read() }

// Close disconnects once the peer has acknowledged everything, and discards what is unread. It
// cancels a call at once.
func (l *Link) Close() {
	l.closing = true
	l.in.discard()
	if l.state == Connecting {
		l.Disconnect()
	}
}

// Disconnect disconnects without waiting for acknowledgements.
func (l *Link) Disconnect() {
	switch l.state {
	case Connecting:
		// A DISC could draw a DM, which the next call to this station would take as a refusal.
		l.finish(ErrCancelled)
	case Connected:
		l.state, l.round, l.unanswered, l.stalled = Disconnecting, round{}, 0, 0
		l.waiting.stale = l.waiting.hasData
	}
}

// Abort ends the link at once for a cause outside it. A link that was up has a last DISC to send.
func (l *Link) Abort(cause error) {
	switch l.state {
	case Connecting:
		l.end(cause)
	case Connected:
		l.replies = append(l.replies, l.route.command(ax25.DISC))
		l.end(cause)
	case Disconnecting:
		l.replies = append(l.replies, l.route.command(ax25.DISC))
		l.finish(cause)
	}
}

// finish ends the link by the will of one side, which is a failure only if data is left over.
func (l *Link) finish(cause error) {
	if l.out.bytes == 0 && l.setup.established {
		cause = nil
	}
	l.end(cause)
}

// giveUp ends the link with a DM. A DISC would tell the peer that it had received everything.
func (l *Link) giveUp(cause error) {
	l.reply(ax25.DM, false, nil)
	l.end(cause)
}

func (l *Link) end(cause error) {
	l.state, l.waiting.stale = Closed, true
	if cause != nil {
		l.err = &Error{Remote: l.route.Remote, Cause: cause, Unacknowledged: l.out.bytes, WasUp: l.setup.established}
	}
}

func (l *Link) modulus() int {
	if l.extended {
		return 128
	}
	return 8
}

func (l *Link) idle() bool {
	return l.state == Closed || l.state == Connected && !l.closing && !l.round.open && l.out.bytes == 0 &&
		!l.in.owes() && len(l.replies) == 0 && !l.setup.firstXIDDue() && !l.setup.needsProof() && l.clock.now.Before(l.deadline())
}
