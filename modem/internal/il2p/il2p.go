// Package il2p is the Improved Layer 2 Protocol, draft 0.6. It also reads the baseline FEC of
// earlier drafts. A soft bit is positive for 1, and the larger the surer.
// Of this module it imports only dsp, hdlc, plausible and reedsolomon.
package il2p

import (
	"fmt"
	"math/bits"
	"slices"

	"markspace/ax25"
	"markspace/modem/internal/dsp"
	"markspace/modem/internal/reedsolomon"
)

const (
	// Preamble is the byte sent before and after packets.
	Preamble = 0x55
	// SyncBits is the length of the sync word that opens a packet.
	SyncBits = 24
	// HeaderBits is the length of the header with its parity.
	HeaderBits = 8 * (headerLen + headerParity)
	// TrailerBits is the length of the optional CRC.
	TrailerBits = 8 * trailerLen
	// MaxBodyBits is the most that Header.BodyBits can be.
	MaxBodyBits = 8*(maxPayload+maxBlocks*fullParity) + TrailerBits
	// MaxExtraParityBits is the most by which full parity makes a body longer than baseline FEC does.
	MaxExtraParityBits = 8 * maxBlocks * (fullParity - maxBaselineParity)

	syncWord          = 0xF15E48
	maxSyncErrors     = 2
	maxPayload        = 1023
	maxBlocks         = 5  // of a payload
	fullParity        = 16 // bytes in a block
	maxBaselineParity = 8
	maxBlockLen       = 255
)

// Encode returns a frame's packet, from its sync word on. Bytes go out high bit first.
func Encode(frame []byte, withCRC bool) ([]byte, error) {
	// Draft 0.6 reserves the bit that announced 16 parity bytes, but Dire Wolf 1.7 needs it set.
	return encode(frame, withCRC, true)
}

// encode is Encode with the choice of the reserved bit, which the specification's examples leave clear.
func encode(frame []byte, withCRC, maxFEC bool) ([]byte, error) {
	h, payload := translate(frame)
	if len(payload) > maxPayload {
		return nil, fmt.Errorf("this frame has %d bytes and IL2P can carry %d of them: shorten it, or use hdlc framing",
			len(frame), len(frame)-len(payload)+maxPayload)
	}
	h.set(countField, len(payload))
	if maxFEC {
		h.set(maxFECField, 1)
	}
	out := appendBlock([]byte{syncWord >> 16, syncWord >> 8 & 0xFF, syncWord & 0xFF}, h[:], headerParity)
	l := fullLayout(len(payload))
	for i := range l.blocks {
		n := l.dataLen(i)
		out, payload = appendBlock(out, payload[:n], l.parity), payload[n:]
	}
	if withCRC {
		trailer := trailerOf(ax25.FCS(frame))
		out = append(out, trailer[:]...)
	}
	return out, nil
}

// appendBlock appends scrambled data and its parity.
func appendBlock(out, data []byte, parity int) []byte {
	data = slices.Clone(data)
	scramble(data)
	return reedsolomon.Code{Parity: parity}.Append(append(out, data...), data)
}

// MatchSync reports whether the last 24 line bits, newest lowest, are close to the sync word or to
// its inverse.
func MatchSync(recent uint32) (found, inverted bool) {
	wrong := bits.OnesCount32((recent ^ syncWord) << (32 - SyncBits))
	inverted = wrong >= SyncBits-maxSyncErrors
	return wrong <= maxSyncErrors || inverted, inverted
}

// scramble divides by x⁹ + x⁴ + 1, from a history of ones.
func scramble(data []byte) {
	history := ^uint(0)
	for i, b := range data {
		for shift := 7; shift >= 0; shift-- {
			history = history<<1 | (uint(b>>shift)^history>>3^history>>8)&1
		}
		data[i] = byte(history)
	}
}

// descramble multiplies by the same.
func descramble(data []byte) {
	history := ^uint(0)
	for i, b := range data {
		history = history<<8 | uint(b)
		data[i] = byte(history ^ history>>4 ^ history>>9)
	}
}

// layout is how a payload is cut into nearly equal blocks, the longer ones first.
type layout struct{ payload, blocks, parity int }

func fullLayout(payload int) layout {
	const most = maxBlockLen - fullParity
	return layout{payload, (payload + most - 1) / most, fullParity}
}

// baselineLayout has two parity bytes for each 62 of data. The payload is not empty.
func baselineLayout(payload int) layout {
	const most = maxBlockLen - maxBaselineParity
	blocks := (payload + most - 1) / most
	return layout{payload, blocks, 2 + 2*(payload/blocks/62)}
}

func (l layout) dataLen(block int) int { return (l.payload + l.blocks - 1 - block) / l.blocks }

func (l layout) bits() int { return 8 * (l.payload + l.blocks*l.parity) }

// harden turns soft bits into bytes, and gives each the confidence of its weakest bit.
func harden(data []byte, confidence, soft []float32) {
	for i := range data {
		b, weakest := byte(0), dsp.Abs(soft[8*i])
		for _, s := range soft[8*i : 8*i+8] {
			if b <<= 1; s > 0 {
				b |= 1
			}
			weakest = min(weakest, dsp.Abs(s))
		}
		data[i], confidence[i] = b, weakest
	}
}
