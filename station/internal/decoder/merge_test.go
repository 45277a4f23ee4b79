package decoder

import (
	"testing"

	"markspace/modem"
)

func heard(mode int, end int64, repaired bool) []Frame {
	return []Frame{{Mode: mode, Frame: modem.Frame{Data: []byte("same"), Start: end - 500, End: end, Repaired: repaired}}}
}

func TestARepairedFrameWaitsForACertainCopy(t *testing.T) {
	m := NewMerge(2, 1000)
	for i, step := range []struct {
		heard    []Frame
		position int64
		ready    int
		repaired bool
	}{
		{heard(0, 1000, true), 1010, 0, false},
		{heard(1, 1002, false), 1100, 1, false},
		{heard(0, 1001, false), 1200, 0, false},
		{heard(0, 1600, true), 1610, 0, false}, // the same bytes sent again
		{nil, 1900, 1, true},
	} {
		if ready := m.Take(step.heard, step.position); len(ready) != step.ready || len(ready) > 0 && ready[0].Repaired != step.repaired {
			t.Errorf("step %d gave %+v", i, ready)
		}
	}
}
