package port

import (
	"testing"
	"time"
)

func TestOnlyARecordingGetsAheadOfTheClock(t *testing.T) {
	for speed, want := range map[float64]bool{1: false, 1.02: false, 2: true, 1000: true} {
		var p pace
		now, racing := time.Unix(0, 0), false
		for range 24 * 3600 {
			now = now.Add(time.Duration(float64(time.Second) / speed))
			racing = racing || p.racing(now, time.Second, 0)
		}
		if racing != want {
			t.Errorf("at %v times real time, racing is %v", speed, racing)
		}
	}
}
