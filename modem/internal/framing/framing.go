// Package framing wraps frames for the line and finds them again, in whichever framing they come.
// Of this module it imports only phy, dsp, hdlc, linecode, fx25 and il2p.
package framing

import (
	"bytes"
	"fmt"

	"markspace/modem/internal/fx25"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/il2p"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

// checkBytes gives the Reed-Solomon bytes of each kind of FX.25, and zero for the other framings.
var checkBytes = map[phy.Framing]int{phy.FX25Check16: 16, phy.FX25Check32: 32, phy.FX25Check64: 64}

// minFlags always open a transmission. The first is lost to NRZI, and two more to a descrambler.
const minFlags = 4

// Encode returns one transmission: at least leadBits of preamble, the frames, and tailBits more.
// A frame that is too long for FX.25 goes as plain HDLC; one too long for IL2P is an error.
func Encode(frames [][]byte, framing phy.Framing, leadBits, tailBits int) (phy.Line, error) {
	lead, tail := max(1, (leadBits+7)/8), max(1, (tailBits+7)/8)
	switch framing {
	case phy.HDLC, phy.FX25Check16, phy.FX25Check32, phy.FX25Check64:
		return encodeHDLC(frames, checkBytes[framing], max(lead, minFlags), tail), nil
	case phy.IL2P, phy.IL2PCRC:
		return encodeIL2P(frames, framing == phy.IL2PCRC, lead, tail)
	}
	return phy.Line{}, fmt.Errorf("cannot send %v", framing)
}

// encodeHDLC wraps each frame in FX.25 with up to check bytes, where a block can hold it.
// The lead and the tail are in bytes, here and in encodeIL2P.
func encodeHDLC(frames [][]byte, check, lead, tail int) phy.Line {
	bits := hdlc.AppendFlags(nil, lead)
	for _, frame := range frames {
		var wrapped bool
		if bits, wrapped = fx25.Append(bits, frame, check); !wrapped {
			bits = hdlc.AppendFrame(bits, frame)
		}
		bits = hdlc.AppendFlags(bits, 1)
	}
	bits = hdlc.AppendFlags(bits, tail)
	linecode.NRZI(bits)
	return phy.Line{Bits: bits}
}

func encodeIL2P(frames [][]byte, withCRC bool, lead, tail int) (phy.Line, error) {
	data := bytes.Repeat([]byte{il2p.Preamble}, lead)
	for _, frame := range frames {
		packet, err := il2p.Encode(frame, withCRC)
		if err != nil {
			return phy.Line{}, err
		}
		data = append(data, packet...)
	}
	if !withCRC { // so that noise after the packet is never taken for a wrong CRC
		tail = max(tail, il2p.TrailerBits/8)
	}
	data = append(data, bytes.Repeat([]byte{il2p.Preamble}, tail)...)
	bits := make([]byte, 8*len(data))
	for i := range bits {
		bits[i] = data[i/8] >> (7 - i%8) & 1
	}
	return phy.Line{Bits: bits, Plain: true}, nil
}
