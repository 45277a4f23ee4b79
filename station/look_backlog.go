package station

import (
	"slices"
	"sync"

	"markspace/station/control"
)

// How much a client that comes late, or looks seldom, still gets.
const (
	backlogFrames  = 5000
	backlogNotices = 200
)

// backlog is the latest events. Frames and notices are kept apart, so that traffic never pushes out
// an alarm. It is ready to use as it is, and safe for concurrent use.
type backlog struct {
	mu      sync.Mutex
	total   int // events so far
	frames  []numbered
	notices []numbered
}

type numbered struct {
	number int // from 0
	event  control.Event
}

func (b *backlog) add(e Event) {
	b.mu.Lock()
	defer b.mu.Unlock()
	next := numbered{b.total, control.Event(e)}
	b.total++
	if e.Frame != nil {
		b.frames = append(b.frames[max(0, len(b.frames)+1-backlogFrames):], next)
		return
	}
	if len(b.notices) == backlogNotices {
		// Of the older half, the mildest goes.
		mildest := slices.MinFunc(b.notices[:backlogNotices/2], func(a, b numbered) int {
			return int(a.event.Notice.Severity) - int(b.event.Notice.Severity)
		})
		b.notices = slices.DeleteFunc(b.notices, func(n numbered) bool { return n.number == mildest.number })
	}
	b.notices = append(b.notices, next)
}

// since returns what is kept of the events after the first so many, and how many there have been.
func (b *backlog) since(seen int) (events []control.Event, total int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return merge(from(b.frames, seen), from(b.notices, seen)), b.total
}

// begin is since for a new client: every notice and the last few frames, and apart the older frames.
func (b *backlog) begin() (older []Frame, events []control.Event, total int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	split := max(0, len(b.frames)-replayedEvents)
	for _, n := range b.frames[:split] {
		older = append(older, *n.event.Frame)
	}
	return older, merge(b.frames[split:], b.notices), b.total
}

func from(list []numbered, number int) []numbered {
	at, _ := slices.BinarySearchFunc(list, number, func(n numbered, number int) int { return n.number - number })
	return list[at:]
}

func merge(frames, notices []numbered) (events []control.Event) {
	all := slices.Concat(frames, notices)
	slices.SortFunc(all, func(a, b numbered) int { return a.number - b.number })
	for _, n := range all {
		events = append(events, n.event)
	}
	return events
}
