package audio

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestLostDatagramsAreCountedAndLateOnesAreNot(t *testing.T) {
	const length = 15 * time.Millisecond
	for name, c := range map[string]struct {
		clock     float64
		loseEvery int
	}{"whole": {1, 0}, "slow sender": {1.0002, 0}, "fast sender": {0.999, 0}, "rare loss": {1, 1000}, "heavy loss": {1, 10}} {
		var s shortfall
		var lost, counted time.Duration
		random, arrived := rand.New(rand.NewPCG(1, 1)), time.Unix(1, 0)
		for i := 1; i < 40_000; i++ {
			if c.loseEvery > 0 && i%c.loseEvery == 0 && i > 500 && i < 39_500 {
				lost += length
				continue
			}
			delay := time.Duration(random.ExpFloat64() * float64(10*time.Millisecond))
			if i%3000 == 0 {
				delay = 700 * time.Millisecond
			}
			if at := time.Unix(1, 0).Add(time.Duration(c.clock*float64(i)*float64(length)) + delay); at.After(arrived) {
				arrived = at
			}
			counted += s.take(arrived, length)
		}
		if (counted - lost).Abs() > lost/4 {
			t.Errorf("%s: %v was lost, and %v counted", name, lost, counted)
		}
	}
}

func TestSamplesFromASlowNetworkGrowOld(t *testing.T) {
	for share, wantLate := range map[float64]bool{1: false, 0.999: false, 0.9: true} {
		var l lag
		var late time.Duration
		for i := range 600 {
			late = l.take(time.Unix(0, 0).Add(time.Duration(i+1)*100*time.Millisecond), time.Duration(share*float64(100*time.Millisecond)))
		}
		if late > 5*time.Second != wantLate {
			t.Errorf("with %v of the samples, they are %v late after a minute", share, late)
		}
	}
}
