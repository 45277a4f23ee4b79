package msk

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

func TestFramesThroughChannels(t *testing.T) {
	for name, test := range map[string]struct {
		channel
		framing      phy.Framing
		sent, needed int
	}{
		"11 dB":             {channel{ebN0dB: 11}, phy.HDLC, 100, 99},
		"9 dB":              {channel{ebN0dB: 9}, phy.HDLC, 100, 92},
		"13 kHz low":        {channel{ebN0dB: 11, offsetHz: -13_000}, phy.HDLC, 20, 19},
		"13 kHz high":       {channel{ebN0dB: 11, offsetHz: 13_000}, phy.HDLC, 20, 19},
		"clock 0.1% fast":   {channel{ebN0dB: 11, clock: 0.001}, phy.HDLC, 20, 19},
		"DC above signal":   {channel{ebN0dB: 11, dc: 0.2}, phy.HDLC, 20, 19},
		"I and Q swapped":   {channel{ebN0dB: 11, mirrored: true}, phy.HDLC, 20, 19},
		"swapped IL2P":      {channel{ebN0dB: 11, mirrored: true}, phy.IL2PCRC, 20, 19},
		"FX.25 at 7 dB":     {channel{ebN0dB: 7}, phy.FX25Check32, 30, 28},
		"IL2P at 7 dB":      {channel{ebN0dB: 7}, phy.IL2P, 30, 28},
		"IL2P, CRC at 7 dB": {channel{ebN0dB: 7}, phy.IL2PCRC, 30, 28},
		"250 kHz":           {channel{ebN0dB: 11, rate: 250_000}, phy.HDLC, 10, 10},
		"2.048 MHz":         {channel{ebN0dB: 11, rate: 2_048_000}, phy.HDLC, 5, 5},
		"2.4 MHz":           {channel{ebN0dB: 11, rate: 2_400_000, offsetHz: 5000}, phy.HDLC, 5, 5},
	} {
		t.Run(name, func(t *testing.T) { test.score(t, 10, test.framing, test.sent).Require(t, test.needed) })
	}
}

func TestAnyFrameComesBackInAnyFraming(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := modemtest.Rand(rapid.Uint64().Draw(rt, "seed"))
		frames := modemtest.Frames(r, rapid.IntRange(1, 2).Draw(rt, "frames"), rapid.IntRange(16, 230).Draw(rt, "size"))
		framing := phy.Framing(rapid.IntRange(0, int(phy.IL2PCRC)).Draw(rt, "framing"))
		iq := modemtest.Send(t, mode, cardRate, framing, rapid.IntRange(leadBits, 400).Draw(rt, "lead"), frames...)
		iq = modemtest.Scale(iq, float32(math.Pow(10, rapid.Float64Range(-4, 1).Draw(rt, "gain"))))
		if score := modemtest.Count(frames, modemtest.Receive(mode, cardRate, phy.Options{}, iq)); score != (modemtest.Score{Sent: len(frames), Good: len(frames)}) {
			rt.Fatal(score)
		}
	})
}

func TestALongPreambleKeepsTheClock(t *testing.T) {
	for _, framing := range []phy.Framing{phy.HDLC, phy.IL2PCRC} {
		r, c := modemtest.Rand(11), channel{ebN0dB: 11, clock: 3e-4}
		frames := modemtest.Frames(r, 4, 1000)
		iq := c.carry(r, modemtest.Send(t, mode, c.senderRate(), framing, 17_000, frames...))
		modemtest.Count(frames, modemtest.Receive(mode, cardRate, phy.Options{}, iq)).Require(t, 4)
	}
}

func TestAStrongNeighbourIsFilteredOut(t *testing.T) {
	const rate = 1_024_000
	r := modemtest.Rand(12)
	frames, iq := channel{rate: rate, ebN0dB: 12}.traffic(t, 12, phy.HDLC, 8)
	neighbour := channel{rate: rate, ebN0dB: 100, offsetHz: 100_000}.carry(r, plain(rate, randomLevels(r, 16_000)))
	for k := range iq {
		iq[k] += 100 * neighbour[k] // 40 dB stronger
	}
	modemtest.Count(frames, modemtest.Receive(mode, rate, phy.Options{}, iq)).Require(t, 8)
}

func TestAStrongerStationTakesOver(t *testing.T) {
	r := modemtest.Rand(13)
	frames := modemtest.Frames(r, 10, 100)
	iq := channel{ebN0dB: 15, offsetHz: -3000}.carry(r, plain(cardRate, randomLevels(r, 30_000)))
	for i, frame := range frames {
		for k, x := range (channel{ebN0dB: 100, offsetHz: 2000}).carry(r, modemtest.Send(t, mode, cardRate, phy.HDLC, 2*leadBits, frame)) {
			iq[(i+1)*cardRate/25*2+k] += 5 * x
		}
	}
	modemtest.Count(frames, modemtest.Receive(mode, cardRate, phy.Options{}, iq)).Require(t, 10)
}

