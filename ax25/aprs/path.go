package aprs

import (
	"slices"
	"strings"

	"markspace/ax25"
)

// IsAlias reports whether a hop stands for any digipeater, as WIDE2-1 and RELAY do. It goes by
// custom, so a later release may know more of them.
func IsAlias(hop ax25.Addr) bool {
	return isGeneric(hop) || slices.Contains([]string{"WIDE", "RELAY", "TRACE", "ECHO", "GATE", "ARISS", "APRSAT"}, hop.Call)
}

// isGeneric reports whether a hop has the form WIDEn-N. Letters that end in one digit are never a callsign.
func isGeneric(hop ax25.Addr) bool {
	prefix := strings.TrimRight(hop.Call, "1234567")
	return prefix != "" && len(prefix) == len(hop.Call)-1 && all(prefix, isUpper)
}

// Repeaters lists the digipeaters that a packet has passed, in order. A spent alias after a callsign
// is that same digipeater. Any other is one that did not give its name, and is listed as it is.
func Repeaters(path ax25.Path) []ax25.Addr {
	var passed []ax25.Addr
	for i, hop := range path[:path.Used()] {
		if i == 0 || !IsAlias(hop.Addr) || IsAlias(path[i-1].Addr) {
			passed = append(passed, hop.Addr)
		}
	}
	return passed
}

// Hops returns how many times in all a path has a packet repeated, before and from now on:
// 3 for WIDE1-1,WIDE2-2.
func Hops(path ax25.Path) int {
	hops := len(Repeaters(path))
	for _, hop := range path[path.Used():] {
		if isGeneric(hop.Addr) {
			hops += int(hop.Addr.SSID)
		} else {
			hops++
		}
	}
	return hops
}
