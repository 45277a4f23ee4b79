package agwhost

import (
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
)

// Traffic is counted over two minutes, in steps of ten seconds.
const (
	trafficSteps = 12
	stepSeconds  = 10
)

// heardList is what one port has heard lately.
type heardList struct {
	stations []agw.HeardStation // the latest first
	traffic  [trafficSteps]struct {
		step  int64
		bytes int
	}
}

func (h *heardList) add(call ax25.Addr, at time.Time, bytes int) {
	entry := agw.HeardStation{Call: call, First: at, Last: at}
	if i := slices.IndexFunc(h.stations, func(s agw.HeardStation) bool { return s.Call == call }); i >= 0 {
		entry.First = h.stations[i].First
		h.stations = slices.Delete(h.stations, i, i+1)
	}
	h.stations = slices.Insert(h.stations[:min(len(h.stations), agw.HeardEntries-1)], 0, entry)

	step := max(0, at.Unix()/stepSeconds)
	slot := &h.traffic[step%trafficSteps]
	if slot.step != step {
		slot.step, slot.bytes = step, 0
	}
	slot.bytes += bytes
}

func (h *heardList) recentBytes(now time.Time) (bytes int) {
	for _, slot := range h.traffic {
		if now.Unix()/stepSeconds-slot.step < trafficSteps {
			bytes += slot.bytes
		}
	}
	return bytes
}