func TestSignalDescribesTheFrame(t *testing.T) {
	r, c := modemtest.Rand(14), channel{ebN0dB: 14, offsetHz: -4321, clock: 5e-4}
	const quiet, lead = 0.05, 1120
	burst := modemtest.Send(t, mode, c.senderRate(), phy.HDLC, lead, modemtest.Frame(r, 250))
	heard := modemtest.Receive(mode, cardRate, phy.Options{}, slices.Concat(c.noise(r, quiet), c.carry(r, burst), c.noise(r, quiet)))
	if len(heard) != 1 {
		t.Fatalf("heard %d frames", len(heard))
	}
	f := heard[0]
	for _, check := range []struct {
		what              string
		got, want, within float64
	}{
		{"Eb/N0", f.Signal.SNRdB, c.ebN0dB, 1},
		{"offset", f.Signal.OffsetHz, c.offsetHz, 30},
		{"baud error", f.Signal.BaudError, c.clock, 2e-4},
		{"preamble", f.Signal.Preamble.Seconds(), lead / baud, 0.002},
		{"start", float64(f.Start) / cardRate, quiet + lead/baud, 0.0002},
		{"end", float64(f.End) / cardRate, quiet + float64(len(burst)/2)/cardRate - 24/baud, 0.0002},
	} {
		if math.Abs(check.got-check.want) > check.within {
			t.Errorf("%s is %.4g, want %.4g", check.what, check.got, check.want)
		}
	}
}

func TestStatusAndTrace(t *testing.T) {
	r, c, rx := modemtest.Rand(15), channel{ebN0dB: 25, offsetHz: 2500}, newReceiver(cardRate)
	burst := c.carry(r, modemtest.Send(t, mode, cardRate, phy.HDLC, 2000, modemtest.Frame(r, 100)))
	rx.Process(burst[:len(burst)*5/6&^1], ignore) // cut off in the frame
	if st := rx.Status(); !st.Carrier || math.Abs(st.OffsetHz-c.offsetHz) > 20 || st.Missed != 0 {
		t.Errorf("in the burst: %+v", st)
	}
	corners := map[[2]float64]int{}
	for _, p := range rx.Trace().Points {
		corners[[2]float64{math.Round(float64(p.X)), math.Round(float64(p.Y))}]++
	}
	if len(corners) != 4 || min(corners[[2]float64{1, 0}], corners[[2]float64{-1, 0}], corners[[2]float64{0, 1}], corners[[2]float64{0, -1}]) < 15 {
		t.Errorf("the constellation is %v", corners)
	}
	marks := modemtest.Samples(mode.Modulate(cardRate, phy.Line{Bits: make([]byte, 2000)}))
	rx.Process(slices.Concat(c.noise(r, 0.01), c.carry(r, marks), c.noise(r, 0.01)), ignore)
	if st := rx.Status(); st != (phy.Status{Missed: 1}) || len(rx.Trace().Points) > 0 {
		t.Errorf("after a broken frame and a test signal: %+v", st)
	}
}

func TestBlocksAllocateNothing(t *testing.T) {
	r, c, rx := modemtest.Rand(16), channel{ebN0dB: 11}, newReceiver(cardRate)
	iq := slices.Concat(c.noise(r, 0.02), c.carry(r, plain(cardRate, randomLevels(r, 2000))))
	wave, out := mode.Modulate(cardRate, phy.Line{Bits: make([]byte, 50_000)}), make([]float32, 1000)
	run := func() {
		for block := range slices.Chunk(iq, modemtest.BlockLen(mode, cardRate)) {
			rx.Process(block, ignore)
			wave.Read(out)
		}
	}
	run()
	if n := testing.AllocsPerRun(5, run); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestWaveformsHaveTheirLengthAndQuietEnds(t *testing.T) {
	for _, rate := range []int{cardRate, 250_000, 2_400_000} {
		for name, w := range map[string]phy.Waveform{
			"bits":  mode.Modulate(rate, phy.Line{Bits: randomLevels(modemtest.Rand(17), 777)}),
			"sweep": Sweep(rate, rate/50),
		} {
			iq := modemtest.Samples(w)
			ends := slices.Concat(iq[:2], iq[len(iq)-2:])
			if len(iq) != 2*w.Len() || modemtest.Power(ends) > 1e-4 || slices.Max(iq) > 1 {
				t.Errorf("%s at %d Hz: %d values for %d pairs, with ends %v", name, rate, len(iq), w.Len(), ends)
			}
		}
	}
}

// BenchmarkReceive also reports the share of frames heard, on noise that is new each run.
func BenchmarkReceive(b *testing.B) {
	for _, c := range []channel{{rate: cardRate, ebN0dB: 11}, {rate: cardRate, ebN0dB: 9}, {rate: 2_048_000, ebN0dB: 11}, {rate: 2_400_000, ebN0dB: 11}} {
		b.Run(fmt.Sprintf("%dHz/%vdB", c.rate, c.ebN0dB), func(b *testing.B) {
			const framesARun = 50
			var audio time.Duration
			var sent, good, wrong int
			for b.Loop() {
				b.StopTimer()
				frames, iq := c.traffic(b, rand.Uint64(), phy.HDLC, framesARun)
				b.StartTimer()
				score := modemtest.Count(frames, modemtest.Receive(mode, c.rate, phy.Options{}, iq))
				sent, good, wrong = sent+score.Sent, good+score.Good, wrong+score.Wrong
				audio += time.Duration(len(iq)/2) * time.Second / time.Duration(c.rate)
			}
			b.ReportMetric(100*float64(good)/float64(sent), "%heard")
			b.ReportMetric(float64(wrong), "wrong")
			b.ReportMetric(float64(audio)/float64(b.Elapsed()), "x-real-time")
		})
	}
}

func BenchmarkNoise(b *testing.B) {
	iq := channel{}.noise(modemtest.Rand(18), 1)
	for b.Loop() {
		modemtest.Receive(mode, cardRate, phy.Options{}, iq)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "x-real-time")
}
