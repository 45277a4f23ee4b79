package afsk

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

const blockMs = 5

// carrierLog returns carrier detect after each block.
func carrierLog(m phy.Mode, rate int, audio []float32) (on []bool) {
	demodulator := m.Demodulate(rate, phy.Options{})
	for block := range slices.Chunk(audio, modemtest.BlockLen(m, rate)) {
		demodulator.Process(block, func(phy.Frame) {})
		on = append(on, demodulator.Status().Carrier)
	}
	return on
}

func TestCarrierFollowsTheSignal(t *testing.T) {
	r := modemtest.Rand(1)
	for _, c := range []struct {
		mode        phy.Mode
		ebN0dB      float64
		onMs, offMs int
	}{{vhf, 8, 50, 30}, {vhf, 30, 40, 20}, {vhfClassic, 20, 70, 60}, {hf, 15, 200, 100}} {
		for _, framing := range []phy.Framing{phy.HDLC, phy.IL2P} {
			burst := modemtest.Send(t, c.mode, testRate, framing, 120, modemtest.Frame(r, 80))
			audio := modemtest.White(r, burst, testRate, c.mode.BitRate, c.ebN0dB)
			on := carrierLog(c.mode, testRate, append(audio, audio[:testRate/10]...))
			const startMs = 100
			rise := slices.Index(on, true)
			fall := rise + slices.Index(on[max(rise, 0):], false)
			late, held := (rise+1)*blockMs-startMs, (fall+1)*blockMs-startMs-1000*len(burst)/testRate
			if late <= 0 || late > c.onMs || held < 0 || held > c.offMs {
				t.Errorf("%s %v at %v dB: on after %d ms, and off %d ms after the end", c.mode.Name, framing, c.ebN0dB, late, held)
			}
		}
	}
}

func TestCarrierHoldsAndDropsOnTheWeakestSignals(t *testing.T) {
	for name, c := range map[string]channel{"white": white(vhf, phy.HDLC, 6), "FM": fm(3.5), "strong FM": fm(12)} {
		for i, frame := range modemtest.Frames(modemtest.Rand(3), 30, 60) {
			audio := c(t, uint64(i), frame)
			endMs := 1000*len(audio)/testRate - 50
			on := carrierLog(vhf, testRate, append(audio, audio[:testRate/10]...))
			rise := max(0, slices.Index(on, true))
			fall := rise + slices.Index(on[rise:], false)
			if held := (fall+1)*blockMs - endMs; held < 0 || held > 30 {
				t.Errorf("%s, burst %d: off %d ms after the end", name, i, held)
			}
		}
	}
}

func requireQuiet(t *testing.T, what string, m phy.Mode, rate int, audio []float32) {
	t.Helper()
	on := carrierLog(m, rate, audio)
	blocks := len(on)
	if busy := len(slices.DeleteFunc(on, func(on bool) bool { return !on })); 1000*busy > blocks {
		t.Errorf("%s: carrier in %d of %d blocks of %s", m.Name, busy, blocks, what)
	}
}

func TestNoCarrierOnNoiseOrTones(t *testing.T) {
	r := modemtest.Rand(2)
	var tones []float32
	for hz := 1000.0; hz <= 2400; hz += 100 {
		tone := make([]float32, testRate)
		for i := range tone {
			tone[i] = float32(math.Sin(2 * math.Pi * hz * float64(i) / testRate))
		}
		tones = slices.Concat(tones, modemtest.White(r, tone, testRate, 1200, 8), modemtest.White(r, tone, testRate, 1200, 40))
	}
	for _, m := range Modes() {
		requireQuiet(t, "noise", m, testRate, modemtest.Noise(r, 30*testRate, 0.2))
		requireQuiet(t, "silence", m, testRate, modemtest.Silence(testRate, 2))
		requireQuiet(t, "tones", m, testRate, tones)
	}
}

func TestNoCarrierOnSpeech(t *testing.T) {
	const text = "Good evening all. This is the weekly net, and any station may call in now. " +
		"We are on the hill above the old mill, running five watts to a wire, and the weather here is fine."
	for _, voice := range []string{"en-us", "en-gb+f3"} {
		path := filepath.Join(t.TempDir(), "speech.wav")
		modemtest.Run(t, "espeak-ng", "-v", voice, "-w", path, text)
		audio, rate := modemtest.ReadWAV(t, path)
		requireQuiet(t, voice, vhf, rate, audio)
		requireQuiet(t, voice, vhfClassic, rate, audio)
	}
}
