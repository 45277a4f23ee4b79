package link

import (
	"time"

	"markspace/ax25"
)

// Receive takes a frame, without its FCS, and keeps no part of raw. It takes bytes because only the
// link knows the modulus to read them by. It ignores a frame that is not from the peer to us, or that
// has not passed all of its digipeaters.
//
// A SABM or SABME that ends the link with ErrReset is not answered: it is a new call, for Accept.
func (l *Link) Receive(now time.Time, raw []byte) {
	parse := ax25.Parse
	if l.extended {
		parse = ax25.ParseExtended
	}
	f, err := parse(raw)
	forUs := err == nil && f.Source == l.route.Remote && f.Dest == l.route.Local && arrived(f)
	if !forUs || l.state == Closed || l.misread(f) {
		return
	}
	f.Role = l.roleOf(f)
	l.clock.heard(now, f)
	switch {
	case f.Kind == ax25.TEST && f.Role == ax25.Command:
		l.reply(ax25.TEST, f.PollFinal, f.Info)
	case f.Kind == ax25.SABM || f.Kind == ax25.SABME:
		l.hearCall(f)
	case l.state == Connecting:
		l.hearWhileConnecting(f)
	case f.Kind == ax25.DISC:
		l.reply(ax25.UA, f.PollFinal, nil)
		l.finish(ErrDisconnected)
	case l.state == Disconnecting:
		l.hearWhileDisconnecting(f)
	default:
		l.hearWhileConnected(f)
	}
}

// roleOf decides for stations from before version 2.0, which do not mark commands and responses.
func (l *Link) roleOf(f ax25.Frame) ax25.Role {
	switch {
	case f.Kind == ax25.I:
		return ax25.Command
	case f.Role == ax25.Command || f.Role == ax25.Response:
		return f.Role
	case f.Kind.Supervisory() && l.round.open:
		return ax25.Response
	}
	return ax25.Command
}

func (l *Link) hearWhileDisconnecting(f ax25.Frame) {
	switch {
	case f.Kind == ax25.UA && l.round.open:
		l.finish(ErrCancelled)
	case f.Kind == ax25.DM && f.PollFinal && l.unanswered > 0: // its UA for an earlier DISC was lost
		l.finish(ErrCancelled)
	case f.Kind == ax25.DM:
		l.endUnconfirmed(ErrDropped)
	case f.Role == ax25.Command && (f.Kind == ax25.I || f.Kind.Supervisory()):
		l.in.ackDue = true // it goes with the next DISC, so that the peer knows what arrived
	}
}

func (l *Link) hearWhileConnected(f ax25.Frame) {
	switch {
	case f.Kind == ax25.I || f.Kind.Supervisory():
		l.hearNumbered(f)
	case f.Kind == ax25.DM || f.Kind == ax25.FRMR:
		l.hearComplaint(f)
	case f.Kind == ax25.UA:
		l.hearStrayUA()
	case f.Kind == ax25.XID && f.Role == ax25.Command:
		l.hearXIDCommand(f)
	case f.Kind == ax25.XID:
		l.hearXIDResponse(f)
	case f.Kind == ax25.UI && f.Role == ax25.Command && f.PollFinal:
		l.in.finalDue = true
	}
}

func (l *Link) hearNumbered(f ax25.Frame) {
	if f.Kind == ax25.I {
		l.in.numbers.heard(f, l.in.next, l.modulus())
	}
	offset := l.offsetOf(f.NR)
	if offset > len(l.out.flight) { // N(R) names a frame that was never sent, or is long gone
		l.garbled++
		if l.garbled >= l.params.Retries {
			l.giveUp(ErrProtocol)
		}
		return
	}
	l.garbled, l.setup.confirmed, l.setup.unsure = 0, true, false
	if l.isStray(f, offset > 0) {
		l.clock.restartT1()
		return
	}
	if offset > 0 && (f.Kind != ax25.SREJ || f.PollFinal) { // SREJ acknowledges only when it is final
		l.out.acknowledge(offset)
		l.round.progress, l.unanswered, l.stalled, l.fruitless = true, 0, 0, 0
	}
	if f.Role == ax25.Command && f.PollFinal {
		l.in.finalDue = true
	}
	if f.Kind != ax25.I {
		l.hearSupervisory(f)
	}
	l.weighAnswer(f)
	if f.Kind == ax25.I {
		l.hearData(f)
	}
}

// offsetOf returns the place in flight of the frame with this number.
func (l *Link) offsetOf(number uint8) int { return (int(number) - l.out.acked) & (l.modulus() - 1) }

func (l *Link) hearSupervisory(f ax25.Frame) {
	wasBusy := l.out.peerBusy
	l.out.peerBusy = f.Kind == ax25.RNR
	switch {
	case f.Kind == ax25.SREJ:
		if l.setup.negotiating() && !l.terms.selective { // the peer agrees, though its XID was lost
			l.agree(offer{functions: hasSREJ | hasModulo128})
		}
		l.out.resend(l.offsetOf(f.NR))
		for _, b := range f.Info { // further numbers, each where N(R) sits in a control field
			if !l.extended {
				b >>= 4
			}
			l.out.resend(l.offsetOf(b >> 1))
		}
	case f.Kind == ax25.REJ, f.Kind == ax25.RR && wasBusy, l.round.open && isFinal(f):
		l.out.resendAll()
	}
}

func isFinal(f ax25.Frame) bool { return f.Role == ax25.Response && f.PollFinal }
