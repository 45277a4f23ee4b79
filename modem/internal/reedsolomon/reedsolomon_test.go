package reedsolomon

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func drawBlock(t *rapid.T) (Code, []byte) {
	c := Code{Parity: rapid.SampledFrom([]int{2, 4, 6, 8, 16, 32, 64}).Draw(t, "parity"), FirstRoot: rapid.IntRange(0, 1).Draw(t, "root")}
	data := rapid.SliceOfN(rapid.Byte(), 1, order-c.Parity).Draw(t, "data")
	c.Gap = rapid.IntRange(0, order-c.Parity-len(data)).Draw(t, "gap")
	return c, c.Append(data, data)
}

func TestErrorsAndErasuresUpToTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, sent := drawBlock(t)
		erasures := rapid.IntRange(0, c.Parity).Draw(t, "erasures")
		places := rapid.Permutation(leastSureFirst(make([]byte, len(sent)), make([]float32, len(sent)))).Draw(t, "places")
		block := slices.Clone(sent)
		for _, place := range places[:erasures+(c.Parity-erasures)/2] {
			block[place] ^= rapid.Byte().Draw(t, "error")
		}
		d := decoder{Code: c, length: len(block)}
		d.findSyndromes(block)
		fix := d.solve(places[:erasures])
		for i := range fix.Corrected {
			block[fix.places[i]] ^= fix.values[i]
		}
		if !bytes.Equal(block, sent) {
			t.Fatalf("got % x", block)
		}
	})
}

func TestConfidenceDoublesTheReach(t *testing.T) {
	c, data := Code{Parity: 16}, bytes.Repeat([]byte("markspace"), 10)
	sent := c.Append(data, data)
	block, confidence := slices.Clone(sent), slices.Repeat([]float32{1}, len(sent))
	for i := range 14 {
		block[7*i], confidence[7*i] = block[7*i]^1<<(i%8), 0.1
	}
	if _, ok := c.Decode(block, nil, Sure); ok {
		t.Fatal("14 errors were corrected without erasures")
	}
	if result, ok := c.Decode(block, confidence, Sure); !ok || result.Corrected != 14 || !bytes.Equal(block, sent) {
		t.Fatalf("got %+v, %v", result, ok)
	}
}

func TestEvidenceBoundsFalseCorrections(t *testing.T) {
	const blocks, needed = 5000, 5
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range []Code{{Parity: 2}, {Parity: 4}, {Parity: 16}} {
		passed, block, confidence := 0, make([]byte, 60), make([]float32, 60)
		for range blocks {
			for i := range block {
				block[i], confidence[i] = byte(r.Uint32()), r.Float32()
			}
			if _, ok := c.Decode(block, confidence, needed); ok {
				passed++
			}
		}
		if passed > blocks>>needed {
			t.Errorf("parity %d: %d of %d random blocks passed", c.Parity, passed, blocks)
		}
	}
}

func TestNoiseCostIsACode(t *testing.T) {
	sum, patterns := 0.0, 1.0
	for w := 1; w <= 8; w++ {
		patterns *= float64(9-w) / float64(w)
		sum += patterns * math.Exp2(-noiseCost[w])
	}
	if sum > 1 || sum < 0.95 {
		t.Errorf("Kraft sum %g", sum)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("a block that is no code word at all"), byte(1))
	f.Fuzz(func(t *testing.T, block []byte, pairs byte) {
		c := Code{Parity: 2 + 2*int(pairs%32)}
		if len(block) <= c.Parity || len(block) > order {
			return
		}
		block = slices.Clone(block)
		data := block[:len(block)-c.Parity]
		if _, ok := c.Decode(block, make([]float32, len(block)), -100); ok && !bytes.Equal(c.Append(nil, data), block[len(data):]) {
			t.Fatalf("% x is no code word", block)
		}
	})
}
