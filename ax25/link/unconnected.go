package link

import "markspace/ax25"

// Reply returns the answer, if one is due, to a frame that belongs to no link: TEST and XID are
// answered, and a call or a poll gets DM. It is for the caller to check that f is for one of its own
// callsigns, and to offer a call to Accept first.
func Reply(f ax25.Frame, params Params) (answer ax25.Frame, ok bool) {
	if f.Role == ax25.Response || !arrived(f) {
		return ax25.Frame{}, false
	}
	back := routeBack(f)
	switch f.Kind {
	case ax25.TEST:
		return back.response(ax25.TEST, f.PollFinal, f.Info), true
	case ax25.XID:
		l := Link{route: back, params: params.withDefaults(), extended: !params.V20}
		l.hearXIDCommand(f)
		return l.replies[0], true
	case ax25.SABM, ax25.SABME, ax25.DISC:
		return back.response(ax25.DM, f.PollFinal, nil), true
	case ax25.UA, ax25.DM, ax25.FRMR:
		return ax25.Frame{}, false
	case ax25.UI:
		return back.response(ax25.DM, true, nil), f.PollFinal && f.Role == ax25.Command
	}
	// With no link the modulus is unknown, and with it the place of the poll bit. A modulo 128
	// supervisory frame shows itself by its second control byte.
	polled := f.PollFinal
	if f.Kind.Supervisory() && len(f.Info) == 1 {
		polled = f.Info[0]&1 != 0
	}
	return back.response(ax25.DM, true, nil), polled
}
