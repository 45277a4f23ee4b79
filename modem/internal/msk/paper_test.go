package msk

import (
	"bytes"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

// These tests hold the modem to the paper. The reference modem in them is written from the paper's
// text, and shares nothing with the package but the HDLC framing.

const (
	paperBaud = 55_930.4
	fineRate  = 894_886 // 16 samples a bit
)

func complexOf(iq []float32) []complex128 {
	z := make([]complex128, len(iq)/2)
	for k := range z {
		z[k] = complex(float64(iq[2*k]), float64(iq[2*k+1]))
	}
	return z
}

// discriminate returns the turn of the phase over each bit of a clean burst at fineRate, in degrees.
// It tries every timing, and keeps the one with the widest eye.
func discriminate(iq []float32) (turns []float64) {
	z, widest := complexOf(iq), 0.0
	for start := range 16 {
		var try []float64
		narrowest := math.Inf(1)
		for at := 5*16 + start; at+6*16 < len(z); at += 16 {
			turn := cmplx.Phase(z[at+16]*cmplx.Conj(z[at])) * 180 / math.Pi
			try, narrowest = append(try, turn), min(narrowest, math.Abs(turn))
		}
		if narrowest > widest {
			turns, widest = try, narrowest
		}
	}
	return turns
}

// paperReceive slices, converts NRZI to NRZ, and adds to each bit the 5th and 17th before it.
func paperReceive(iq []float32) (data []byte) {
	turns := discriminate(iq)
	var nrz []byte
	for n := 1; n < len(turns); n++ {
		if nrz = append(nrz, 0); (turns[n] > 0) == (turns[n-1] > 0) {
			nrz[n-1] = 1
		}
	}
	for n := 17; n < len(nrz); n++ {
		data = append(data, nrz[n]^nrz[n-5]^nrz[n-17])
	}
	return data
}

// paperSend scrambles, converts to NRZI, and shifts a carrier of steady amplitude by ±14 kHz.
func paperSend(data []byte, rate int) (iq []float32) {
	sent, shift := make([]byte, 17), make([]float64, 0, len(data))
	hz := paperBaud / 4
	for _, bit := range data {
		bit ^= sent[len(sent)-5] ^ sent[len(sent)-17]
		if sent = append(sent, bit); bit == 0 {
			hz = -hz
		}
		shift = append(shift, hz)
	}
	phase, k := 0.0, 0
	for n, hz := range shift {
		for ; float64(k)/float64(rate) < float64(n+1)/paperBaud; k++ {
			sin, cos := math.Sincos(phase + 2*math.Pi*hz*(float64(k)/float64(rate)-float64(n)/paperBaud))
			iq = append(iq, float32(cos), float32(sin))
		}
		phase += 2 * math.Pi * hz / paperBaud
	}
	return iq
}

func dataBits(frame []byte) []byte {
	return hdlc.AppendFlags(hdlc.AppendFrame(hdlc.AppendFlags(nil, leadBits/8), frame), 3)
}

func TestThePapersReceiverReadsOurSignal(t *testing.T) {
	frame := modemtest.Frame(modemtest.Rand(1), 200)
	data := paperReceive(modemtest.Send(t, mode, fineRate, phy.HDLC, leadBits, frame))
	if want := dataBits(frame); !bytes.Contains(data, want[32:]) {
		t.Errorf("the data bits differ:\n got %v\nwant %v", data, want)
	}
}

func TestWeReadThePapersTransmitter(t *testing.T) {
	r, c := modemtest.Rand(2), channel{ebN0dB: 11, offsetHz: 2000}
	frames := modemtest.Frames(r, 40, 100)
	var iq []float32
	for _, frame := range frames {
		iq = slices.Concat(iq, c.noise(r, 0.005), c.carry(r, paperSend(dataBits(frame), cardRate)))
	}
	modemtest.Count(frames, modemtest.Receive(mode, cardRate, phy.Options{}, iq)).Require(t, 38)
}

func TestThePapersReceiverReadsOurScrambledMarks(t *testing.T) {
	marks := paperReceive(modemtest.Samples(mode.Modulate(fineRate, phy.Line{Bits: make([]byte, 2000)})))
	if len(marks) < 1900 || slices.Contains(marks, 0) {
		t.Errorf("the paper's receiver read %v, and not marks", marks)
	}
}

func TestASteadyLevelIs14kHzOffAnd90DegreesABit(t *testing.T) {
	for level, want := range []float64{-90, 90} {
		turns := discriminate(plain(fineRate, bytes.Repeat([]byte{byte(level)}, 200)))
		for _, turn := range turns[reach : len(turns)-reach] {
			if math.Abs(turn-want) > 0.5 {
				t.Fatalf("level %d turns by %.1f° a bit, want %v°", level, turn, want)
			}
		}
	}
}

func TestWidthIs70kHzAt26dBDown(t *testing.T) {
	const size = 1024
	z := complexOf(plain(cardRate, randomLevels(modemtest.Rand(3), 150_000)))
	fft, spectrum := fourier.NewCmplxFFT(size), make([]float64, size)
	for ; len(z) >= size; z = z[size/2:] {
		for bin, x := range fft.Coefficients(nil, window.HannComplex(slices.Clone(z[:size]))) {
			spectrum[bin] += dsp.Power(x)
		}
	}
	widthAt := func(dB float64) float64 {
		var low, high float64
		floor := slices.Max(spectrum) * math.Pow(10, dB/10)
		for bin, p := range spectrum {
			if kHz := fft.Freq(bin) * cardRate / 1000; p > floor {
				low, high = min(low, kHz), max(high, kHz)
			}
		}
		return high - low
	}
	t.Logf("%.1f kHz at 26 dB down, %.1f kHz at 50 dB down", widthAt(-26), widthAt(-50))
	if width := widthAt(-26); width < 69 || width > 70.5 || widthAt(-50) > 100 {
		t.Error("want 70 kHz at 26 dB down, and 50 dB down within a 100 kHz channel")
	}
}

func TestAmplitudeVariesBy3Point5dB(t *testing.T) {
	z := complexOf(plain(fineRate, randomLevels(modemtest.Rand(4), 5000)))
	low, high := math.Inf(1), 0.0
	for _, x := range z[overlapping*16 : len(z)-overlapping*16] {
		low, high = min(low, cmplx.Abs(x)), max(high, cmplx.Abs(x))
	}
	dB := 20 * math.Log10(high/low)
	t.Logf("%.2f dB, with a peak of %.4f", dB, high)
	if math.Abs(dB-3.5) > 0.2 || high > 1 || high < 0.99 {
		t.Error("want 3.5 dB, with a peak just under 1")
	}
}

func TestCarrierDetectTakesUnder3ms(t *testing.T) {
	for _, framed := range []phy.Framing{phy.HDLC, phy.IL2P} {
		r, rx := modemtest.Rand(5), newReceiver(cardRate)
		rx.Process(channel{ebN0dB: 11}.noise(r, 0.005), ignore)
		var on, off []float64
		for range 100 {
			c := channel{ebN0dB: 11, offsetHz: 10_000 * (r.Float64() - 0.5)}
			line, err := framing.Encode(nil, framed, 400+r.IntN(100), 0)
			if err != nil {
				t.Fatal(err)
			}
			rose, fell := math.Inf(1), 0.0
			listen(rx, c.carry(r, modemtest.Samples(mode.Modulate(cardRate, line))), func(ms float64) {
				if rx.Status().Carrier {
					rose = min(rose, ms)
				}
			})
			listen(rx, c.noise(r, 0.005+r.Float64()/1000), func(ms float64) {
				if rx.Status().Carrier {
					fell = ms
				}
			})
			on, off = append(on, rose), append(off, fell)
		}
		slices.Sort(on)
		t.Logf("%v: on after %.1f ms (median) to %.1f ms; off within %.1f ms", framed, on[50], on[99], slices.Max(off))
		if on[99] > 3 || slices.Max(off) > 3 {
			t.Error("want at most 3 ms")
		}
	}
}

// lineErrors finds heard in sent, and returns the share of its bits that are wrong.
func lineErrors(sent, heard []byte) float64 {
	least := len(heard)
	heard = heard[:len(heard)-500] // noise, until the carrier dropped
	for start := max(0, len(sent)-len(heard)-600); start+len(heard) <= len(sent); start++ {
		wrong := 0
		for i := 0; i < len(heard) && wrong < least; i++ {
			wrong += int(heard[i] ^ sent[start+i])
		}
		least = min(least, wrong)
	}
	return float64(least) / float64(len(heard))
}

func TestCarrierDetectHoldsAt6PercentBitErrors(t *testing.T) {
	r, c, rx := modemtest.Rand(6), channel{ebN0dB: 2.5, offsetHz: 700}, newReceiver(cardRate)
	sent, drops := randomLevels(r, 112_000), 0
	var heard []byte
	rx.Tap = func(level byte, carrier bool) {
		if heard = append(heard, level); !carrier {
			drops++
		}
	}
	listen(rx, c.carry(r, plain(cardRate, sent)), func(float64) {})
	if drops > 0 || len(heard) < len(sent)*98/100 {
		t.Fatalf("the carrier dropped %d times, and was on for %d bits of %d", drops, len(heard), len(sent))
	}
	wrong := lineErrors(sent, heard)
	t.Logf("held for 2 s with %.1f%% of the line bits wrong", 100*wrong)
	if wrong < 0.06 || wrong > 0.08 {
		t.Error("want 6% to 8%")
	}
}

func TestNoiseNeverRaisesCarrierDetect(t *testing.T) {
	r, rx := modemtest.Rand(7), newReceiver(cardRate)
	rx.Tap = func(byte, bool) { t.Fatal("carrier detect came on") }
	for second := range 12 {
		iq := channel{ebN0dB: 20 * float64(second%3), dc: 0.01}.noise(r, 1)
		for k := 0; second >= 9 && k < len(iq); k += 2 { // a birdie on the mark frequency
			sin, cos := math.Sincos(math.Pi * deviationHz * float64(k) / cardRate)
			iq[k], iq[k+1] = iq[k]+float32(0.1*cos), iq[k+1]+float32(0.1*sin)
		}
		for block := range slices.Chunk(iq, modemtest.BlockLen(mode, cardRate)) {
			rx.Process(block, func(f phy.Frame) { t.Errorf("heard %x", f.Data) })
		}
	}
}

func Test5kHzOffCostsLessThan1dB(t *testing.T) {
	const frames = 150
	onFrequency := channel{ebN0dB: 7}.score(t, 8, phy.HDLC, frames)
	for _, hz := range []float64{-5000, 5000} {
		// Half the frames come through at 7 dB, and 1 dB more or less changes that by a third.
		off := channel{ebN0dB: 7.5, offsetHz: hz}.score(t, 9, phy.HDLC, frames)
		t.Logf("%d frames at %v Hz with 0.5 dB more signal, and %d on frequency", off.Good, hz, onFrequency.Good)
		if off.Good < onFrequency.Good || onFrequency.Good < frames/3 {
			t.Error("the offset costs more than 0.5 dB")
		}
	}
}
