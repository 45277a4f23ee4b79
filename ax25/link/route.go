package link

import (
	"slices"

	"markspace/ax25"
)

// Route is the two ends of a link, and the digipeaters from Local to Remote.
type Route struct {
	Local, Remote ax25.Addr
	Via           []ax25.Addr
}

// arrived reports whether f has passed all of its digipeaters. Until then it is not for us.
func arrived(f ax25.Frame) bool { return f.Path.Used() == len(f.Path) }

// routeBack returns the way to the sender of f.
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
