package links

import (
	"testing"
	"time"
)

func TestMemoryIsBounded(t *testing.T) {
	m, now := newMemory[int, bool](time.Hour), time.Now()
	for i := range 2 * maxRemembered {
		m.put(i, true, now.Add(time.Duration(i)))
	}
	if len(m.entries) != maxRemembered || m.get(maxRemembered-1, now) || !m.get(maxRemembered, now) {
		t.Errorf("%d are kept, and not the latest", len(m.entries))
	}
}
