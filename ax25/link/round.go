package link

import "markspace/ax25"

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
		l.clock.restartT1() // the peer is talking, and the answer may be further on in its burst
		return
	}
	l.answered()
	l.round.answer = max(l.round.answer, got)
	l.setup.onTrial = false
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
	stuck := len(l.out.flight) > 0
	if l.out.peerBusy { // it is waited for without end, unless nobody is left here to care
		stuck = l.closing
	} else {
		l.learn(r)
	}
	if l.out.noteArrivals() || r.progress || !stuck {
		l.stalled = 0
		return
	}
	l.stalled++
	if l.stalled > l.params.Retries {
		l.giveUp(ErrNoProgress)
	}
}

// timeOut handles T1. It reports whether the link may try again.
func (l *Link) timeOut() bool {
	switch exhausted := l.unanswered >= l.params.Retries; {
	case l.setup.turnedAway:
		l.end(ErrRefused)
	case exhausted && l.state == Connected:
		l.giveUp(ErrNoAnswer)
	case exhausted:
		l.finish(ErrNoAnswer)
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
