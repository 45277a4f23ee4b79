package il2p

import (
	"cmp"
	"slices"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/reedsolomon"
)

const (
	// doubtedBits is how many of a header's weakest bits are tried both ways.
	doubtedBits = 6
	// maxLikelier is how many patterns of errors may be likelier than the one corrected, for the
	// header to stand without a CRC. Each is a 1 in 65,536 chance of a false correction.
	maxLikelier = 20
	// maxLikelierAlone is for a packet with no payload, whose parity would show a poor channel.
	maxLikelierAlone = 4
)

// Header is a received header. Two parity bytes pass one damaged header in 17 as a wrong one, so it
// keeps how it was corrected, for Decode to weigh.
type Header struct {
	fields    fields
	corrected int  // bytes
	likely    bool // few patterns of errors fit the soft bits better
}

type headerBlock [headerLen + headerParity]byte

// DecodeHeader reads the bits after a sync word. It tries the weakest both ways before it corrects
// a byte, and takes the usual-looking header that is closest to the soft bits (Chase decoding).
func DecodeHeader(soft *[HeaderBits]float32) (best Header, ok bool) {
	var received headerBlock
	var confidence [len(received)]float32
	harden(received[:], confidence[:], soft[:])
	var weakest [HeaderBits]uint8
	for i := range weakest {
		weakest[i] = uint8(i)
	}
	slices.SortFunc(weakest[:], func(a, b uint8) int { return cmp.Compare(dsp.Abs(soft[a]), dsp.Abs(soft[b])) })

	var bestCost float32
	for flips := range 1 << doubtedBits {
		block := received
		for i, place := range weakest[:doubtedBits] {
			block[place/8] ^= byte(flips>>i&1) << (7 - place%8)
		}
		if _, decoded := (reedsolomon.Code{Parity: headerParity}).Decode(block[:], nil, 0); !decoded {
			continue
		}
		h := Header{fields: fields(block[:headerLen])}
		descramble(h.fields[:])
		if block == received && h.fields.wellFormed() {
			h.likely = h.fields.usual() // silence is a code word too
			return h, true
		}
		cost, changed := block.distance(&received, soft)
		if h.fields.wellFormed() && h.fields.usual() && (!ok || cost < bestCost) {
			h.corrected = changed
			best, bestCost, ok = h, cost, true
		}
	}
	limit := maxLikelier
	if best.fields.get(countField) == 0 {
		limit = maxLikelierAlone
	}
	// A usual type 0 header has 92 zero bits to vouch for it.
	best.likely = ok && (best.fields.get(translatedField) == 0 || countPatterns(soft, weakest[:], bestCost, limit) < limit)
	return best, ok
}

// distance returns the total confidence of the bits that differ, and the bytes that do.
func (b *headerBlock) distance(other *headerBlock, soft *[HeaderBits]float32) (cost float32, changed int) {
	for i := range b {
		if b[i] == other[i] {
			continue
		}
		changed++
		for j := range 8 {
			cost += float32((b[i]^other[i])>>(7-j)&1) * dsp.Abs(soft[8*i+j])
		}
	}
	return cost, changed
}

// countPatterns counts, up to limit, the sets of bits whose total confidence is within budget.
func countPatterns(soft *[HeaderBits]float32, weakest []uint8, budget float32, limit int) (n int) {
	for i, place := range weakest {
		left := budget - dsp.Abs(soft[place])
		if left < 0 || n >= limit {
			break
		}
		n += 1 + countPatterns(soft, weakest[i+1:], left, limit-n-1)
	}
	return n
}

// Likely reports whether the header is hardly ever made by noise.
func (h *Header) Likely() bool { return h.likely }

// BodyBits is how many bits Decode needs after the header. A packet may end before that, as the
// header does not say whether it has a CRC.
func (h *Header) BodyBits() int { return fullLayout(h.fields.get(countField)).bits() + TrailerBits }

// EarlyBits is how many bits DecodeEarly needs, or 0 if the packet cannot have baseline FEC.
func (h *Header) EarlyBits() int {
	if payload := h.fields.get(countField); payload > 0 && h.fields.get(maxFECField) == 0 {
		return baselineLayout(payload).bits() + TrailerBits
	}
	return 0
}
