package port

import (
	"slices"
	"sync"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

// maxSpeakers is how many stations' modes are kept: several times what a busy channel carries.
const maxSpeakers = 1000

// speakers knows the mode in which each station was last heard, on a port that has several.
type speakers struct {
	mu           sync.Mutex
	newer, older map[string]string // by callsign; older is forgotten when newer fills
}

// hear notes a frame's mode for its source, and for the digipeater that we heard it from.
func (k *speakers) hear(heard air.Frame) {
	f, err := ax25.Parse(heard.Raw)
	if err != nil {
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.newer == nil || len(k.newer) >= maxSpeakers {
		k.newer, k.older = map[string]string{}, k.newer
	}
	k.newer[f.Source.String()] = heard.Mode
	if passed := aprs.Repeaters(f.Path); len(passed) > 0 {
		k.newer[passed[len(passed)-1].String()] = heard.Mode
	}
}

// modeFor names the mode in which a frame will be understood, or is empty if none is known.
func (k *speakers) modeFor(o air.Outgoing) string {
	f, err := ax25.Parse(o.Raw)
	if err != nil {
		return ""
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, call := range hearers(f) {
		if mode := k.newer[call]; mode != "" {
			return mode
		}
		if mode := k.older[call]; mode != "" {
			return mode
		}
	}
	return ""
}

// hearers lists the stations whose mode would suit a frame, the best first.
func hearers(f ax25.Frame) (calls []string) {
	if next := slices.IndexFunc(f.Path, func(hop ax25.Hop) bool { return !hop.Repeated }); next >= 0 {
		calls = append(calls, f.Path[next].Addr.String())
	}
	if addressee := addresseeOf(f); addressee != "" {
		calls = append(calls, addressee)
	}
	calls = append(calls, f.Dest.String())
	if len(f.Path) > 0 && f.Path[0].Repeated { // we are its digipeater, so it goes out as it came
		calls = append(calls, f.Source.String())
	}
	return calls
}

// addresseeOf returns whom an APRS message or its acknowledgement is for, or nothing.
func addresseeOf(f ax25.Frame) string {
	if packet, err := aprs.Parse(f); err == nil && packet.Message != nil {
		return packet.Message.To
	}
	return ""
}
