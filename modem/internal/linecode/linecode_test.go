package linecode

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestNRZIChangesOnZero(t *testing.T) {
	bits := []byte{0, 1, 1, 0, 0, 1}
	if NRZI(bits); !bytes.Equal(bits, []byte{1, 1, 1, 0, 1, 1}) {
		t.Errorf("got %v", bits)
	}
}

func TestDataComesBackFromAnyStartInEitherPolarity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.SampledFrom([]Scrambler{Unscrambled, WA4DSY, G3RUH}).Draw(t, "scrambler")
		e, d := Encoder{s, rapid.Uint32().Draw(t, "sent")}, Decoder{s, rapid.Uint32().Draw(t, "heard")}
		data := rapid.SliceOfN(rapid.ByteRange(0, 1), Memory+1, 200).Draw(t, "data")
		inverted := rapid.ByteRange(0, 1).Draw(t, "inverted")
		got := slices.Clone(data)
		NRZI(got)
		for i, level := range got {
			got[i] = d.Push(e.Push(level) ^ inverted)
		}
		if !bytes.Equal(got[Memory:], data[Memory:]) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestAWrongLevelSpoilsTwoBitsAtEachTap(t *testing.T) {
	for s, want := range map[Scrambler][]int{Unscrambled: {0, 1}, WA4DSY: {0, 1, 5, 6, 17, 18}, G3RUH: {0, 1, 12, 13, 17, 18}} {
		d := Decoder{Scrambler: s}
		var spoiled []int
		for i, level := range append([]byte{1}, make([]byte, 40)...) {
			if d.Push(level) == 0 {
				spoiled = append(spoiled, i)
			}
		}
		if near, far := s.Taps(); !slices.Equal(spoiled, want) || !slices.Contains(want, near+1) || far+1 != slices.Max(want) {
			t.Errorf("taps at %d and %d spoil bits %v, want %v", near, far, spoiled, want)
		}
	}
}

func TestScrambledMarksRepeatAfter131071Bits(t *testing.T) {
	const longest = 1<<farTap - 1
	for _, s := range []Scrambler{WA4DSY, G3RUH} {
		e, period := Encoder{Scrambler: s, Sent: 1}, 0
		for ; period == 0 || e.Sent&longest != 1 && period <= longest; period++ {
			e.Push(0)
		}
		if period != longest {
			t.Errorf("tap %d: the period is %d bits", s, period)
		}
	}
}
