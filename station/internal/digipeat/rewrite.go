package digipeat

import (
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
)

// The address field is edited in place, so that every other bit of the frame stays as it came.
const (
	addrLen     = 7
	firstHop    = 2 * addrLen
	lastAddrBit = 0x01
	ssidStep    = 0x02 // one, in the SSID
	repeatedBit = 0x80
)

// maxGenericN is the most hops that an n-N hop can ask for.
const maxGenericN = 7

var fillInHop = ax25.Addr{Call: "WIDE1", SSID: 1}

// rewrite returns the frame as we would repeat it, or nil if its next hop is not for us. With
// generic, the hop was an n-N one that any digipeater may take.
func rewrite(raw []byte, path ax25.Path, call ax25.Addr, settings config.Digipeater) (out []byte, generic bool) {
	used := path.Used()
	if used == len(path) {
		return nil, false
	}
	next, at := path[used].Addr, firstHop+used*addrLen
	named := next == call || slices.Contains(settings.Aliases, next)
	if !named && !answersGeneric(next, path, settings) {
		return nil, false
	}
	out = slices.Clone(raw)
	switch last := &out[at+addrLen-1]; {
	case next == call:
		*last |= repeatedBit
	case named || next.SSID == 1:
		copy(out[at:], usedHop(call, *last&lastAddrBit))
	default:
		*last -= ssidStep
		if len(path) < ax25.MaxHops && len(raw)+addrLen <= ax25.MaxFrameLen {
			out = slices.Insert(out, at, usedHop(call, 0)...)
		}
	}
	return out, !named
}

func answersGeneric(next ax25.Addr, path ax25.Path, settings config.Digipeater) bool {
	switch {
	case next.SSID == 0 || next.SSID > maxGenericN:
		return false
	case settings.MaxHops > 0 && aprs.Hops(path) > settings.MaxHops:
		return false
	case settings.FillInOnly:
		return next == fillInHop
	}
	return slices.ContainsFunc(settings.Generic, func(name string) bool { return strings.EqualFold(name, next.Call) })
}

// usedHop returns call as a hop that has been passed. last is its lastAddrBit.
func usedHop(call ax25.Addr, last byte) []byte {
	raw, _ := ax25.NewUI(call, call, ax25.Path{{Addr: call, Repeated: true}}, nil).Encode() // our call is valid
	hop := raw[firstHop : firstHop+addrLen]
	hop[addrLen-1] = hop[addrLen-1]&^lastAddrBit | last
	return hop
}
