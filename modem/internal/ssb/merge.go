package ssb

import (
	"math"
	"slices"

	"markspace/modem/internal/phy"
)

const (
	// holdBits is how long a frame waits for a better copy. Receivers that are alike give their copies
	// within a few bits of each other.
	holdBits = 12
	// settleBits is how long after a signal's end a receiver may still give its verdict.
	settleBits = 200
	// remembered is how many frames a late copy is compared with: two for each signal that a bank has room for.
	remembered = 64
)

// A merge makes one frame of those that several receivers give for one transmission.
type merge struct {
	hold, settle int64   // samples
	widthHz      float64 // of a signal
	held         []heldFrame
	given        []phy.Frame // the latest, without their data
}

type heldFrame struct {
	phy.Frame
	due int64 // sample
}

func newMerge(t phy.Tuning, rate int) merge {
	samplesPerBit := float64(rate) / t.At(t.CentreHz).BitRate
	return merge{hold: int64(holdBits * samplesPerBit), settle: int64(settleBits * samplesPerBit), widthHz: t.WidthHz}
}

// add takes a frame at the sample now. A copy of one that has been given is left to package modem.
func (m *merge) add(f phy.Frame, now int64) {
	if f.Repaired && slices.ContainsFunc(m.given, func(given phy.Frame) bool { return m.sameSignal(f, given) }) {
		return
	}
	for i := range m.held {
		held := &m.held[i].Frame
		if phy.IsCopy(f, *held) || (f.Repaired || held.Repaired) && m.sameSignal(f, *held) {
			if better(f, *held) {
				*held = f
			}
			return
		}
	}
	m.held = append(m.held, heldFrame{f, now + m.hold})
}

// next returns the oldest frame, if it is due.
func (m *merge) next(now int64) (f phy.Frame, ok bool) {
	if len(m.held) == 0 || m.held[0].due > now {
		return f, false
	}
	f = m.held[0].Frame
	m.held = slices.Delete(m.held, 0, 1)
	if len(m.given) == remembered {
		m.given = slices.Delete(m.given, 0, 1)
	}
	m.given = append(m.given, phy.Frame{Start: f.Start, End: f.End, Signal: f.Signal})
	return f, true
}

// sameSignal reports whether two frames were at the same time and frequency, whatever their bytes.
func (m *merge) sameSignal(a, b phy.Frame) bool {
	middle := (a.Start + a.End) / 2
	return b.Start <= middle && middle <= b.End && math.Abs(a.Signal.CentreHz-b.Signal.CentreHz) < m.widthHz/2
}

// better prefers a frame that needed no guess, and then the clearer one.
func better(a, b phy.Frame) bool {
	if a.Repaired != b.Repaired {
		return b.Repaired
	}
	return a.Signal.SNRdB > b.Signal.SNRdB
}
