package link

import (
	"slices"
	"time"

	"markspace/ax25"
)

// Link is one end of a connection, made by Dial or Accept. It is not safe for concurrent use.
type Link struct {
	route  Route
	params Params
	state  State // Disconnecting here means that DISC is being sent
	err    error

	dialled  bool // the call was ours
	extended bool // modulo 128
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

	// Each of these ends the link when it reaches the retry limit.
	unanswered int // polls in a row that drew silence
	stalled    int // rounds in a row that were answered or reset, but delivered nothing
	garbled    int // frames in a row whose N(R) made no sense

	fruitless int // turns taken since data last crossed, either way: see countTurn

	strays       int // answers that may yet come to polls and calls that were repeated
	totalRetries int
}

// Dial returns a link that is calling route.Remote. The call itself comes from Next. What is
// written before the answer waits for it.
func Dial(route Route, params Params) *Link {
	route.Via = slices.Clone(route.Via)
	l := &Link{route: route, params: params.withDefaults(), dialled: true}
	l.call(!params.V20)
	return l
}

// Accept returns a link that answers call, a SABM or SABME that the caller has found to be for one
// of its own callsigns. The link is Connected, and its UA comes from Next.
//
// Accept returns nil for any other frame, for a call that has yet to pass a digipeater, and for a
// SABME when params allow only version 2.0. Give those to Reply.
func Accept(call ax25.Frame, params Params) *Link {
	isCall := call.Kind == ax25.SABM || call.Kind == ax25.SABME && !params.V20
	if !isCall || call.Role == ax25.Response || !arrived(call) {
		return nil
	}
	l := &Link{params: params.withDefaults()}
	l.answerCall(call)
	return l
}

// Route returns the link's addresses. Its Via is the link's own, and must not be changed.
func (l *Link) Route() Route { return l.route }

// Room returns how many bytes may be written before the send buffer is full. Write and Send take
// more than that, but a caller that heeds it bounds the link's memory.
func (l *Link) Room() int { return max(0, sendBuffer-l.out.cost()) }

// Write queues a copy of text, which is cut into frames with no regard to the bounds of writes, and
// goes with ax25.PIDNone. Once the link is Disconnecting or Closed it does nothing.
func (l *Link) Write(now time.Time, text []byte) {
	l.enqueue(now, Packet{PID: ax25.PIDNone, Data: text}, true)
}

// Send is Write for a packet, which shares no frame with another. An empty one is not sent.
//
// One that is too long for a frame is segmented, for the peer to put together again, if it has a
// layer 3 protocol, the link is version 2.2, and it fits in 128 frames and under 64 KB. Otherwise it
// arrives as several packets.
func (l *Link) Send(now time.Time, p Packet) { l.enqueue(now, p, false) }

// TakeBack returns all the data that has not yet been put in a frame, which will now not be sent.
func (l *Link) TakeBack() (data []byte) {
	for _, q := range l.out.queue {
		data = append(data, q.Data...)
	}
	l.out.queue, l.out.bytes = nil, l.out.bytes-len(data)
	return data
}

func (l *Link) enqueue(now time.Time, p Packet, stream bool) {
	if len(p.Data) > 0 && !l.closing && l.state <= Connected {
		l.out.add(p, stream)
		l.clock.wrote(now)
	}
}

// Read returns the next packet from the peer, or false if none is waiting. It goes on doing so
// after the link has ended. While too much is unread, the peer is told to wait.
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

// Disconnect disconnects without waiting for acknowledgements, and keeps what is unread. The link
// fails if the peer does not confirm, since it may have had more to send.
func (l *Link) Disconnect() {
	switch l.state {
	case Connecting:
		// A DISC could draw a DM, which the next call to this station would take as a refusal.
		l.finish(ErrCancelled)
	case Connected:
		l.state, l.round, l.unanswered, l.stalled, l.fruitless = Disconnecting, round{}, 0, 0, 0
		l.waiting.stale = l.waiting.hasData
	}
}

// Abort ends the link at once for a cause outside it, which becomes the Cause of its Error. If the
// link was up, Next has a last DISC to send.
func (l *Link) Abort(cause error) {
	switch l.state {
	case Connecting:
		l.end(cause)
	case Connected:
		l.replies = append(l.replies, l.route.command(ax25.DISC))
		l.end(cause)
	case Disconnecting:
		l.replies = append(l.replies, l.route.command(ax25.DISC))
		l.endUnconfirmed(cause)
	}
}

// finish ends the link by the will of one side, which is a failure only if data is left over.
func (l *Link) finish(cause error) {
	switch {
	case l.in.incomplete():
		cause = ErrIncomplete
	case l.out.bytes == 0 && l.setup.established:
		cause = nil
	}
	l.end(cause)
}

// endUnconfirmed ends a link whose DISC the peer has not confirmed. That is a failure unless the
// peer has all of our data, and nobody here wants the rest of its own.
func (l *Link) endUnconfirmed(cause error) {
	if l.in.closed {
		l.finish(cause)
		return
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
