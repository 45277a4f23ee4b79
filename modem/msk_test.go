package modem

import (
	"bytes"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/modem/internal/modemtest"
)

const mskRate = 192_000

func mskMode(t *testing.T) Mode {
	m, err := Lookup("msk56k")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// mskSamples reads a waveform that was just made.
func mskSamples(t *testing.T) func(Waveform, error) []float32 {
	return func(w Waveform, err error) []float32 {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return modemtest.Samples(w)
	}
}

// mskLine returns the line bits that a receiver hears.
func mskLine(t *testing.T, iq []float32) (bits []byte) {
	r, err := mskMode(t).NewReceiver(mskRate, Options{})
	if err != nil {
		t.Fatal(err)
	}
	r.TapLine(func(bit byte, carrier bool) {
		if carrier {
			bits = append(bits, bit)
		}
	})
	r.Process(iq)
	r.Flush()
	return bits
}

// mskFrequencies returns the instantaneous frequency of I/Q in Hz, without its first and last 2 ms.
func mskFrequencies(iq []float32, rate int) (hz []float64) {
	z := func(k int) complex128 { return complex(float64(iq[2*k]), float64(iq[2*k+1])) }
	for k := rate / 500; k < len(iq)/2-rate/500; k++ {
		hz = append(hz, cmplx.Phase(z(k+1)*cmplx.Conj(z(k)))*float64(rate)/(2*math.Pi))
	}
	return hz
}

func TestMSKTuningSignals(t *testing.T) {
	m, read := mskMode(t), mskSamples(t)
	const length = 200 * time.Millisecond
	for _, test := range []struct {
		name              string
		hz                []float64
		low, high, within float64
	}{
		{"mark", mskFrequencies(read(m.Pattern(Mark, length, mskRate)), mskRate), 13_983, 13_983, 150},
		{"space", mskFrequencies(read(m.Pattern(Space, length, mskRate)), mskRate), -13_983, -13_983, 150},
		{"sweep", mskFrequencies(read(m.Sweep(length, 250_000)), 250_000), -100_000, 100_000, 100},
		{"sweep on a card", mskFrequencies(read(m.Sweep(length, mskRate)), mskRate), -86_400, 86_400, 100},
	} {
		if low, high := slices.Min(test.hz), slices.Max(test.hz); math.Abs(low-test.low) > test.within || math.Abs(high-test.high) > test.within {
			t.Errorf("%s runs from %.0f to %.0f Hz, want %v to %v", test.name, low, high, test.low, test.high)
		}
	}
	if !bytes.Contains(mskLine(t, read(m.Pattern(Alternating, length, mskRate))), bytes.Repeat([]byte{0, 1}, 5400)) {
		t.Error("the alternating pattern does not alternate")
	}
	line := mskLine(t, read(m.Pattern(ScrambledMarks, length, mskRate)))
	if ones := bytes.Count(line, []byte{1}); ones < 5000 || len(line)-ones < 5000 {
		t.Fatalf("scrambled marks have %d ones in %d bits", ones, len(line))
	}
	nrz := func(n int) byte { return 1 ^ line[n] ^ line[n-1] }
	for n := 18; n < 11_000; n++ {
		if nrz(n)^nrz(n-5)^nrz(n-17) != 1 {
			t.Fatalf("bit %d of scrambled marks is no mark to the paper's descrambler", n)
		}
	}
}

func TestRemoteCodes(t *testing.T) {
	m, read := mskMode(t), mskSamples(t)
	var codes []RemoteCode
	for c := RemoteCode(-1); c < 1000; c++ {
		if c.Check() == nil {
			codes = append(codes, c)
		}
	}
	if len(codes) != 16 || !slices.Contains(codes, 0b1011_1000) { // φ(255)/8, among them stages 8, 6, 5 and 4
		t.Fatalf("the codes are %v", codes)
	}
	heardAt := func(c RemoteCode, bits []byte) int { return slices.IndexFunc(bits, c.Detector()) }

	frames := [][]byte{make([]byte, 300), bytes.Repeat([]byte{0xFF}, 300)}
	others := mskLine(t, read(m.Modulate(Burst{Frames: frames, Preamble: 50 * time.Millisecond}, mskRate)))
	others = append(others, mskLine(t, read(m.Pattern(Alternating, 50*time.Millisecond, mskRate)))...)
	for _, sent := range codes {
		bits := mskLine(t, read(sent.Modulate(m, 20*time.Millisecond, mskRate)))
		at := heardAt(sent, bits)
		if at < 255 || at > 256+32 { // the descrambler and the register must fill first
			t.Errorf("code %d was heard at bit %d", sent, at)
		}
		for _, c := range codes {
			if c != sent && heardAt(c, bits) >= 0 {
				t.Errorf("code %d was taken for %d", sent, c)
			}
		}
		if heardAt(sent, others) >= 0 {
			t.Errorf("code %d was heard in frames or a pattern", sent)
		}
		if bits[200] ^= 1; heardAt(sent, bits) < 200+256 {
			t.Errorf("a wrong bit did not reset the detector of code %d", sent)
		}
	}
}

func TestOnlyMSKHasItsSignals(t *testing.T) {
	afsk, _ := Lookup(DefaultMode)
	if _, err := afsk.Sweep(time.Second, 48000); err == nil || !strings.Contains(err.Error(), "msk56k") {
		t.Errorf("got %v", err)
	}
	if r, _ := afsk.NewReceiver(48000, Options{}); r.TapLine(nil) {
		t.Error("AFSK has a tap")
	}
	if _, err := mskMode(t).NewReceiver(96_000, Options{}); err == nil || !strings.Contains(err.Error(), "192000") {
		t.Errorf("got %v", err)
	}
}
