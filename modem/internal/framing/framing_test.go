package framing_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

var framings = []phy.Framing{phy.HDLC, phy.FX25Check16, phy.FX25Check32, phy.FX25Check64, phy.IL2P, phy.IL2PCRC}

var scramblers = []linecode.Scrambler{plain, linecode.G3RUH, linecode.WA4DSY}

const (
	lead  = 32
	plain = linecode.Unscrambled
)

// send returns the soft bits of a transmission, which are ±1.
func send(f phy.Framing, s linecode.Scrambler, frames ...[]byte) (soft []float32) {
	line, err := framing.Encode(frames, f, lead, 8)
	if err != nil {
		panic(err)
	}
	encoder := linecode.Encoder{Scrambler: s}
	for _, bit := range line.Bits {
		if !line.Plain {
			bit = encoder.Push(bit)
		}
		soft = append(soft, 2*float32(bit)-1)
	}
	return soft
}

func deframer(s linecode.Scrambler) *framing.Deframer {
	d := new(framing.Deframer)
	d.SetScrambler(s)
	return d
}

// receive gives each frame's Start and End in bits, and the bit at which it was delivered.
func receive(d *framing.Deframer, soft []float32) (heard []phy.Frame, at []int) {
	for i, s := range soft {
		if f := d.Push(s); f != nil {
			end := int64(i + 1 - f.Age)
			heard = append(heard, f.Frame(end-int64(f.Span), end))
			at = append(at, i+1)
		}
	}
	return heard, at
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, scrambler := rapid.SampledFrom(framings).Draw(t, "framing"), rapid.SampledFrom(scramblers).Draw(t, "scrambler")
		frames := rapid.SliceOfN(rapid.SliceOfN(rapid.Byte(), 15, 150), 1, 3).Draw(t, "frames")
		soft := modemtest.Scale(send(f, scrambler, frames...), rapid.SampledFrom([]float32{1e-6, -1, 500}).Draw(t, "scale"))
		heard, _ := receive(deframer(scrambler), soft)
		if !slices.EqualFunc(heard, frames, func(h phy.Frame, frame []byte) bool { return bytes.Equal(h.Data, frame) && h.Framing == f }) {
			t.Fatalf("got %+v", heard)
		}
	})
}

func TestLongFrames(t *testing.T) {
	for _, c := range []struct {
		size       int
		asked, got phy.Framing
	}{
		{200, phy.FX25Check64, phy.FX25Check32},
		{222, phy.FX25Check64, phy.FX25Check16},
		{240, phy.FX25Check16, phy.HDLC},
		{4096, phy.FX25Check32, phy.HDLC},
		{1023, phy.IL2PCRC, phy.IL2PCRC},
	} {
		frame := modemtest.Frame(modemtest.Rand(1), c.size)
		if heard, _ := receive(new(framing.Deframer), send(c.asked, plain, frame)); len(heard) != 1 || heard[0].Framing != c.got {
			t.Errorf("%d bytes as %v: got %+v, want one frame as %v", c.size, c.asked, heard, c.got)
		}
	}
	if _, err := framing.Encode([][]byte{make([]byte, 1024)}, phy.IL2P, 8, 8); err == nil || !strings.Contains(err.Error(), "1023") {
		t.Errorf("1024 bytes as IL2P: %v", err)
	}
}

func TestFX25IsPromptWhenWholeAndInTheSamePlaceWhenCorrected(t *testing.T) {
	soft := send(phy.FX25Check32, plain, modemtest.Frame(modemtest.Rand(1), 70))
	whole, at := receive(new(framing.Deframer), soft)
	if len(whole) != 1 || int64(at[0]) != whole[0].End || whole[0].Start != lead+64+8 {
		t.Fatalf("got %+v at %v", whole, at)
	}
	for _, i := range []int{lead + 3, lead + 20, lead + 40, 203, 403} { // three are in the tag
		soft[i] = -soft[i]
	}
	whole[0].Corrected = 2
	got, _ := receive(new(framing.Deframer), soft)
	if !slices.EqualFunc(got, whole, func(a, b phy.Frame) bool {
		return bytes.Equal(a.Data, b.Data) && a.Framing == b.Framing && a.Corrected == b.Corrected && a.Start == b.Start && a.End == b.End
	}) {
		t.Errorf("got %+v, want %+v", got, whole)
	}
}

