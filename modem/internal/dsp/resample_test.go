package dsp

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

var (
	testBand  = Band{PassHz: 1200, StopHz: 2400, RejectDB: 60}
	testRates = []int{8000, 9600, 11025, 44100, 47999, 48000, 192000}
)

const testOutRate = 9600

func cosine(hz float64, rate int) []float32 {
	x := make([]float32, rate/10)
	for i := range x {
		x[i] = float32(math.Cos(2 * math.Pi * hz * float64(i) / float64(rate)))
	}
	return x
}

// checkTone compares output, once the filter has filled, with a tone that began at phase zero.
func checkTone(t *testing.T, rate int, got []complex64, want func(seconds float64) complex128) {
	t.Helper()
	if len(got) < 900 {
		t.Fatalf("%d Hz: only %d samples came out", rate, len(got))
	}
	for n := 50; n < len(got); n++ {
		if w := want(float64(n) / testOutRate); cmplx.Abs(complex128(got[n])-w) > 0.01 {
			t.Fatalf("%d Hz: sample %d is %v, want %v", rate, n, got[n], w)
		}
	}
}

func TestResamplerKeepsTimeAndLevel(t *testing.T) {
	for _, rate := range testRates {
		for hz, gain := range map[float64]float64{1000: 1, 2500: 0} {
			r := NewResampler(rate, testOutRate, testBand)
			var got []complex64
			for block := range slices.Chunk(cosine(hz, rate), 37) {
				for _, x := range r.Process(nil, block) {
					got = append(got, complex(x, 0))
				}
			}
			checkTone(t, rate, got, func(s float64) complex128 { return complex(gain*math.Cos(2*math.Pi*hz*s), 0) })
		}
	}
}

func TestDownconverterMovesTheCentreToZero(t *testing.T) {
	want := func(s float64) complex128 { return cmplx.Rect(1, 2*math.Pi*500*s) }
	for _, rate := range testRates {
		var got []complex64
		d := NewDownconverter(rate, testOutRate, 1700, testBand)
		for block := range slices.Chunk(cosine(2200, rate), 37) {
			got = d.Process(got, block)
		}
		checkTone(t, rate, got, want)
	}
}

func TestLowPassMeetsItsBand(t *testing.T) {
	const rate = 48000
	taps := LowPass(rate, testBand)
	for hz := 0.0; hz < rate/2; hz += 50 {
		var sum complex128
		for i, h := range taps {
			sum += cmplx.Rect(float64(h), 2*math.Pi*hz*float64(i)/rate)
		}
		dB := 20 * math.Log10(cmplx.Abs(sum))
		if hz <= testBand.PassHz && math.Abs(dB) > 0.05 || hz >= testBand.StopHz && dB > 2-testBand.RejectDB {
			t.Errorf("gain at %v Hz is %.2f dB", hz, dB)
		}
	}
}

func TestDownconverterDoesNotAllocate(t *testing.T) {
	d, block := NewDownconverter(44100, testOutRate, 1700, testBand), make([]float32, 220)
	out := make([]complex64, 0, 64)
	if n := testing.AllocsPerRun(100, func() { d.Process(out, block) }); n != 0 {
		t.Errorf("%v allocations a block", n)
	}
}

func BenchmarkDownconverter(b *testing.B) {
	d, block := NewDownconverter(48000, testOutRate, 1700, testBand), cosine(1200, 2400)
	out := make([]complex64, 0, 64)
	for b.Loop() {
		d.Process(out, block)
	}
}
