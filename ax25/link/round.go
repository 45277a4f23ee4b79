package link

import "markspace/ax25"

// turnsPerRetry sets how long a link goes on when no data crosses. With the usual 10 retries, it
// waits 11 minutes for a busy peer, and is far more than a bad path needs.
const turnsPerRetry = 6

// round is one poll of ours and what the peer has said since.
type round struct {
	open       bool // a poll awaits its answer
	pollOnData bool // the poll was the last I frame in flight
	sent       int  // I frames in the burst
	sentFull   int  // those of them that had the present frame length
	owed       int  // polls sent, less final responses heard
	crossed    bool // the peer has had a turn without answering
	answer     answer
	progress   bool // a frame has been acknowledged
}

// answer is how well the peer has answered a poll, from worst to best.
type answer uint8

const (
	noAnswer      answer = iota
	acknowledged         // a response without the final bit, in a burst that followed ours
	askedForSome         // SREJ without the final bit
	answeredFully        // it is known what to send again, if anything
)

// isStray reports whether f may be a late answer to a repeated poll of the round before. Taking it
// for an answer to this round would send the whole burst again, and every burst after it.
func (l *Link) isStray(f ax25.Frame, acknowledges bool) bool {
	if !isFinal(f) {
		return false
	}
	l.round.owed--
	if acknowledges || l.strays == 0 {
		l.strays = 0
		return false
	}
	l.strays--
	return true
}

// weighAnswer notes what f means for the open poll. The round ends only with the peer's burst.
func (l *Link) weighAnswer(f ax25.Frame) {
	allAcknowledged := len(l.out.flight) == 0 && l.round.progress
	if !l.round.open || l.waiting.hasData && !allAcknowledged {
		return // the peer has not heard the poll yet
	}
	var got answer
	switch {
	case isFinal(f), allAcknowledged, f.Kind == ax25.REJ, f.Kind == ax25.RNR && f.Role == ax25.Response:
		got = answeredFully
	case f.Kind == ax25.SREJ:
		got = askedForSome
	case f.Role == ax25.Response && l.seesBursts():
		got = acknowledged
	default:
		l.clock.restartT1()                   // the peer is talking, and the answer may be further on in its burst
		if f.Kind != ax25.I && !l.in.owes() { // it could hold T1 off for ever, with no turn of ours
			l.countTurn()
		}
		return
	}
	l.answered()
	l.round.answer = max(l.round.answer, got)
	l.setup.onTrial, l.setup.uaOwed = false, false
}

// answered takes the first answer to a poll, a call included.
func (l *Link) answered() {
	l.clock.measure()
	l.unanswered = 0
	l.waiting.stale = l.waiting.stale || l.waiting.onlyRetry
}

// closeRound draws the lessons of an answered poll, once the peer's burst is over.
func (l *Link) closeRound() {
	r := l.round
	l.round, l.strays = round{}, max(r.owed, 0)
	l.setup.xidDue = l.setup.xidsLeft > 0
	switch {
	case r.answer == acknowledged && l.terms.selective:
		l.out.resend(0)
	case r.answer == acknowledged:
		l.out.resendAll()
	}
	if r.answer != answeredFully && r.pollOnData { // with no final bit, the poll was probably lost
		l.out.resend(len(l.out.flight) - 1)
	}
	if !l.out.peerBusy {
		l.learn(r)
	}
	switch {
	case l.out.noteArrivals() || r.progress || l.out.bytes == 0:
		l.stalled, l.fruitless = 0, 0
	case l.out.peerBusy && r.sent == 0 && !l.closing: // countTurn limits the wait
	case l.out.peerBusy || len(l.out.flight) > 0:
		l.stalled++
	}
	if l.stalled > l.params.Retries {
		l.giveUp(l.stallCause())
	}
}

// unsettled reports whether a burst now would be more than an idle link's answer to a command.
func (l *Link) unsettled() bool {
	return l.state != Connected || l.out.bytes > 0 || l.round.open || l.in.ackDue
}

// countTurn is the limit behind all the others. A peer can get round each of those by mixing its
// answers, but only data that crosses sets this one back.
func (l *Link) countTurn() {
	l.fruitless++
	switch {
	case l.fruitless <= turnsPerRetry*(l.params.Retries+1):
	case l.state == Connecting:
		l.end(ErrNoAnswer)
	case l.state == Disconnecting:
		l.endUnconfirmed(ErrNoAnswer)
	default:
		l.giveUp(l.stallCause())
	}
}

func (l *Link) stallCause() error {
	switch {
	case l.out.bytes == 0:
		return errRepeats
	case l.out.peerBusy:
		return errStaysBusy
	}
	return ErrNoProgress
}

// timeOut handles T1. It reports whether the link may try again.
func (l *Link) timeOut() bool {
	switch exhausted := l.unanswered >= l.params.Retries; {
	case l.setup.turnedAway:
		l.end(ErrRefused)
	case exhausted && l.state == Connected:
		l.giveUp(ErrNoAnswer)
	case exhausted:
		l.endUnconfirmed(ErrNoAnswer)
	default:
		l.countRetry()
	}
	return l.state != Closed
}

func (l *Link) countRetry() {
	l.unanswered++
	l.totalRetries++
	l.setup.xidDue = l.setup.xidsLeft > 0
	if l.state != Connected {
		return
	}
	l.strays = 0
	l.clock.backOff()
	if l.setup.unsure { // the SABM was lost, and the UA was for a SABME
		l.state = Connecting
	}
}