func TestBaselineIL2PIsPromptAndComesOnce(t *testing.T) {
	// From Dire Wolf 1.7's gen_packets -I 0, with more preamble after it.
	frame := modemtest.Hex(t, "82a0b4606062e09c60868298986303f0626173656c696e650a")
	packet := modemtest.Hex(t, "5555f15e4868c8976d35d6ebd88757f8ddb425ee6b62ecdeedc3b4f0750024")
	var soft []float32
	for _, b := range append(packet, bytes.Repeat([]byte{0x55}, 60)...) {
		for i := range 8 {
			soft = append(soft, 2*float32(b>>(7-i)&1)-1)
		}
	}
	heard, at := receive(new(framing.Deframer), soft)
	if len(heard) != 1 || !bytes.Equal(heard[0].Data, frame) || at[0] != 8*len(packet)+32 {
		t.Errorf("got %+v at %v", heard, at)
	}
}

// The floors are above what correcting errors alone gives.
func TestNoisyBits(t *testing.T) {
	for _, c := range []struct {
		framing   phy.Framing
		scrambler linecode.Scrambler
		ebN0dB    float64
		floor     int
	}{
		{phy.FX25Check16, plain, 5, 212}, {phy.FX25Check64, plain, 3.5, 258}, {phy.FX25Check32, linecode.G3RUH, 5.5, 235},
		{phy.IL2P, plain, 4, 150}, {phy.IL2PCRC, plain, 4, 172},
	} {
		t.Run(c.framing.String(), func(t *testing.T) {
			r := modemtest.Rand(2)
			sent := modemtest.Frames(r, 300, 80)
			var soft []float32
			for _, frame := range sent {
				soft = append(soft, send(c.framing, c.scrambler, frame)...)
			}
			for i, noise := range modemtest.Noise(r, len(soft), math.Sqrt(0.5/math.Pow(10, c.ebN0dB/10))) {
				soft[i] += noise
			}
			heard, _ := receive(deframer(c.scrambler), soft)
			modemtest.Count(sent, heard).Require(t, c.floor)
		})
	}
}

func TestNoiseOpensNoBlockAndAllocatesNothing(t *testing.T) {
	noise, d, busy := modemtest.Noise(modemtest.Rand(3), 1e6, 1), new(framing.Deframer), 0
	allocations := testing.AllocsPerRun(1, func() {
		for _, s := range noise {
			if d.Push(s); d.InBlock() {
				busy++
			}
		}
	})
	if allocations > 0 || busy > 0 {
		t.Errorf("%g allocations, and in a block for %d bits", allocations, busy)
	}
}

func TestInBlockUntilTheEndOrReset(t *testing.T) {
	for _, f := range framings[1:] {
		soft, d := send(f, plain, modemtest.Frame(modemtest.Rand(1), 70)), new(framing.Deframer)
		receive(d, soft[:400])
		during := d.InBlock() && d.InIL2P() == (f == phy.IL2P || f == phy.IL2PCRC)
		d.Reset()
		reset := d.InBlock() || d.InIL2P() || d.Waiting()
		if heard, _ := receive(d, soft); !during || reset || d.InBlock() || len(heard) != 1 {
			t.Errorf("%v: in a block during %v, after Reset %v, at the end %v; %d frames", f, during, reset, d.InBlock(), len(heard))
		}
	}
}

func FuzzDeframer(f *testing.F) {
	for _, kind := range framings {
		var seed []byte
		for _, s := range send(kind, plain, modemtest.Frame(modemtest.Rand(1), 20)) {
			seed = append(seed, byte(int8(50*s)))
		}
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, soft []byte, scrambler uint8) {
		d := deframer(scramblers[int(scrambler)%len(scramblers)])
		for i, s := range soft {
			if found := d.Push(float32(int8(s))); found != nil && (len(found.Data) < 15 || found.Age < 0 || found.Age > i) {
				t.Fatalf("at bit %d: %+v", i, found)
			}
		}
	})
}

func BenchmarkPush(b *testing.B) {
	noise, d := modemtest.Noise(modemtest.Rand(3), 1<<20, 1), new(framing.Deframer)
	for i := 0; b.Loop(); i++ {
		d.Push(noise[i&(1<<20-1)])
	}
}
