//go:build (amd64 || arm64) && !purego

package coherent

import (
	"testing"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/modemtest"
)

func TestTheKernelAgreesWithThePortableCode(t *testing.T) {
	if !dsp.Vector {
		t.Skip("this processor has no vector instructions")
	}
	r := modemtest.Rand(1)
	var vector, portable survivors
	var w waveform
	w.set(plainShape(2.3, 1.1))
	for k := range 2000 {
		var kept, changed [fanLen]float32
		if k >= 3 { // silence makes every choice a tie
			kept, changed = [fanLen]float32(modemtest.Noise(r, fanLen, 1)), [fanLen]float32(modemtest.Noise(r, fanLen, 1))
		}
		m := move{[tones]int64{r.Int64N(phases), r.Int64N(phases)}, r.Float32(), float32(k%3) * r.Float32()}
		var got, want choices
		stepSurvivors(&vector, &kept, &changed, &w.jumps, &m, &got)
		portable.stepPortable(&kept, &changed, &w.jumps, &m, &want)
		if got != want || vector != portable {
			t.Fatalf("bit %d: the kernel chose\n%v\nand the portable code\n%v", k, got, want)
		}
	}
}
