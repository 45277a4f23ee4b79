package phone

import (
	"math"
	"math/cmplx"
)

const (
	// maxFrameBits is the mark before a character, its start bit, nine more, and its stop bit.
	maxFrameBits = 12
	// phaseMemory is how much of its phase reference a path keeps from one bit to the next.
	phaseMemory = 0.7
)

// bitLengths are the senders' clocks that are tried, the true one first. Some senders round a bit
// to whole samples, which at 8 kHz is 5% out.
var bitLengths = [...]float64{1, 0.975, 1.025, 0.95, 1.05}

// grid is where each bit of a frame starts, in slots from the start bit.
type grid [maxFrameBits]int64

func newGrid(bitLength float64) (g grid) {
	for i := range g {
		g[i] = int64(math.Round(float64(i-1) * perBit * bitLength))
	}
	return g
}

// pattern is a set of a frame's bits, the earliest lowest.
type pattern uint

const (
	markBefore pattern = 1 << iota
	startBit
)

// reading is one way to read a frame.
type reading struct {
	bits  pattern
	score float64 // the sum of the bits' amplitudes
}

// detector reads frames out of a correlator's slots.
type detector struct {
	*correlator
	length int // bits in a frame
	// carry turns each tone's phase on from one bit to the next, which starts perBit-1, perBit or
	// perBit+1 slots later.
	carry [2][3]complex128
	drift drift
	slip  complex128 // the drift, as a turn
}

func newDetector(c Channel, word Word, rate int) detector {
	const maxOffsetHz, maxSlip = 25, 0.9 // the standards allow 12 Hz
	d := detector{correlator: newCorrelator(c, rate), length: word.payloadBits() + 3, slip: 1}
	d.drift.limit = min(maxSlip, 2*math.Pi*maxOffsetHz/float64(c.Baud))
	for bit := range d.carry {
		for i := range d.carry[bit] {
			d.carry[bit][i] = cmplx.Rect(1, c.step(bit)*float64(perBit-1+i))
		}
	}
	return d
}

func (d *detector) stopBit() pattern { return 1 << (d.length - 1) }

// plain decides each bit alone, by its stronger tone. Bits in marks and spaces are taken as given.
func (d *detector) plain(start int64, g *grid, marks, spaces pattern) (r reading) {
	for i, offset := range g[:d.length] {
		size, bit := &d.at(start+offset).size, pattern(1)<<i
		if marks&bit != 0 || spaces&bit == 0 && size[mark] > size[space] {
			r.bits, r.score = r.bits|bit, r.score+size[mark]
		} else {
			r.score += size[space]
		}
	}
	return r
}

// coherent is plain for a sender whose phase is continuous, which is worth some 3 dB. It is a
// Viterbi search in which each path carries its own fading phase reference, and a bit scores what
// it adds to the length of that reference.
func (d *detector) coherent(start int64, g *grid, marks, spaces pattern) reading {
	type path struct {
		reading
		phase complex128
		size  float64
	}
	var paths [2]path // by their last bit
	for i, offset := range g[:d.length] {
		s, later := d.at(start+offset), int64(1)
		if i+1 < d.length {
			later += g[i+1] - offset - perBit
		}
		next := [2]path{{reading: reading{score: math.Inf(-1)}}, {reading: reading{score: math.Inf(-1)}}}
		for bit, barred := range [2]pattern{marks, spaces} {
			if barred>>i&1 != 0 {
				continue
			}
			for from := range paths {
				p := &paths[from]
				sum := p.phase + s.tone[bit]
				size := magnitude(sum)
				if score := p.score + size - p.size; score > next[bit].score {
					next[bit] = path{reading{p.bits | pattern(bit)<<i, score}, sum, size * phaseMemory}
				}
			}
			next[bit].phase *= d.carry[bit][later] * d.slip * phaseMemory
		}
		paths = next
	}
	if paths[mark].score > paths[space].score {
		return paths[mark].reading
	}
	return paths[space].reading
}

// power is the mean power in the band over the bits of a grid.
func (d *detector) power(start int64, offsets []int64) (sum float64) {
	for _, offset := range offsets {
		sum += d.at(start + offset).power
	}
	return sum / float64(len(offsets))
}

// follow learns the sender's frequency from bits that have been decided.
func (d *detector) follow(start int64, offsets []int64, bits pattern) {
	for i := 1; i < len(offsets); i++ {
		before, bit := bits>>(i-1)&1, bits>>i&1
		expected := d.at(start + offsets[i-1]).tone[before] * d.carry[before][offsets[i]-offsets[i-1]-perBit+1]
		d.drift.add(d.at(start + offsets[i]).tone[bit], expected)
	}
	d.slip = cmplx.Rect(1, d.drift.radians())
}

// steady returns the amplitude of a mark that lasts through the bits of a grid.
func (d *detector) steady(start int64, offsets []int64) float64 {
	var sum complex128
	for _, offset := range offsets {
		sum = sum*d.carry[mark][1]*d.slip + d.at(start + offset).tone[mark]
	}
	return magnitude(sum) / float64(len(offsets))
}
