package decoder

import (
	"bytes"
	"cmp"
	"math"
	"slices"
)

const (
	// remembered frames are plenty for 32 channels whose receivers lag each other by a second.
	remembered = 512
	// holdSeconds is how long after its end a repaired frame waits for a certain copy. Receivers
	// give a frame within about 0.1 s of each other.
	holdSeconds = 0.25
)

// Merge gives a frame once, however many modes and audio channels heard it. Of copies it keeps one
// that needed no guessing, or else the first.
type Merge struct {
	hold    int64 // samples; 0 with one receiver, which gives no copies
	waiting []Frame
	given   []Frame
}

// NewMerge returns a Merge for the frames of so many receivers at this sample rate.
func NewMerge(receivers, rate int) *Merge {
	if receivers == 1 {
		return &Merge{}
	}
	return &Merge{hold: int64(holdSeconds * float64(rate))}
}

// Take takes what was heard up to a position, in samples, and returns what is ready, in order of time.
func (m *Merge) Take(heard []Frame, position int64) (ready []Frame) {
	if m.hold == 0 {
		return heard
	}
	for _, f := range heard {
		m.add(f)
	}
	slices.SortStableFunc(m.waiting, func(a, b Frame) int { return cmp.Compare(a.End, b.End) })
	for len(m.waiting) > 0 && (!m.waiting[0].Repaired || m.waiting[0].End+m.hold <= position) {
		ready, m.waiting = append(ready, m.waiting[0]), m.waiting[1:]
	}
	m.given = append(m.given[max(0, len(m.given)-remembered):], ready...)
	return ready
}

// Flush is Take for the end of the stream.
func (m *Merge) Flush(heard []Frame) []Frame { return m.Take(heard, math.MaxInt64) }

func (m *Merge) add(f Frame) {
	switch i := slices.IndexFunc(m.waiting, f.isCopy); {
	case i >= 0 && m.waiting[i].Repaired && !f.Repaired:
		m.waiting[i] = f
	case i < 0 && !slices.ContainsFunc(m.given, f.isCopy):
		m.waiting = append(m.waiting, f)
	}
}

// isCopy reports whether other is the same bytes, at the same time, from another receiver.
func (f Frame) isCopy(other Frame) bool {
	sameReceiver := f.Mode == other.Mode && f.Channel == other.Channel
	return !sameReceiver && f.Start < other.End && other.Start < f.End && bytes.Equal(f.Data, other.Data)
}
