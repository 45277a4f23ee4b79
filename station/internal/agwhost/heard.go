package agwhost

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"markspace/ax25"
)

// Traffic is counted over two minutes, in steps of ten seconds.
const (
	trafficSteps = 12
	stepSeconds  = 10
)

// heardEntries is how many frames answer Heard. Those beyond the stations heard are empty.
const heardEntries = 20

// heardStation is one entry of a port's heard list. The zero value is an empty entry.
type heardStation struct {
	call        ax25.Addr
	first, last time.Time
}

// data returns the entry as text, followed by its two times as Windows SYSTEMTIME records.
func (h heardStation) data() []byte {
	const layout, systemTimeLen = "Mon,02Jan2006 15:04:05", 16
	if h.call.IsZero() {
		return make([]byte, 1+2*systemTimeLen)
	}
	out := fmt.Appendf(nil, "%9v %s  %s\x00", h.call, h.first.Format(layout), h.last.Format(layout))
	for _, t := range []time.Time{h.first, h.last} {
		for _, n := range []int{t.Year(), int(t.Month()), int(t.Weekday()), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond() / 1e6} {
			out = binary.LittleEndian.AppendUint16(out, uint16(n))
		}
	}
	return out
}

// heardList is what one port has heard lately.
type heardList struct {
	stations [heardEntries]heardStation // the latest first
	traffic  [trafficSteps]struct {
		step  int64
		bytes int
	}
}

func (h *heardList) add(call ax25.Addr, at time.Time, bytes int) {
	entry := heardStation{call: call, first: at, last: at}
	replaced := heardEntries - 1 // the one heard longest ago, unless this station is in the list
	if i := slices.IndexFunc(h.stations[:], func(s heardStation) bool { return s.call == call }); i >= 0 {
		replaced, entry.first = i, h.stations[i].first
	}
	copy(h.stations[1:], h.stations[:replaced])
	h.stations[0] = entry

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
