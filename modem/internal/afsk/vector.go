//go:build (amd64 || arm64) && !purego

package afsk

import "markspace/modem/internal/dsp"

func (b *laneBank) step(x *laneWindow) {
	if dsp.Vector {
		stepLanes(b, x)
	} else {
		b.stepPortable(x)
	}
}

//go:noescape
func stepLanes(b *laneBank, x *laneWindow)

func (b *branches) step(x *bitSamples, gain *bitGain, out *margins) {
	if dsp.Vector {
		stepBranches(b, x, gain, out)
	} else {
		b.stepPortable(x, gain, out)
	}
}

//go:noescape
func stepBranches(b *branches, x *bitSamples, gain *bitGain, out *margins)
