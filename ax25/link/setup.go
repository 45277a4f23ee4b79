package link

import (
	"slices"

	"markspace/ax25"
)

const (
	sabmeTries = 3 // then SABM, since some version 2.0 stations ignore SABME
	xidTries   = 3 // after the UA, if no answer came with it
)

// setup is what a link knows of how it began.
type setup struct {
	established bool // it has been Connected
	confirmed   bool // the peer is known to be connected too
	refused     bool // version 2.2 was refused, ignored or mishandled
	called      bool // the present kind of call has been handed to the port
	aired       bool // and has been on the air

	turnedAway bool // a DM has come, but it may be for a SABME or an XID

	uaOwed  bool // a call of ours may yet reach the peer and reset it, until it answers a poll
	strayUA bool // one has come that we did not ask for

	// unsure means that SABM followed unanswered SABMEs, so a late UA may belong to either. No data
	// is sent until a numbered frame from the peer shows its modulus.
	unsure bool

	xidsLeft int  // tries; 0 once it is answered
	xidDue   bool // one goes with the next poll
	// onTrial lasts from the UA until the peer shows that it has survived our XID.
	onTrial bool
	upset   bool // the peer has answered the XID with DM or FRMR
}

func (s *setup) firstXIDDue() bool { return s.xidDue && s.xidsLeft == xidTries }

// needsProof reports whether only a poll can tell if the link works. Data waits for that, since
// the link may yet start again.
func (s *setup) needsProof() bool { return s.unsure || s.onTrial || s.uaOwed }

// negotiating reports whether an XID of ours is unanswered, and will be sent again.
func (s *setup) negotiating() bool { return s.xidsLeft > 0 && s.xidsLeft < xidTries }

// call starts calling, with SABME or SABM.
func (l *Link) call(extended bool) {
	l.restart(extended)
	l.state = Connecting
	l.setup = setup{established: l.setup.established, refused: !extended && !l.params.V20}
}

// restart returns the sequence numbers to zero. Nothing may have been acknowledged. Frames already
// cut keep their numbers, in case the peer has them and its call was only a late repeat.
func (l *Link) restart(extended bool) {
	if extended != l.extended {
		l.terms.selective, l.terms.multiple = false, false
	}
	l.extended, l.round = extended, round{}
	l.out.peerBusy = false
	l.out.resendAll()
	l.in.restart()
}

func (l *Link) answerCall(call ax25.Frame) {
	l.route = routeBack(call)
	l.restart(call.Kind == ax25.SABME)
	l.state, l.unanswered, l.strays = Connected, 0, 0
	l.setup = setup{established: true, refused: l.setup.onTrial, uaOwed: l.dialled}
	l.reply(ax25.UA, call.PollFinal, nil)
}

// untouched reports whether the link can start again with no data lost or repeated. A peer that
// answered our call may have taken what we sent, while one that called and missed our UA has not.
func (l *Link) untouched() bool {
	mayHaveData := l.out.acked > 0 || l.dialled && len(l.out.flight) > 0
	return !mayHaveData && (l.in.next == 0 || l.setup.onTrial)
}

func (l *Link) hearCall(f ax25.Frame) {
	switch {
	case l.state == Disconnecting:
		l.endUnconfirmed(ErrReset)
		if l.err == nil {
			l.reply(ax25.DM, f.PollFinal, nil)
		}
	case f.Kind == ax25.SABME && (l.params.V20 || l.state == Connecting && !l.extended):
		l.reply(ax25.DM, f.PollFinal, nil)
	case !l.untouched():
		l.end(ErrReset)
	case l.stalled >= l.params.Retries && !l.owesUA():
		l.giveUp(errKeepsCalling)
	default: // the calls crossed, our UA was lost, or our XID made the peer start again
		if !l.owesUA() {
			l.stalled++
		}
		l.waiting.stale = l.state == Connecting
		l.answerCall(f)
	}
}

func (l *Link) owesUA() bool {
	return slices.ContainsFunc(l.replies, func(f ax25.Frame) bool { return f.Kind == ax25.UA })
}

// hearStrayUA takes a UA on a link that is up. It is a copy of the first, or a late copy of our
// call has set the peer's numbers back to zero.
func (l *Link) hearStrayUA() {
	switch {
	case l.setup.needsProof():
	case l.out.acked > 0 || l.in.next > 0 || l.out.repeated:
		l.giveUp(ErrReset)
	case len(l.out.flight) > 0:
		l.setup.strayUA = true
	}
}

