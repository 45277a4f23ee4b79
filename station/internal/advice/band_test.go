package advice

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestAdviceOnADongle(t *testing.T) {
	const rate = 24_000
	for _, c := range []struct {
		noise, offsetHz float64
		want            string
	}{
		{0.05, 400, "no fault"},
		{0.003, 0, "Raise sdr.gain_db to 28"},
		{0.6, 0, "Lower sdr.gain_db to 12"},
		{0.05, -2160, "set sdr.ppm to 20"}, // a fast crystal tunes high, so signals seem low
	} {
		var b Band
		random, noise, carrier := rand.New(rand.NewPCG(1, 1)), make([]float32, 4*rate), []float32(nil)
		for i := range noise {
			noise[i] = float32(max(-1, min(1, c.noise*random.NormFloat64())))
		}
		for i := range rate / 4 {
			at := 2 * math.Pi * float64(i) / rate
			sin, cos := math.Sincos(c.offsetHz*at + 2.5*math.Sin(1200*at))
			carrier = append(carrier, float32(cos), float32(sin))
		}
		b.Samples(noise, rate)
		b.Carrier(nil, carrier, rate)
		got := b.Findings([]Finding{{Code: TooQuiet}}, Dongle{Ours: true, GainDB: 20, PPM: 5, FrequencyHz: 144e6})
		if len(got) != 1 || !strings.Contains(got[0].Text, c.want) {
			t.Errorf("%+v gave %v", c, got)
		}
	}
}
