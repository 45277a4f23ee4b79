package afsk

import (
	"math"
	"testing"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

// Ten seconds in, every sample is still that of the ideal signal: so the phase is continuous, and
// the baud rate and the tones are exact.
func TestWaveformIsIdeal(t *testing.T) {
	r := modemtest.Rand(1)
	for _, k := range []keying{bell202, hf300} {
		for _, rate := range []int{8000, 11025, 44100} {
			bits := make([]byte, int(10*k.baud))
			phases := []float64{0}
			for i := range bits {
				bits[i] = byte(r.IntN(2))
				phases = append(phases, phases[i]+[2]float64{k.space, k.mark}[bits[i]]/k.baud)
			}
			audio, ramp := modemtest.Samples(k.modulate(rate, phy.Line{Bits: bits})), int(rampSeconds*float64(rate))
			if want := 10*rate + 2*ramp; len(audio) != want {
				t.Fatalf("%v at %d Hz: %d samples, want %d", k, rate, len(audio), want)
			}
			for n, got := range audio[ramp : len(audio)-ramp] {
				whole, part := math.Modf(float64(n) * k.baud / float64(rate))
				from, to := phases[int(whole)], phases[int(whole)+1]
				if want := math.Sin(2 * math.Pi * (from + part*(to-from))); math.Abs(float64(got)-want) > 1e-4 {
					t.Fatalf("%v at %d Hz: sample %d is %v, want %v", k, rate, n, got, want)
				}
			}
		}
	}
}

func TestWaveformHasNoClicks(t *testing.T) {
	const rate = 192000
	audio := modemtest.Samples(bell202.modulate(rate, phy.Line{Bits: []byte{0, 1, 1, 0, 1, 0, 0}}))
	var last float32
	for n, x := range append(audio, 0) {
		if steepest := 2 * math.Pi * bell202.space / rate; math.Abs(float64(x-last)) > 1.01*steepest {
			t.Fatalf("sample %d jumps from %v to %v", n, last, x)
		}
		last = x
	}
}
