package dsp

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestEdgeClockFollowsAWrongRateAndLostSamples(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	bits := make([]byte, 600)
	for i := range bits {
		bits[i] = '0' + byte(r.IntN(2))
	}
	for _, perBit := range []float64{7.6, 8, 8.4} {
		var y []float32
		for n := 0; int(float64(n)/perBit) < len(bits); n++ {
			if n%500 > 1 {
				y = append(y, 5+float32(bits[int(float64(n)/perBit)]-'0'))
			}
		}
		var got []byte
		for clock := (EdgeClock{PerBit: 8, Pull: 0.4, Centre: 8}); clock.Within(y); {
			got = append(got, '0'+byte(clock.Next(y, 5.5)+0.51))
		}
		if !strings.Contains(string(got), string(bits[70:590])) {
			t.Errorf("%v samples a bit: got %s, want %s", perBit, got, bits)
		}
	}
}
