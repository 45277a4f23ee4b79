package il2p

import (
	"math"
	"math/bits"
	"slices"

	"markspace/ax25"
	"markspace/modem/internal/reedsolomon"
)

const (
	trailerLen = 4
	// evidenceWithCRC is what a block's correction needs when the CRC adds its 16 bits.
	evidenceWithCRC = 4
)

// Frame is the content of a packet.
type Frame struct {
	Data      []byte
	CRC       bool // it had a CRC, which was right
	Corrected int  // bytes
	BodyBits  int  // the packet's true length after the header
}

// Decode reads the BodyBits soft bits after the header.
func (h *Header) Decode(soft []float32) (Frame, bool) {
	var payload [maxPayload]byte
	l := fullLayout(h.fields.get(countField))
	result, ok := l.decode(payload[:], soft, evidenceWithCRC)
	if !ok && h.fields.get(maxFECField) == 0 {
		// Draft 0.6 clears this bit and sends full parity; earlier ones meant baseline FEC by it.
		l = baselineLayout(l.payload)
		result, ok = l.decode(payload[:], soft, reedsolomon.Sure)
	}
	if !ok {
		return Frame{}, false
	}
	return h.frame(payload[:l.payload], l, result, soft)
}

// DecodeEarly reads the EarlyBits soft bits after the header, as baseline FEC. It corrects nothing,
// so a packet with full parity that passes by chance, once in 65,536, is given as it was heard.
func (h *Header) DecodeEarly(soft []float32) (Frame, bool) {
	var payload [maxPayload]byte
	l := baselineLayout(h.fields.get(countField))
	result, ok := l.decode(payload[:], soft, reedsolomon.Sure)
	if !ok || result.Corrected > 0 {
		return Frame{}, false
	}
	return h.frame(payload[:l.payload], l, result, soft)
}

// frame joins a payload to the header, and checks them against what follows the packet.
func (h *Header) frame(payload []byte, l layout, result outcome, soft []float32) (Frame, bool) {
	f := Frame{Corrected: h.corrected + result.Corrected, BodyBits: l.bits()}
	if h.fields.get(translatedField) == 1 {
		f.Data = h.fields.appendAX25(nil)
	}
	f.Data = append(f.Data, payload...)

	var t trailer
	var confidence [trailerLen]float32
	harden(t[:], confidence[:], soft[l.bits():])
	// Three quarters of a CRC are too little to vouch for a doubtful header or payload.
	sound := h.likely && result.Evidence >= reedsolomon.Sure
	if crc := ax25.FCS(f.Data); t.matches(crc) || sound && t.cutShort(crc, confidence) {
		f.CRC, f.BodyBits = true, f.BodyBits+TrailerBits
		return f, true
	}
	return f, h.standsWithoutCRC(l, result, t)
}

// standsWithoutCRC reports whether Reed-Solomon alone vouches for a packet, and what follows it is
// not a CRC that disagrees. The more was corrected, the less that has to look like one.
func (h *Header) standsWithoutCRC(l layout, payload outcome, t trailer) bool {
	suspicious := 1 // bits; noise is so close to some CRC once in 2,000
	if h.corrected > 0 {
		suspicious = 2 // once in 150
	}
	// Beside a spotless payload, one wrong byte in the header is far likelier than two.
	trusted := h.likely || h.corrected <= 1 && l.payload > 0 && payload.Corrected == 0
	// A block of zeros is a code word. A byte or two of data may scramble to it, but so does a dropout.
	if payload.zeros && (l.payload > 2 || t.idle()) {
		return false
	}
	// A header that needed no correction is wrong once in 65,536 times that it has three wrong bytes.
	// Beside a payload with full parity, a sender that makes its CRC in another way is far likelier.
	beyondDoubt := h.corrected == 0 && l.payload > 0 && l.parity == fullParity
	return payload.Evidence >= reedsolomon.Sure &&
		(beyondDoubt || trusted && (t.idle() || t.distanceToAnyCRC() > suspicious))
}

// outcome has the corrections of all a payload's blocks, and the evidence of the weakest.
type outcome struct {
	reedsolomon.Result
	zeros bool // a block had nothing else
}

// decode corrects and descrambles each block into payload, if all have the evidence needed.
func (l layout) decode(payload []byte, soft []float32, needed float64) (total outcome, ok bool) {
	total.Evidence = math.Inf(1)
	var block [maxBlockLen]byte
	var confidence [maxBlockLen]float32
	for i := range l.blocks {
		dataLen := l.dataLen(i)
		n := dataLen + l.parity
		harden(block[:n], confidence[:], soft)
		result, ok := reedsolomon.Code{Parity: l.parity}.Decode(block[:n], confidence[:n], needed)
		if !ok {
			return total, false
		}
		total.zeros = total.zeros || slices.Max(block[:n]) == 0
		descramble(block[:dataLen])
		payload, soft = payload[copy(payload, block[:dataLen]):], soft[8*n:]
		total.Corrected, total.Evidence = total.Corrected+result.Corrected, min(total.Evidence, result.Evidence)
	}
	return total, true
}

// trailer is a CRC, high nibble first, each in a (7,4) Hamming code word.
type trailer [trailerLen]byte

var hamming = [16]byte{0x00, 0x71, 0x62, 0x13, 0x54, 0x25, 0x36, 0x47, 0x38, 0x49, 0x5A, 0x2B, 0x6C, 0x1D, 0x0E, 0x7F}

func trailerOf(crc uint16) trailer {
	return trailer{hamming[crc>>12], hamming[crc>>8&15], hamming[crc>>4&15], hamming[crc&15]}
}

// matches allows a few wrong bits, so long as no other CRC fits much better.
func (t trailer) matches(crc uint16) bool {
	wrong := 0
	for i, b := range trailerOf(crc) {
		wrong += bits.OnesCount8(b ^ t[i])
	}
	return wrong <= min(4, t.distanceToAnyCRC()+1)
}

// cutShort reports whether the last byte is faint and the others are right. Senders on HF often
// unkey before it has left the radio.
func (t trailer) cutShort(crc uint16, confidence [trailerLen]float32) bool {
	t[3] = trailerOf(crc)[3]
	return confidence[3] < max(confidence[0], confidence[1], confidence[2])/2 && t.matches(crc)
}

// distanceToAnyCRC is the number of bits from the nearest trailer that a sender could have made.
func (t trailer) distanceToAnyCRC() (total int) {
	for _, b := range t {
		nearest := 8
		for _, word := range hamming {
			nearest = min(nearest, bits.OnesCount8(b^word))
		}
		total += nearest
	}
	return total
}

// idle reports whether the bits end in silence, which looks like a CRC of zeros.
func (t trailer) idle() bool { return t[2] == t[3] && (t[3] == 0 || t[3] == 0xFF) }
