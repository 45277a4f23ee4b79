package link

import (
	"slices"

	"markspace/ax25"
)

// Segmentation, from AX.25 v2.2, section 6.6. Each segment starts with the count of those to
// follow. The first also has firstSegment set in that byte, and then the packet's own PID.
const (
	pidSegment   = 0x08
	firstSegment = 0x80
	maxSegments  = 128
	maxPacketLen = 64 << 10 // bytes, which bounds what a peer can make us hold
)

// Packet is the data of one I frame, or of several segments put together again.
type Packet struct {
	PID  byte // the layer 3 protocol; ax25.PIDNone for plain text
	Data []byte
}

// segment returns p as segments of at most frameLen bytes, or nil if it is not to be segmented.
func segment(p Packet, frameLen int) []Packet {
	tooLong := len(p.Data) >= min(maxSegments*(frameLen-1), maxPacketLen)
	if p.PID == ax25.PIDNone || p.PID == pidSegment || len(p.Data) <= frameLen || tooLong {
		return nil
	}
	pieces := slices.Collect(slices.Chunk(append([]byte{p.PID}, p.Data...), frameLen-1))
	segments := make([]Packet, len(pieces))
	for i, piece := range pieces {
		segments[i] = Packet{PID: pidSegment, Data: append([]byte{byte(len(pieces) - 1 - i)}, piece...)}
	}
	segments[0].Data[0] |= firstSegment
	return segments
}

// reassembler puts segments together.
type reassembler struct {
	packet Packet
	left   int // segments still to come
}

// add takes the next I frame's data. It returns a packet, which is empty until its last segment,
// and false if the segments are out of order or too long.
func (r *reassembler) add(p Packet) (whole Packet, ok bool) {
	switch {
	case p.PID != pidSegment:
		return p, r.left == 0
	case r.left == 0 && len(p.Data) >= 2 && p.Data[0]&firstSegment != 0:
		r.packet, r.left = Packet{PID: p.Data[1], Data: p.Data[2:]}, int(p.Data[0]&^firstSegment)
	case len(p.Data) >= 1 && int(p.Data[0]) == r.left-1 && len(r.packet.Data)+len(p.Data) <= maxPacketLen:
		r.packet.Data = append(r.packet.Data, p.Data[1:]...)
		r.left--
	default:
		return Packet{}, false
	}
	if r.left == 0 {
		whole, r.packet = r.packet, Packet{}
	}
	return whole, true
}
