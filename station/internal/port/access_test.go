package port

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"markspace/config"
)

func TestPersistenceSetsTheMeanWait(t *testing.T) {
	const trials = 20000
	for persistence, wantSlots := range map[int]float64{255: 0, 127: 1, 63: 3} {
		a := access{random: rand.New(rand.NewPCG(1, 2))}
		s := &settings{Port: config.Port{Persistence: persistence, SlotTime: 100}}
		start := time.Unix(0, 0)
		now := start
		for range trials {
			for wait := a.wait(now, s, false, false); wait > 0; wait = a.wait(now, s, false, false) {
				now = now.Add(min(wait, 30*time.Millisecond)) // asking early wins no extra draw
			}
		}
		if slots := now.Sub(start).Seconds() / 0.1 / trials; math.Abs(slots-wantSlots) > 0.1 {
			t.Errorf("persistence %d waits %.2f slots, want %v", persistence, slots, wantSlots)
		}
	}
}

func TestUrgentFramesSkipTheDrawButNotTheCarrier(t *testing.T) {
	a, s := access{nextDraw: time.Unix(9, 0)}, &settings{}
	if a.wait(time.Unix(0, 0), s, false, true) != 0 || a.wait(time.Unix(0, 0), s, true, true) == 0 {
		t.Error("an urgent frame waited for a slot, or went out over a carrier")
	}
}

func TestTimeAsleepCountsAsWaiting(t *testing.T) {
	now := time.Now()
	j := job{queued: now.Round(0).Add(-time.Hour)} // only the wall clock has moved
	if held := new(transmitter).heldFor(now, j); held != time.Hour {
		t.Errorf("held for %v", held)
	}
}