// mayHaveBeenReset reports whether a stray UA has yet to prove harmless. It was if the peer
// acknowledges our first frame, which went out only once: a reset would have made it forget that.
func (l *Link) mayHaveBeenReset() bool {
	return l.state == Connected && l.setup.strayUA && l.out.acked == 0
}

func (l *Link) hearWhileConnecting(f ax25.Frame) {
	switch {
	case f.Kind == ax25.DISC:
		l.reply(ax25.DM, f.PollFinal, nil)
	case f.Kind == ax25.UA && l.setup.called:
		l.connect()
	case f.Kind == ax25.DM || f.Kind == ax25.FRMR:
		l.hearRefusal(f)
	case f.Kind == ax25.XID && f.Role == ax25.Response:
		l.strays = max(0, l.strays-1)
	}
}

// hearRefusal takes a DM or FRMR while we call. Each SABME and each XID may draw one, so only a DM
// beyond those surely answers our SABM. After any other, a UA is awaited for one T1.
func (l *Link) hearRefusal(f ax25.Frame) {
	sure := l.strays == 0
	l.strays = max(0, l.strays-1)
	// When a hardware TNC sends is only a guess, so an answer may come before Sent.
	mayHaveAired := l.setup.aired || l.setup.called && !l.clock.channel.CarrierDetect
	switch {
	case l.extended && l.setup.called:
		l.fallBack()
	case f.Kind != ax25.DM || !f.PollFinal || !mayHaveAired:
	case sure:
		l.end(ErrRefused)
	default:
		l.setup.turnedAway, l.waiting.stale = true, l.setup.aired
		l.clock.restartT1()
	}
}

// fallBack calls again with SABM, since version 2.2 has been refused or mishandled.
func (l *Link) fallBack() {
	repeated := l.state == Connecting && l.unanswered > 0
	if l.state == Connected {
		l.strays = 2 * (l.unanswered + 1) // each XID and each poll may draw a complaint
	}
	l.call(false)
	l.setup.unsure = repeated
	l.waiting.stale, l.unanswered = true, 0
}

// connect takes the UA that answers our call.
func (l *Link) connect() {
	tries := l.unanswered
	l.answered()
	l.waiting.stale = l.setup.aired // a repeat of the call would reset the link
	l.state, l.round, l.strays = Connected, round{}, 0
	l.setup.established, l.setup.confirmed, l.setup.turnedAway = true, true, false
	l.setup.uaOwed = tries > 0 && !l.setup.unsure
	if l.setup.unsure { // this may not be the last call, and they all share one limit
		l.unanswered = tries
	}
	if l.extended {
		l.setup.xidsLeft, l.setup.xidDue, l.setup.onTrial = xidTries, true, true
	}
}

// hearComplaint takes a DM or FRMR on a link that is up. A station that cannot read XID may send
// one and carry on. If it also refuses the poll that follows the XID, it is called again with SABM.
func (l *Link) hearComplaint(f ax25.Frame) {
	switch {
	case l.setup.onTrial && !l.setup.upset:
		l.setup.upset, l.setup.xidsLeft, l.setup.xidDue = true, 0, false
	case l.setup.onTrial:
		l.fallBack()
	case f.Kind == ax25.DM:
		l.end(ErrDropped)
	default:
		l.giveUp(ErrRejected)
	}
}

// callFrames returns the next SABM, or SABME and XID. With the terms agreed in the same turn as
// the call, the first burst of data can use the whole window.
func (l *Link) callFrames() []ax25.Frame {
	if l.extended && l.unanswered >= min(sabmeTries, (l.params.Retries+1)/2) {
		l.call(false)
		l.setup.unsure = true
	}
	l.setup.called = true
	if l.extended {
		l.strays += 2
		return []ax25.Frame{l.route.command(ax25.SABME), l.xidCommand()}
	}
	return []ax25.Frame{l.route.command(ax25.SABM)}
}

// misread reports whether f, read modulo 8, is one that the peer sent modulo 128 before it heard
// our SABM. Its second control byte, with N(R) = 0, then sits where the PID or information would.
func (l *Link) misread(f ax25.Frame) bool {
	return l.setup.unsure && (f.Kind == ax25.I && f.PID <= 1 || f.Kind.Supervisory() && len(f.Info) > 0)
}
