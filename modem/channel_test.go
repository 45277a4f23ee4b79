package modem

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"markspace/modem/internal/modemtest"
)

func iqMode(t testing.TB, name string) Mode {
	mode, err := Lookup(name)
	if err == nil {
		mode, err = mode.FromIQ()
	}
	if err != nil {
		t.Fatal(err)
	}
	return mode
}

func channeliser(t testing.TB, c Channel, rate int, offsetHz float64) *Channeliser {
	z, err := c.NewChanneliser(rate, offsetHz)
	if err != nil {
		t.Fatal(err)
	}
	return z
}

func complexTone(rate int, hz float64, n int) (pairs []float32) {
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / float64(rate))
		pairs = append(pairs, float32(cos), float32(sin))
	}
	return pairs
}

func TestAChannelKeepsItsOwnSignalsInTimeAndStopsOthers(t *testing.T) {
	c := ChannelFor([]Mode{iqMode(t, DefaultMode)}, false)
	for _, rate := range []int{48_000, 250_000, 1_024_001, 2_400_000} {
		offsetHz := -0.31 * float64(rate)
		for _, hz := range []float64{0, 9900, -6000, 14_500, -23_000, 25_000, 96_000, -103_000} {
			if math.Abs(hz) > float64(rate)/2 {
				continue
			}
			got := channeliser(t, c, rate, offsetHz).Process(complexTone(rate, offsetHz+hz, rate/50))
			want, limitDB := complexTone(c.Rate, hz, len(got)/2), -45.0
			if math.Abs(hz) > c.HalfWidthHz {
				want, limitDB = make([]float32, len(got)), -65
			}
			var worst float64
			for i := len(got) / 2; i < len(got); i++ {
				worst = max(worst, math.Abs(float64(got[i]-want[i])))
			}
			if dB := 20 * math.Log10(worst); dB > limitDB || len(got) < c.Rate/50 {
				t.Errorf("%+.0f Hz at %d Hz: %d values, wrong by %.0f dB", hz, rate, len(got), dB)
			}
		}
	}
}

func TestAChannelDoesNotDependOnTheBlocks(t *testing.T) {
	const rate = 960_000
	c, pairs := ChannelFor([]Mode{iqMode(t, DefaultMode)}, true), complexTone(rate, 105_000, rate/3)
	whole := slices.Clone(channeliser(t, c, rate, 1e5).Process(pairs))
	var pieces []float32
	z, random := channeliser(t, c, rate, 1e5), rand.New(rand.NewPCG(1, 1))
	for len(pairs) > 0 {
		n := min(len(pairs), 2*random.IntN(700))
		pieces, pairs = append(pieces, z.Process(pairs[:n])...), pairs[n:]
	}
	if len(whole) == 0 || !slices.Equal(whole, pieces) {
		t.Errorf("%d values whole and %d in pieces, or other values", len(whole), len(pieces))
	}
}

// pass is frames from a satellite whose carrier falls at 200 Hz a second, 12 dB above the noise in 12.5 kHz.
func pass(t *testing.T, mode Mode, rate, frames int, startHz float64, gap time.Duration) (pairs []float32) {
	bursts := []Burst{{}}
	for i := range frames {
		last := &bursts[len(bursts)-1]
		last.Frames, last.Preamble = append(last.Frames, fmt.Appendf(nil, "%0*d", int(mode.BitRate/40), i)), 150*time.Millisecond
		if gap > 0 && i < frames-1 {
			bursts = append(bursts, Burst{})
		}
	}
	for _, b := range bursts {
		wave, err := mode.Modulate(b, rate)
		if err != nil {
			t.Fatal(err)
		}
		burst := make([]float32, 2*wave.Len())
		wave.Read(burst)
		pairs = slices.Concat(pairs, make([]float32, 2*int(gap.Seconds()*float64(rate))), burst)
	}
	random, sigma := rand.New(rand.NewPCG(2, 2)), math.Sqrt(float64(rate)/12_500/16/2)
	for i := 0; i < len(pairs); i += 2 {
		at := float64(i/2) / float64(rate)
		z := complex(float64(pairs[i]), float64(pairs[i+1])) * cmplx.Rect(1, 2*math.Pi*(startHz-100*at)*at)
		pairs[i], pairs[i+1] = float32(0.1*(real(z)+sigma*random.NormFloat64())), float32(0.1*(imag(z)+sigma*random.NormFloat64()))
	}
	return pairs
}

func TestDopplerIsFollowedInBurstsAndOnASteadyCarrier(t *testing.T) {
	const rate = 48_000
	for _, c := range []struct {
		mode    string
		frames  int
		startHz float64
		gap     time.Duration
	}{
		{"afsk1200", 6, 10_000, 2 * time.Second},
		{"afsk1200", 6, -8000, time.Second},
		{"g3ruh9600", 90, 10_000, 0},
	} {
		mode := iqMode(t, c.mode)
		channel := ChannelFor([]Mode{iqMode(t, "bpsk1200"), mode}, true)
		z := channeliser(t, channel, rate, 0)
		receiver, err := mode.NewReceiver(channel.Rate, Options{NoRepair: true})
		if err != nil {
			t.Fatal(err)
		}
		pairs := pass(t, mode, rate, c.frames, c.startHz, c.gap)
		heard := len(receiver.Process(z.Process(pairs))) + len(receiver.Process(z.Flush())) + len(receiver.Flush())
		endHz := c.startHz - 200*float64(len(pairs)/2)/rate
		if heard < c.frames*95/100 || math.Abs(z.DopplerHz()-endHz) > 1000 {
			t.Errorf("%+v: %d frames, ending at %.0f Hz and not %.0f", c, heard, z.DopplerHz(), endHz)
		}
	}
}

func TestAChannelHasRoomForACentreFarAboveTheDial(t *testing.T) {
	const rate = 96_000
	mode, _ := Lookup("bpsk9600")
	mode, _ = mode.At(12_000)
	mode, _ = mode.FromIQ()
	wave, err := mode.Modulate(Burst{Frames: [][]byte{make([]byte, 100)}, Preamble: 100 * time.Millisecond, Tail: 50 * time.Millisecond}, rate)
	if err != nil {
		t.Fatal(err)
	}
	pairs := modemtest.Samples(wave)
	if kept := modemtest.Power(channeliser(t, ChannelFor([]Mode{mode}, false), rate, 0).Process(pairs)) / modemtest.Power(pairs); kept < 0.98 {
		t.Errorf("%.2f of the signal's power is in the channel", kept)
	}
}
