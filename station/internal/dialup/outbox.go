package dialup

import (
	"bytes"
	"slices"
	"sort"
	"sync"
	"time"
)

// outbox is the characters that wait. A modulator may read it at any time.
type outbox struct {
	mu    sync.Mutex
	data  []byte
	added time.Time
}

func (o *outbox) add(now time.Time, data []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.data, o.added = append(o.data, data...), now
}

func (o *outbox) len() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.data)
}

// Read never waits and never ends, so the carrier idles between characters.
func (o *outbox) Read(buf []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	n := copy(buf, o.data)
	o.data = o.data[n:]
	return n, nil
}

// takeBurst returns as much as fits, once a line has ended or the typing has paused.
func (o *outbox) takeBurst(now time.Time, fits func([]byte) bool) (burst []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !bytes.ContainsAny(o.data, "\r\n") && now.Sub(o.added) < typingPause && len(o.data) < maxBacklog {
		return nil
	}
	n := sort.Search(len(o.data), func(n int) bool { return !fits(o.data[:n+1]) })
	n = min(max(n, 1), len(o.data)) // if not even one fits, the queue says why
	burst, o.data = slices.Clone(o.data[:n]), o.data[n:]
	return burst
}
