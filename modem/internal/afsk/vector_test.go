package afsk

import (
	"testing"

	"markspace/modem/internal/modemtest"
)

func testSignal(t testing.TB) (signal []float32, p pitches) {
	const rate = 9600
	r := modemtest.Rand(1)
	audio := modemtest.White(r, modemtest.Send(t, Modes()[0], rate, 0, 64, modemtest.Frame(r, 100)), rate, bell202.baud, 6)
	front := bell202.newFrontEnd(rate)
	return front.process(nil, audio), front.pitches
}

func testBranches(p pitches) (b branches) {
	m := model{pitches: p, memory: 0.8}
	m.setIdeal()
	for i := range m.shapes {
		m.shapes[i][i] += 0.1 // so that no two patterns are alike
	}
	b.reset(&m, noiseModel{freedom: 4})
	return b
}

func TestVectorLanesMatchPortable(t *testing.T) {
	signal, p := testSignal(t)
	vector, portable := newLaneBank(p), newLaneBank(p)
	for k := range len(signal)/samplesPerBit - 1 {
		x := (*laneWindow)(signal[k*samplesPerBit:])
		vector.step(x)
		if portable.stepPortable(x); vector != portable {
			t.Fatalf("bit %d:\n%v\n%v", k, vector, portable)
		}
	}
}

func TestVectorBranchesMatchPortable(t *testing.T) {
	signal, p := testSignal(t)
	vector, portable := testBranches(p), testBranches(p)
	for k := range len(signal) / samplesPerBit {
		var got, want margins
		gain := bitGain{weight: 30, level: 0.17, scale: 3 + float32(k%5)}
		vector.step(bitAt(signal, k), &gain, &got)
		if portable.stepPortable(bitAt(signal, k), &gain, &want); vector != portable || got != want {
			t.Fatalf("bit %d:\n%v %v\n%v %v", k, vector.survivors, got, portable.survivors, want)
		}
	}
}

func BenchmarkLanes(b *testing.B) {
	signal, p := testSignal(b)
	bank := newLaneBank(p)
	for k := 0; b.Loop(); k = (k + 1) % 512 {
		bank.step((*laneWindow)(signal[k*samplesPerBit:]))
	}
}

func BenchmarkBranches(b *testing.B) {
	signal, p := testSignal(b)
	branches, gain := testBranches(p), bitGain{weight: 30, level: 0.17, scale: 3}
	var out margins
	for k := 0; b.Loop(); k = (k + 1) % 512 {
		branches.step(bitAt(signal, k), &gain, &out)
	}
}
