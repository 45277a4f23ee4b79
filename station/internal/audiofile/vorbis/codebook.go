package vorbis

import (
	"math"
	"math/bits"
)

// bitReader reads a packet from the low bit of each byte up.
type bitReader struct {
	data   []byte
	at     int  // bits read
	failed bool // the packet ran out, or held a value that cannot be
}

func (r *bitReader) read(n int) (value int) {
	if r.at+n > 8*len(r.data) {
		r.failed, r.at = true, 8*len(r.data)
		return 0
	}
	for i := range n {
		value |= int(r.data[r.at>>3]>>(r.at&7)&1) << i
		r.at++
	}
	return value
}

func (r *bitReader) flag() bool { return r.read(1) == 1 }

func (r *bitReader) require(valid bool) { r.failed = r.failed || !valid }

// index reads a number of n bits that must be below limit.
func (r *bitReader) index(n, limit int) int { return r.below(r.read(n), limit) }

func (r *bitReader) below(value, limit int) int {
	if value >= limit {
		r.failed = true
		return 0
	}
	return value
}

// float reads the format's own: 21 bits of mantissa, 10 of exponent with a bias of 788, and a sign.
func (r *bitReader) float() float32 {
	mantissa, exponent := float64(r.read(21)), r.read(10)
	if r.flag() {
		mantissa = -mantissa
	}
	return float32(math.Ldexp(mantissa, exponent-788))
}

func bitsFor(n int) int { return bits.Len(uint(n)) }

// codebook is a Huffman code whose entries may each stand for a vector (section 3).
type codebook struct {
	tree       [][2]int32 // a child is a node if positive, the entry ^child if negative, and unused if 0
	dimensions int
	vectors    []float32 // nil for a book of plain numbers
}

// readCodebook takes the book's size out of budget.
func readCodebook(r *bitReader, budget *int) *codebook {
	const syncPattern = 0x564342
	r.require(r.read(24) == syncPattern)
	b := &codebook{dimensions: r.read(16), tree: make([][2]int32, 1)}
	entries := r.read(24)
	r.require(b.dimensions > 0 && entries > 0 && entries <= *budget/b.dimensions)
	if r.failed {
		return b
	}
	*budget -= entries * b.dimensions
	r.require(b.grow(readLengths(r, entries)))
	b.readVectors(r, entries)
	return b
}

const longestCode = 32

// readLengths returns the length of each entry's code, or 0 if it has none.
func readLengths(r *bitReader, entries int) []uint8 {
	lengths := make([]uint8, 0, entries)
	if ordered := r.flag(); ordered {
		for length := r.read(5) + 1; len(lengths) < entries && !r.failed; length++ {
			left := entries - len(lengths)
			r.require(length <= longestCode)
			for range r.index(bitsFor(left), left+1) {
				lengths = append(lengths, uint8(length))
			}
		}
		return lengths
	}
	sparse := r.flag()
	lengths = lengths[:entries]
	for i := range lengths {
		if !sparse || r.flag() {
			lengths[i] = uint8(r.read(5) + 1)
		}
	}
	return lengths
}

// grow gives each entry in turn the lowest free code of its length, and reports whether there was one.
func (b *codebook) grow(lengths []uint8) bool {
	// The free branches lie one to a depth at most, and the deeper one is the lower.
	type branch struct {
		node, side int32
		free       bool
	}
	var branches [longestCode + 1]branch
	for entry, length := range lengths {
		if length == 0 {
			continue
		}
		depth := int(length)
		for depth > 0 && !branches[depth].free {
			depth--
		}
		at := branches[depth]
		if isFirst := b.tree[0][0] == 0; isFirst {
			depth, branches[1] = 1, branch{0, 1, true}
		} else if depth == 0 {
			return false
		} else {
			branches[depth].free = false
		}
		for ; depth < int(length); depth++ {
			node := int32(len(b.tree))
			b.tree = append(b.tree, [2]int32{})
			b.tree[at.node][at.side] = node
			at, branches[depth+1] = branch{node: node}, branch{node, 1, true}
		}
		b.tree[at.node][at.side] = ^int32(entry)
	}
	return true
}

func (b *codebook) readVectors(r *bitReader, entries int) {
	const none, lattice, kinds = 0, 1, 3
	kind := r.index(4, kinds)
	if kind == none || r.failed {
		return
	}
	least, step, width, cumulative := r.float(), r.float(), r.read(4)+1, r.flag()
	count := entries * b.dimensions
	if kind == lattice { // the largest count whose power of dimensions is within entries
		count = int(math.Pow(float64(entries)+0.5, 1/float64(b.dimensions)))
	}
	values := make([]float32, count)
	for i := range values {
		values[i] = least + step*float32(r.read(width))
	}
	b.vectors = make([]float32, entries*b.dimensions)
	for entry := range entries {
		digits, last := entry, float32(0)
		for i := entry * b.dimensions; i < (entry+1)*b.dimensions; i++ {
			pick := i
			if kind == lattice {
				pick, digits = digits%count, digits/count
			}
			b.vectors[i] = values[pick] + last
			if cumulative {
				last = b.vectors[i]
			}
		}
	}
}

// entry reads one code. It gives 0 if the reader fails.
func (b *codebook) entry(r *bitReader) int {
	for node := int32(0); ; {
		node = b.tree[node][r.read(1)]
		r.require(node != 0)
		if r.failed {
			return 0
		}
		if node < 0 {
			return int(^node)
		}
	}
}

func (b *codebook) vector(r *bitReader) []float32 {
	return b.vectors[b.entry(r)*b.dimensions:][:b.dimensions]
}
