package modemtest

import (
	"math"
	"testing"

	"markspace/modem/internal/phy"
)

func TestDireWolfHearsItself(t *testing.T) {
	audio, rate, sent := GenPackets(t, Frames(Rand(1), 8, 60))
	Count(sent, Atest(t, audio, rate)).Require(t, 8)
}

func TestCount(t *testing.T) {
	heard := []phy.Frame{{Data: []byte("a")}, {Data: []byte("a")}, {Data: []byte("c")}}
	got, want := Count([][]byte{[]byte("a"), []byte("b")}, heard), Score{Sent: 2, Good: 1, Wrong: 1, Twice: 1}
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestChannelsHaveTheirLevels(t *testing.T) {
	const rate = 48000
	tone := make([]float32, rate)
	for i := range tone {
		tone[i] = float32(math.Sin(2 * math.Pi * 1000 * float64(i) / rate))
	}
	white := White(Rand(1), tone, rate, 1200, 13)
	noise := Power(white[:rate/10])
	fm := FM{Rate: rate, DeviationHz: 2400, BandwidthHz: 15000}.Carry(Rand(1), tone, 60)
	for name, c := range map[string]struct{ got, want float64 }{
		"Eb/N0":     {(Power(white[rate/10:rate]) - noise) / 1200 / (noise / (rate / 2)), 20},
		"deviation": {Power(fm[rate/5 : rate]), 0.005},
		"low-pass":  {Power(LowPass(tone, rate, 1000)), 0.25},
		"high-pass": {Power(HighPass(tone, rate, 1000)), 0.235},
	} {
		if math.Abs(c.got/c.want-1) > 0.1 {
			t.Errorf("%s: got %g, want %g", name, c.got, c.want)
		}
	}
}
