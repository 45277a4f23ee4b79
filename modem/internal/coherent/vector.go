//go:build (amd64 || arm64) && !purego

package coherent

import "markspace/modem/internal/dsp"

func (s *survivors) step(kept, changed *[fanLen]float32, jumps *fan, m *move, out *choices) {
	if dsp.Vector {
		stepSurvivors(s, kept, changed, jumps, m, out)
	} else {
		s.stepPortable(kept, changed, jumps, m, out)
	}
}

//go:noescape
func stepSurvivors(s *survivors, kept, changed *[fanLen]float32, jumps *fan, m *move, out *choices)
