package fm

import (
	"slices"
	"testing"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

func TestAFirstWindowThatSeemsFlatDoesNotSettleTheSource(t *testing.T) {
	const rate, block = 24000, 24000 / phy.BlocksPerSecond
	r := modemtest.Rand(1)
	var j judge
	for window := range 100 {
		noise := modemtest.Noise(r, windowBlocks*block, 0.1)
		if window%8 != 0 {
			for range 4 {
				noise = modemtest.HighPass(noise, rate, 600)
			}
		}
		for b := range slices.Chunk(noise, block) {
			j.add(b, false, false)
		}
	}
	if j.source != phy.SourceFiltered {
		t.Errorf("the source is %v", j.source)
	}
}
