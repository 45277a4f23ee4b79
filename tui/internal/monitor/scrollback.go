package monitor

import (
	"bytes"
	"hash/maphash"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station"
	"markspace/tui/internal/sieve"
)

const (
	// The scrollback holds this many frames, or this many bytes of them if that comes first.
	maxEntries = 5000
	maxBytes   = 1 << 20
	// A digipeater's copy is folded into a frame that came this long before it at most, which is
	// as long as digipeaters remember it, and this many entries.
	foldWithin  = 30 * time.Second
	foldEntries = 200
	maxCopies   = 16
)

var seed = maphash.MakeSeed()

// entry is one frame of the scrollback. Only its bytes are kept; the rest is worked out when shown.
type entry struct {
	station.Frame
	copies  []station.Frame // as digipeaters repeated it
	content uint64          // the same for a frame and its copies
	matches bool            // the filter, time apart
}

// contentOf leaves out the path, and what some digipeaters change: the destination's SSID, and
// white space at the end.
func contentOf(f ax25.Frame) uint64 {
	return maphash.String(seed, f.Source.String()+">"+f.Dest.Call+":"+f.Control()+":"+string(bytes.TrimRight(f.Info, " \r\n")))
}

func (e *entry) size() int { return len(e.Raw) * (1 + len(e.copies)) }

// paths returns that of the frame, and then those of its copies.
func (e *entry) paths() (paths []ax25.Path) {
	for _, frame := range append([]station.Frame{e.Frame}, e.copies...) {
		f, _ := ax25.ParseEither(frame.Raw) // what is not AX.25 has no path
		paths = append(paths, f.Path)
	}
	return paths
}

// originalOf returns the entry that e is a digipeater's copy of, or nil. What we send ourselves, and
// what comes a second time by the same path, is a transmission in its own right.
func (m *model) originalOf(e *entry, path ax25.Path) *entry {
	if path.Used() == 0 || e.Origin == station.Sent {
		return nil
	}
	for _, earlier := range slices.Backward(m.all[max(0, len(m.all)-foldEntries):]) {
		if earlier.content != e.content || earlier.Port != e.Port {
			continue
		}
		again := slices.ContainsFunc(earlier.paths(), func(p ax25.Path) bool { return slices.Equal(p, path) })
		if again || len(earlier.copies) == maxCopies || e.At.Sub(earlier.At).Abs() > foldWithin {
			return nil
		}
		return earlier
	}
	return nil
}

func (m *model) add(frame station.Frame) {
	e := &entry{Frame: frame}
	f, err := ax25.ParseEither(frame.Raw)
	if err == nil {
		e.content = contentOf(f)
	}
	if original := m.originalOf(e, f.Path); original != nil {
		m.fold(original, frame)
	} else {
		m.all, m.bytes, e.matches = append(m.all, e), m.bytes+e.size(), m.matches(e)
		if m.passes(e) {
			m.shown = append(m.shown, e)
		}
	}
	for len(m.all) > maxEntries || m.bytes > maxBytes {
		oldest := m.all[0]
		m.all[0], m.all, m.bytes = nil, m.all[1:], m.bytes-oldest.size()
		if len(m.shown) > 0 && m.shown[0] == oldest {
			m.shown[0], m.shown = nil, m.shown[1:]
		}
	}
}

func (m *model) fold(e *entry, frame station.Frame) {
	e.copies, m.bytes = append(e.copies, frame), m.bytes+len(e.Raw)
	if matches := m.matches(e); matches != e.matches { // the filter names the digipeater
		e.matches = matches
		m.sift()
	}
}

// refilter applies a new filter to all that is kept.
func (m *model) refilter() {
	m.places = nil
	for _, e := range m.all {
		e.matches = m.matches(e)
	}
	m.sift()
	m.follow()
}

func (m *model) sift() {
	clear(m.shown)
	m.shown, m.siftedAt = m.shown[:0], m.env.Now
	for _, e := range m.all {
		if m.passes(e) {
			m.shown = append(m.shown, e)
		}
	}
}

func (m *model) passes(e *entry) bool { return e.matches && m.filter.PassesAge(m.env.Now.Sub(e.At)) }

func (m *model) matches(e *entry) bool {
	return m.filter.Passes(func() sieve.Item { return m.describe(e) }, m.env.Status.Here)
}

// describe gives a filter the frame as it was sent and as it is shown.
func (m *model) describe(e *entry) sieve.Item {
	r := m.read(e)
	item := sieve.Item{Types: r.types(), Port: e.Port}
	item.Text = ax25.TNC2(e.Raw) + "\n" + item.Types.String() + "\n" + m.searchText(r)
	if r.err == nil {
		item.Frame, item.Place = &r.frame, m.placeOf(r)
	}
	return item
}

// placeOf returns a frame's position, or else the last that its sender gave.
func (m *model) placeOf(r reading) aprs.LatLon {
	if r.packet == nil || r.packet.Position == nil {
		return m.places[r.frame.Source]
	}
	if m.places == nil || len(m.places) > maxEntries {
		m.places = map[ax25.Addr]aprs.LatLon{}
	}
	if r.packet.Type == aprs.TypeLocation && len(r.packet.Carriers) == 0 {
		m.places[r.frame.Source] = r.packet.Position.LatLon
	}
	return r.packet.Position.LatLon
}
