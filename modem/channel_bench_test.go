package modem

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"markspace/ax25/testenv"
	"markspace/modem/internal/dsp"
	"markspace/modem/internal/modemtest"
)

// The yardstick's iq-1200 is so many frames at this rate, which weaken evenly from one level to the other.
const (
	yardstickFrames, yardstickRate = 200, 48_000
	strongDB, weakDB               = 13.0, -5.0
)

func yardstickIQ(b *testing.B, seed int) (pairs []float32, sent [][]byte) {
	dir := b.TempDir()
	run := exec.Command("go", "-C", "yardstick", "run", ".", "-recordings", testenv.Shared(b, "recordings"), "-only", "^iq-1200$", "-atest=", "-cmd", "true", "-dir", dir, "-seed", fmt.Sprint(seed))
	if said, err := run.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, said)
	}
	read := func(extension string) []byte {
		data, err := os.ReadFile(filepath.Join(dir, fmt.Sprintf("air-1200.%d.%d.%s", seed, yardstickFrames, extension)))
		if err != nil {
			b.Fatal(err)
		}
		return data
	}
	for value := range slices.Chunk(read("cs16"), 2) {
		pairs = append(pairs, float32(int16(binary.LittleEndian.Uint16(value)))/32768)
	}
	for _, line := range strings.Fields(string(read("frames"))) {
		sent = append(sent, modemtest.Hex(b, line))
	}
	return pairs, sent
}

// neighbour is a 1200 baud station that never stops, and is always dB above the yardstick's frames.
func neighbour(b *testing.B, yardstick []float32, rate int, offsetHz, dB float64) func() complex128 {
	const blockLen = 2 * yardstickRate / 20
	var powers []float64
	for block := range slices.Chunk(yardstick, blockLen) {
		powers = append(powers, 2*modemtest.Power(block))
	}
	slices.Sort(powers)
	noise := powers[len(powers)/25] * 12_500 / yardstickRate // from the gaps between frames
	wave, err := iqMode(b, DefaultMode).Modulate(Burst{Frames: modemtest.Frames(modemtest.Rand(1), 1, 100)}, rate)
	if err != nil {
		b.Fatal(err)
	}
	pairs := make([]float32, 2*wave.Len())
	wave.Read(pairs)
	pairs = modemtest.Scale(pairs, float32(1/math.Sqrt(2*modemtest.Power(pairs))))
	samples := float64(len(yardstick)/2) * float64(rate) / yardstickRate
	mixer := complex(math.Sqrt(noise)*math.Pow(10, (strongDB+dB)/20), 0)
	turn, at, step := cmplx.Rect(math.Pow(10, (weakDB-strongDB)/20/samples), 2*math.Pi*offsetHz/float64(rate)), 0, 2
	return func() complex128 {
		if at += step; at == 0 || at == len(pairs)-2 { // to and fro, since a jump would splatter
			step = -step
		}
		mixer *= turn
		return complex(float64(pairs[at]), float64(pairs[at+1])) * mixer
	}
}

// BenchmarkChannelLoss reports what it costs to cut the yardstick's iq-1200 out of 2.4 million samples a
// second: alone, and beside a signal 40 dB stronger and 25 kHz away. Each iteration has a seed of its own.
func BenchmarkChannelLoss(b *testing.B) {
	const rate, offsetHz = 2_400_000, -437_500
	mode, seed := iqMode(b, DefaultMode), 0
	c, flat := ChannelFor([]Mode{mode}, false), dsp.Band{PassHz: 16_000, StopHz: 32_000, RejectDB: 80}
	var lostAlone, lostBeside, whole int
	for b.Loop() {
		seed++
		pairs, sent := yardstickIQ(b, seed)
		count := func(pairs []float32, rate int) int {
			receiver, err := mode.NewReceiver(rate, Options{})
			if err != nil {
				b.Fatal(err)
			}
			return modemtest.Count(sent, append(slices.Clone(receiver.Process(pairs)), receiver.Flush()...)).Good
		}
		upI, upQ := dsp.NewResampler(yardstickRate, rate, flat), dsp.NewResampler(yardstickRate, rate, flat)
		cutAlone, cutBeside := channeliser(b, c, rate, offsetHz), channeliser(b, c, rate, offsetHz)
		strong, mixer, turn := neighbour(b, pairs, rate, offsetHz+25_000, 40), complex(1, 0), cmplx.Rect(1, 2*math.Pi*offsetHz/rate)
		var alone, beside, i, q, wideI, wideQ, band, crowded []float32
		for block := range slices.Chunk(pairs, 512) {
			i, q, band, crowded = i[:0], q[:0], band[:0], crowded[:0]
			for pair := range slices.Chunk(block, 2) {
				i, q = append(i, pair[0]), append(q, pair[1])
			}
			wideI, wideQ = upI.Process(wideI[:0], i), upQ.Process(wideQ[:0], q)
			for n := range wideI {
				z := complex(float64(wideI[n]), float64(wideQ[n])) * mixer
				both := z + strong()
				band, crowded = append(band, float32(real(z)), float32(imag(z))), append(crowded, float32(real(both)), float32(imag(both)))
				mixer *= turn
			}
			alone, beside = append(alone, cutAlone.Process(band)...), append(beside, cutBeside.Process(crowded)...)
		}
		heard := count(pairs, yardstickRate)
		whole, lostAlone, lostBeside = whole+heard, lostAlone+heard-count(alone, c.Rate), lostBeside+heard-count(beside, c.Rate)
	}
	dBPerFrame := (strongDB - weakDB) / float64(yardstickFrames*b.N)
	b.ReportMetric(strongDB-dBPerFrame*float64(whole), "dB-uncut")
	b.ReportMetric(dBPerFrame*float64(lostAlone), "dB-loss")
	b.ReportMetric(dBPerFrame*float64(lostBeside), "dB-loss-beside")
}
