package fm

import (
	"math"
	"testing"

	"markspace/modem/internal/modemtest"
)

func TestTheCornerIsMeasuredOnNoiseWhateverTheDC(t *testing.T) {
	const rate, block = 8000, 8000 / second
	for _, cornerHz := range []float64{0.01, 5, 15, 40} {
		for _, dc := range []float64{0, 0.001, -0.05} {
			audio := modemtest.HighPass(modemtest.Noise(modemtest.Rand(1), 30*rate, 0.1), rate, cornerHz)
			var c capacitor
			for ; len(audio) > 0; audio = audio[block:] {
				sum := 0.0
				for _, x := range audio[:block] {
					sum += float64(x)
				}
				c.add(sum/block+dc, false)
			}
			if got := c.cornerHz(); math.Abs(got-cornerHz) > 1+cornerHz/5 {
				t.Errorf("%v Hz with DC of %v is measured as %.1f Hz", cornerHz, dc, got)
			}
		}
	}
}
