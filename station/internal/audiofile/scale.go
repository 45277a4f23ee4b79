package audiofile

import "math"

// floatScale brings floats to a full scale of ±1. Nothing in a file says what its own is: programs
// also write ±32768, ±2³¹, or volts. So it is judged from the samples, as a power of two.
type floatScale struct {
	bits     int  // full scale is 2^bits
	ordinary bool // samples that suit ±1 have been seen, so faint ones are just faint
}

const (
	// overBits is how far above ±1 an ordinary file may go, and faintBits how far below full scale any.
	overBits, faintBits = 3, 16
	// strayValues in a block may be wild without changing the scale.
	strayValues = 16
)

func (s *floatScale) apply(block []float32) {
	if level, known := levelBits(block); known {
		s.follow(level)
	}
	if s.bits == 0 {
		return
	}
	gain := math.Ldexp(1, -s.bits)
	for i, x := range block {
		block[i] = float32(float64(x) * gain)
	}
}

// follow changes the scale only when it must, and by whole bytes, so that it seldom does so in a frame.
func (s *floatScale) follow(level int) {
	fits := level <= s.bits+1 && level > s.bits-faintBits
	switch {
	case fits && s.bits != 0:
	case level <= overBits && level > -faintBits:
		s.bits, s.ordinary = 0, true
	case level < 0 && s.ordinary:
		s.bits = 0
	default:
		s.bits = (level - 1) | 7 // that of a signed integer: 7, 15, 23
	}
}

// levelBits returns the least n for which all but a few values are below 2^n. Silence has none.
func levelBits(block []float32) (n int, known bool) {
	const bias, notFinite = 127, 255
	var counts [256]int
	for _, x := range block {
		counts[byte(math.Float32bits(x)>>23)]++
	}
	above := 0
	for exponent := notFinite - 1; exponent > 0; exponent-- {
		above += counts[exponent]
		if above > strayValues {
			return exponent - bias + 1, true
		}
	}
	return 0, false
}
