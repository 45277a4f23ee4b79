package meter

import (
	"math"
	"testing"
	"time"
)

// feed gives the gauge a sine with a card's DC offset, in blocks of 20 ms.
func feed(g *Gauge, length time.Duration, peak, offset float64, busy bool) {
	const blockTime = 20 * time.Millisecond
	block := make([]float32, 160)
	for i := range block {
		block[i] = float32(offset + peak*math.Sin(2*math.Pi*float64(i)/8))
	}
	for range length / blockTime {
		g.Add(block, blockTime, busy)
	}
}

func TestThePeakAndTheClipLightAreHeldForTwoSeconds(t *testing.T) {
	var g Gauge
	expect := func(wantLevel, wantPeak float64, clipping bool) {
		t.Helper()
		if level, peak := g.Levels(); !(math.Abs(level-wantLevel) < 0.1 && math.Abs(peak-wantPeak) < 0.1) || g.Clipping() != clipping {
			t.Errorf("level %.1f, peak %.1f, clipping %v; want %v, %v, %v", level, peak, g.Clipping(), wantLevel, wantPeak, clipping)
		}
	}
	expect(-100, -100, false)
	feed(&g, time.Second, 1, 0, false)
	expect(0, 0, true)
	g.Add([]float32{float32(math.NaN()), float32(math.Inf(1)), 1e30}, time.Millisecond, false)
	feed(&g, 1900*time.Millisecond, 0.1, 0, false)
	expect(-20, 0, true)
	feed(&g, 200*time.Millisecond, 0.1, 0, false)
	expect(-20, -20, false)
	feed(&g, time.Second, 0.1, 0.1, false) // DC brings the peak nearer to clipping, but is no sound
	expect(-20, -14, false)
	g.Silence()
	expect(-100, -100, false)
}

func TestOccupancyIsTrueFromTheStartAndFadesInMinutes(t *testing.T) {
	var g Gauge
	feed(&g, time.Second, 0.1, 0, true)
	feed(&g, 3*time.Second, 0.1, 0, false)
	early := g.Occupancy()
	feed(&g, 3*time.Minute, 0.1, 0, false)
	if math.Abs(early-0.25) > 0.01 || g.Occupancy() > 0.001 {
		t.Errorf("occupancy was %.3f, and then %.3f", early, g.Occupancy())
	}
}
