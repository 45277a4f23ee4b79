package psk

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

func TestWaveform(t *testing.T) {
	const rate = 48000
	for mode, band := range map[string][2]float64{
		"bpsk300": {1250, 1750}, "bpsk1200": {550, 2450}, "bpsk9600": {4400, 19600}, "fo12-uplink": {0, 2400},
		"qpsk2400": {850, 2750}, "qpsk2400-a": {850, 2750}, "8psk4800": {550, 3050},
		"qpsk600": {1240, 1760}, "qpsk2400-nino": {330, 2670}, "qpsk3600": {400, 2900},
	} {
		line, err := framing.Encode(modemtest.Frames(modemtest.Rand(1), 1, 100), phy.HDLC, 32, 16)
		if err != nil {
			t.Fatal(err)
		}
		w := named(mode).Modulate(rate, line)
		audio := modemtest.Samples(w)
		if len(audio) != w.Len() {
			t.Errorf("%s: %d samples, and Len is %d", mode, len(audio), w.Len())
		}
		if peak := max(slices.Max(audio), -slices.Min(audio)); peak > 1 || peak < 0.85 {
			t.Errorf("%s: peak %.3f", mode, peak)
		}
		if first, last := audio[0], audio[len(audio)-1]; max(first, -first, last, -last) > 0.005 {
			t.Errorf("%s: starts at %v and ends at %v", mode, first, last)
		}
		if dB := outOfBand(audio, rate, band); dB > -40 {
			t.Errorf("%s: %.1f dB of the power is outside %v Hz", mode, dB, band)
		}
	}
}

func outOfBand(audio []float32, rate float64, band [2]float64) (dB float64) {
	padded := make([]float64, 1<<18)
	for i, x := range audio {
		padded[i] = float64(x)
	}
	fft := fourier.NewFFT(len(padded))
	var outside, total float64
	for i, c := range fft.Coefficients(nil, padded) {
		if hz := fft.Freq(i) * rate; hz < band[0] || hz > band[1] {
			outside += dsp.Power(c)
		}
		total += dsp.Power(c)
	}
	return 10 * math.Log10(outside/total)
}

// steps spells a run of BPSK symbols: 1 where one keeps the phase of the one before, and else 0.
func steps(symbols []complex64) string {
	text := make([]byte, len(symbols)-1)
	for i := range text {
		if text[i] = '0'; real(symbols[i])*real(symbols[i+1]) > 0 {
			text[i] = '1'
		}
	}
	return string(text)
}

// onAir returns the symbols of a recording's first frame, and those that we would send for it.
func onAir(t *testing.T, recording modemtest.Recording) (theirs, ours string) {
	t.Helper()
	m := named("bpsk300")
	r := m.Demodulate(recording.Rate, phy.Options{}).(*receiver)
	listen(r, recording.Rate, recording.Audio, func(phy.Frame) {
		if theirs == "" {
			var symbols []complex64
			for n, reader := int64(0), r.leader().plain.reader; n < reader.count; n++ {
				symbols = append(symbols, reader.symbol(n).point)
			}
			theirs = steps(symbols)
		}
	}, func(float64) {})
	line, err := framing.Encode(recording.Frames[:1], phy.IL2PCRC, 16, 8)
	if err != nil {
		t.Fatal(err)
	}
	return theirs, steps(m.Modulate(recording.Rate, line).(*waveform).symbols)
}

func TestIL2PIsWhatANinoTNCExpects(t *testing.T) {
	// A NinoTNC's own transmission has our preamble and sync word. It chose the other kind of header.
	theirs, ours := onAir(t, modemtest.Recordings(t, "bpsk300+il2p")[0])
	if start := ours[:16+24]; !strings.Contains(theirs, start) {
		t.Errorf("we start with %s, and a NinoTNC sent %s", start, theirs)
	}
	// A packet that a NinoTNC copied is ours symbol for symbol, up to where its sender cut the CRC.
	copied := modemtest.Recordings(t, "bpsk300+marginal")
	theirs, ours = onAir(t, copied[len(copied)-1])
	if packet := ours[16 : len(ours)-16]; !strings.Contains(theirs, packet) {
		t.Errorf("we send %s, and a NinoTNC copied %s", packet, theirs)
	}
}

// The hardware makes Manchester with one gate, the line XOR its clock, and undoes it the same way.
func TestManchesterAgainstAGate(t *testing.T) {
	const rate, samplesPerBit = 48000, 40
	m, sent := named("fo12-uplink"), modemtest.Frames(modemtest.Rand(2), 3, 60)
	line, err := framing.Encode(sent, phy.HDLC, 64, 16)
	if err != nil {
		t.Fatal(err)
	}
	clock := func(n int) float32 { return float32(1 - 2*(n%samplesPerBit/(samplesPerBit/2))) }

	square := make([]float32, samplesPerBit*len(line.Bits))
	for n := range square {
		square[n] = clock(n) * (float32(line.Bits[n/samplesPerBit]) - 0.5)
	}
	for _, audio := range [][]float32{square, modemtest.LowPass(square, rate, 2000)} {
		modemtest.Count(sent, modemtest.Receive(m, rate, phy.Options{NoRepair: true}, audio)).Require(t, len(sent))
	}

	// After a limiter, our audio is the gate's square wave, but for the samples at its edges.
	audio := modemtest.Samples(m.Modulate(rate, line))[(2*pulseReach+1)*samplesPerBit/2:]
	for n, want := range square {
		if edge := (n+1)%(samplesPerBit/2) <= 2; !edge && audio[n]*want >= 0 {
			t.Fatalf("sample %d of bit %d is %v, and the gate's, inverted, is %v", n%samplesPerBit, n/samplesPerBit, audio[n], -want)
		}
	}
}
