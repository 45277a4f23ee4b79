package link

import (
	"slices"

	"markspace/ax25"
)

// Arrived reports whether f has passed all of its digipeaters. Until then it is not for us.
func Arrived(f ax25.Frame) bool { return f.Path.Used() == len(f.Path) }

// Reply returns the answer, if one is due, to a frame for one of our callsigns that belongs to no
// link: TEST and XID are answered, and a call or a poll gets DM.
func Reply(f ax25.Frame, params Params) (answer ax25.Frame, ok bool) {
	if f.Role == ax25.Response || !Arrived(f) {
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

func routeBack(f ax25.Frame) Route {
	r := Route{Local: f.Dest, Remote: f.Source}
	for _, hop := range slices.Backward(f.Path) {
		r.Via = append(r.Via, hop.Addr)
	}
	return r
}

func (r Route) frame(kind ax25.Kind, role ax25.Role, pollFinal bool) ax25.Frame {
	f := ax25.Frame{Source: r.Local, Dest: r.Remote, Kind: kind, Role: role, PollFinal: pollFinal}
	for _, addr := range r.Via {
		f.Path = append(f.Path, ax25.Hop{Addr: addr})
	}
	return f
}

func (r Route) command(kind ax25.Kind) ax25.Frame { return r.frame(kind, ax25.Command, true) }

func (r Route) response(kind ax25.Kind, final bool, info []byte) ax25.Frame {
	f := r.frame(kind, ax25.Response, final)
	f.Info = info
	return f
}

// reply queues an unnumbered response. A command heard twice in one burst is answered once: a
// second UA would make the peer reset the link.
func (l *Link) reply(kind ax25.Kind, final bool, info []byte) {
	l.replies = slices.DeleteFunc(l.replies, func(f ax25.Frame) bool { return f.Kind == kind })
	l.replies = append(l.replies, l.route.response(kind, final, info))
}
