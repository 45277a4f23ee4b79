package msk

// The scrambler is a 17-bit shift register with taps at stages 5 and 17.
const nearTap, farTap = 5, 17

// scrambler works on levels, after NRZI. The original scrambles first, but the two steps commute:
// both are linear, and the inversion in NRZI cancels over an even number of taps.
type scrambler struct{ sent uint32 } // the newest lowest

// newScrambler starts from neither all zeros nor all ones, which steady marks would never leave.
func newScrambler() scrambler { return scrambler{sent: 0x0B5A3} }

func (s *scrambler) scramble(level byte) byte {
	level ^= byte(s.sent>>(nearTap-1)^s.sent>>(farTap-1)) & 1
	s.sent = s.sent<<1 | uint32(level)
	return level
}

// descrambler undoes scrambler, on soft bits: positive for 1, and the larger the surer.
type descrambler struct {
	heard [32]float32 // a ring
	count uint
}

func (d *descrambler) descramble(soft float32) float32 {
	const size = uint(len(d.heard))
	d.count++
	d.heard[d.count%size] = soft
	return softXOR(soft, softXOR(d.heard[(d.count-nearTap)%size], d.heard[(d.count-farTap)%size]))
}

// softXOR is positive where the signs differ, and as sure as the less sure of the two.
func softXOR(a, b float32) float32 {
	sure := min(abs(a), abs(b))
	if (a > 0) == (b > 0) {
		return -sure
	}
	return sure
}

func abs(x float32) float32 { return max(x, -x) }

// dataDecoder turns line levels into data bits: it undoes the scrambler and NRZI.
type dataDecoder struct{ heard uint32 } // the newest lowest

func (d *dataDecoder) decode(level byte) byte {
	d.heard = d.heard<<1 | uint32(level)
	levels := d.heard ^ d.heard>>nearTap ^ d.heard>>farTap
	return byte(^(levels ^ levels>>1)) & 1
}
