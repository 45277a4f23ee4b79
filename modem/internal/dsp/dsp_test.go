package dsp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomSamples(r *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(r.NormFloat64())
	}
	return x
}

func TestDotIsTheSameOnEveryPath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := range 100 {
		a, b := randomSamples(r, n), randomSamples(r, n+1)[1:]
		var want float64
		for i := range a {
			want += float64(a[i]) * float64(b[i])
		}
		got := Dot(a, b)
		if math.Abs(float64(got)-want) > 1e-4 || n%lanes == 0 && got != dotPortable(a, b) {
			t.Errorf("length %d: got %v, want %v", n, got, want)
		}
	}
}

func TestCombineIsTheSameOnEveryPath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n, stride, weights := lanes*r.IntN(30), r.IntN(20), randomSamples(r, 1+r.IntN(12))
		in := randomSamples(r, n+(len(weights)-1)*stride)
		got, portable, want := make([]float32, n), make([]float32, n), make([]float32, n)
		for i := range want {
			for j, w := range weights {
				want[i] += float32(w * in[i+j*stride])
			}
		}
		Combine(got, in, weights, stride)
		combinePortable(portable, in, weights, stride)
		if !slices.Equal(got, want) || !slices.Equal(portable, want) {
			t.Fatalf("got %v, portable %v, want %v", got, portable, want)
		}
	}
}

func TestCombineRefusesToReadPastItsInput(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Combine(make([]float32, 8), make([]float32, 9), make([]float32, 3), 1)
}

func TestAddScaledAndClipAreTheSameOnEveryPath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	for n := range 40 {
		in, before := randomSamples(r, n+1), randomSamples(r, n)
		sums, clipped := slices.Clone(before), make([]float32, n)
		AddScaled(sums, in, -0.3)
		Clip(clipped, in, 0.7)
		for i, x := range in[:n] {
			if sums[i] != before[i]+float32(-0.3*x) || clipped[i] != max(-0.7, min(0.7, x)) {
				t.Fatalf("value %d of %d: %v gave %v and %v", i, n, x, sums[i], clipped[i])
			}
		}
	}
}

func TestSplitAndPhaseStepsAreTheSameOnEveryPath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	for n := range 40 {
		pairs, steps := randomSamples(r, 2*n+2), make([]float32, n)
		clear(pairs[:n/4]) // silence has no angle, but must not give NaN
		var z IQ
		z.Resize(n + 1)
		Split(z.Re, z.Im, pairs)
		z.PhaseSteps(steps)
		for i, step := range steps {
			re, im, nextRe, nextIm := pairs[2*i], pairs[2*i+1], pairs[2*i+2], pairs[2*i+3]
			y, x := float32(nextIm*re)-float32(nextRe*im), float32(nextRe*re)+float32(nextIm*im)
			if step != HalfTurns(y, x) || math.Abs(float64(step)-math.Atan2(float64(y), float64(x))/math.Pi) > 1e-4 {
				t.Fatalf("step %d of %d, to %v%+vi, is %v", i, n, x, y, step)
			}
		}
	}
}

func TestRaisedCosineIsTheTextbookPulse(t *testing.T) {
	for _, rollOff := range []float64{0, 0.5, 1} {
		for at := -4.01; at < 4; at += 0.25 {
			want := Sinc(at) * math.Cos(math.Pi*rollOff*at) / (1 - 4*rollOff*rollOff*at*at)
			if got := RaisedCosine(at, rollOff); math.Abs(got-want) > 1e-12 {
				t.Errorf("roll-off %v at %v: got %v, want %v", rollOff, at, got, want)
			}
		}
	}
}
