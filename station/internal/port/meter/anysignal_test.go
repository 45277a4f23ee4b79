package meter

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"testing"

	"markspace/ax25/testenv"
	"markspace/station/internal/audiofile"
)

// hiss is noise with a receiver's de-emphasis, and mains hum under it.
func hiss(rate int, seconds, rms float64) []float32 {
	r := rand.New(rand.NewPCG(3, 4))
	samples := make([]float32, int(seconds*float64(rate)))
	pole := math.Exp(-2 * math.Pi * 400 / float64(rate))
	var y float64
	for i := range samples {
		y = pole*y + math.Sqrt(1-pole*pole)*r.NormFloat64()
		samples[i] = float32(rms*y + 0.003*math.Sin(2*math.Pi*50*float64(i)/float64(rate)))
	}
	return samples
}

func shareOn(a *AnySignal, samples []float32) float64 {
	on, blocks := 0, 0
	for block := range slices.Chunk(samples, 200) {
		a.Process(block)
		if blocks++; a.Present() {
			on++
		}
	}
	return float64(on) / float64(blocks)
}

func TestVoiceHoldsTheChannelAndNoiseDoesNot(t *testing.T) {
	wav, err := exec.Command(testenv.Program(t, "espeak-ng"), "--stdout", "This is the net control station. Are there any further check-ins this evening?").Output()
	if err != nil {
		t.Fatal(err)
	}
	in, err := audiofile.NewReader(bytes.NewReader(wav), audiofile.Raw{})
	if err != nil {
		t.Fatal(err)
	}
	var speech []float32
	for buf := make([]float32, 4096); err == nil; {
		var n int
		n, err = in.Read(buf)
		speech = append(speech, buf[:n]...)
	}
	for name, idle := range map[string]float64{"open squelch": 0.1, "closed squelch": 0.0005} {
		a := NewAnySignal(in.Rate)
		shareOn(a, hiss(in.Rate, 2, idle))
		if on := shareOn(a, hiss(in.Rate, 60, idle)); on > 0 {
			t.Errorf("%s: an idle channel is busy %.1f%% of the time", name, 100*on)
		}
		if on := shareOn(a, speech); on < 0.95 {
			t.Errorf("%s: speech holds the channel only %.0f%% of the time", name, 100*on)
		}
		if on := shareOn(a, hiss(in.Rate, 5, 0.01)); on < 0.95 {
			t.Errorf("%s: a carrier with no speech holds the channel only %.0f%% of the time", name, 100*on)
		}
		if shareOn(a, hiss(in.Rate, 2, idle)); a.Present() {
			t.Errorf("%s: the channel does not come free", name)
		}
	}
}
