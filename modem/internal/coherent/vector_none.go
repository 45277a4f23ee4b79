//go:build !(amd64 || arm64) || purego

package coherent

func (s *survivors) step(kept, changed *[fanLen]float32, jumps *fan, m *move, out *choices) {
	s.stepPortable(kept, changed, jumps, m, out)
}
