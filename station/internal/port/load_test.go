package port

import (
	"slices"
	"testing"
	"time"
)

func TestASlowComputerIsLightenedAndTriedAgainEverMoreSeldom(t *testing.T) {
	const block = 20 * time.Millisecond
	var l load
	run := func(length, full, light time.Duration) (changes []time.Duration) {
		for at := block; at <= length; at += block {
			if l.add(block, map[bool]time.Duration{false: full, true: light}[l.light]) {
				changes = append(changes, at/time.Second)
			}
		}
		return changes
	}
	l.add(0, time.Hour) // asleep
	if changes := run(time.Minute, block/2, 0); changes != nil {
		t.Errorf("a computer that keeps up changed at %d s", changes)
	}
	if changes, want := run(200*time.Second, block, block/2), []time.Duration{4, 64, 68, 188, 192}; !slices.Equal(changes, want) {
		t.Errorf("a slow one changed at %d s, not %d", changes, want)
	}
	if changes := run(10*time.Minute, block/2, block/4); len(changes) != 1 || l.light {
		t.Errorf("with less else to do it changed at %d s", changes)
	}
}
