//go:build !(amd64 || arm64) || purego

package afsk

func (b *laneBank) step(x *laneWindow) { b.stepPortable(x) }

func (b *branches) step(x *bitSamples, gain *bitGain, out *margins) { b.stepPortable(x, gain, out) }
