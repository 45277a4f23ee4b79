package digipeat

import (
	"slices"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/verdict"
)

// The address field is edited in place, so that every other bit of the frame stays as it came.
const (
	addrLen     = 7
	firstHop    = 2 * addrLen
	lastAddrBit = 0x01
	ssidStep    = 0x02 // one, in the SSID
	repeatedBit = 0x80
)

// hopStart and hopEnd give where a hop begins in the frame, and where its last byte is.
func hopStart(hop int) int { return firstHop + hop*addrLen }
func hopEnd(hop int) int   { return hopStart(hop) + addrLen - 1 }

// rewrite returns the frame as a route repeats it, having chosen this hop for this reason.
func (r route) rewrite(raw []byte, path ax25.Path, hop int, why verdict.Reason) []byte {
	out := slices.Clone(raw)
	switch last := &out[hopEnd(hop)]; {
	case why == byGeneric && path[hop].Addr.SSID > 1:
		*last -= ssidStep
		if len(path) < ax25.MaxHops && len(raw)+addrLen <= ax25.MaxFrameLen {
			out = slices.Insert(out, hopStart(hop), usedHop(r.callOut, 0)...)
		}
	case path[hop].Addr == r.callOut:
		*last |= repeatedBit
	default:
		copy(out[hopStart(hop):], usedHop(r.callOut, *last&lastAddrBit))
	}
	switch {
	case why != outOfTurn:
	case r.Preempt == config.PreemptMark:
		for skipped := path.Used(); skipped < hop; skipped++ {
			out[hopEnd(skipped)] |= repeatedBit
		}
	case r.Preempt == config.PreemptDrop:
		out = slices.Delete(out, hopStart(0), hopStart(hop))
	default:
		out = slices.Delete(out, hopStart(path.Used()), hopStart(hop))
	}
	return out
}

// usedHop returns call as a hop that has been passed. last is its lastAddrBit.
func usedHop(call ax25.Addr, last byte) []byte {
	raw, _ := ax25.NewUI(call, call, ax25.Path{{Addr: call, Repeated: true}}, nil).Encode() // our call is valid
	hop := raw[firstHop : firstHop+addrLen]
	hop[addrLen-1] = hop[addrLen-1]&^lastAddrBit | last
	return hop
}
