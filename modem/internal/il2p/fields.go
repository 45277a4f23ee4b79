package il2p

import (
	"bytes"
	"slices"

	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/plausible"
)

const (
	headerLen    = 13
	headerParity = 2
	callLen      = 6
	addressLen   = 7
	controlAt    = 2 * addressLen
	ssidAt       = 2 * callLen
)

// fields is a header before scrambling. The low six bits of the first twelve bytes are the two
// callsigns, the last byte is their SSIDs, and the other fields run along bits 6 and 7.
type fields [headerLen]byte

// A field takes one bit from each of width bytes, the highest from the first.
type field struct{ bit, first, width int }

var (
	uiField         = field{6, 0, 1}
	pidField        = field{6, 1, 4}
	controlField    = field{6, 5, 7}
	maxFECField     = field{7, 0, 1}
	translatedField = field{7, 1, 1} // the header's type: 0 carries the whole frame as payload
	countField      = field{7, 2, 10}
)

// Values of pidField for frames that have no PID.
const (
	supervisory = 0
	unnumbered  = 1
)

const (
	uiControl = 0x03
	// layer3PID stands for a whole class of PIDs, so it is read but never sent.
	layer3PID = 0x20
)

// pids and unnumberedControls give AX.25's bytes for the header's codes; 0 is none.
var (
	pids               = []byte{2: layer3PID, 0x01, 0x06, 0x07, 0x08, 11: 0xCC, 0xCD, 0xCE, 0xCF, 0xF0}
	unnumberedControls = []byte{0x2F, 0x43, 0x0F, 0x63, 0x87, uiControl, 0xAF, 0xE3}
)

func (h *fields) get(f field) (value int) {
	for _, b := range h[f.first : f.first+f.width] {
		value = value<<1 | int(b>>f.bit&1)
	}
	return value
}

func (h *fields) set(f field, value int) {
	for i := range f.width {
		h[f.first+i] |= byte(value>>(f.width-1-i)&1) << f.bit
	}
}

// translate returns the type 1 header of a frame and the payload that is left. If that header
// would be unusual, or not give back the very same bytes, it returns a type 0 header and the whole frame.
func translate(frame []byte) (h fields, payload []byte) {
	if len(frame) < hdlc.MinFrameLen {
		return fields{}, frame
	}
	for i := range callLen {
		h[i], h[callLen+i] = (frame[i]>>1-' ')&0x3F, (frame[addressLen+i]>>1-' ')&0x3F
	}
	h[ssidAt] = frame[callLen]>>1<<4 | frame[addressLen+callLen]>>1&0x0F
	h.set(translatedField, 1)
	h.translateControl(frame)
	start := h.appendAX25(nil)
	modulo128 := h.get(pidField) == supervisory && len(frame) > len(start)
	if !h.wellFormed() || !h.usual() || h.get(pidField) == slices.Index(pids, layer3PID) || !bytes.HasPrefix(frame, start) || modulo128 {
		return fields{}, frame
	}
	return h, frame[len(start):]
}

// translateControl sets the UI, PID and control fields. Control is the P/F bit and then N(R), N(S)
// for an I frame; N(R), C and an opcode for a supervisory one; an opcode and C for the rest.
func (h *fields) translateControl(frame []byte) {
	control, command := int(frame[controlAt]), int(frame[callLen]>>7)
	poll, nr, pid := control>>4&1, control>>5, unnumbered
	if len(frame) > controlAt+1 {
		pid = max(unnumbered, slices.Index(pids, frame[controlAt+1]))
	}
	switch control & 3 {
	case 1: // supervisory
		pid, control = supervisory, nr<<3|command<<2|control>>2&3
	case 3: // unnumbered
		opcode := max(0, slices.Index(unnumberedControls, byte(control&^0x10)))
		if control&^0x10 == uiControl {
			h.set(uiField, 1)
		} else {
			pid = unnumbered
		}
		control = opcode<<3 | command<<2
	default: // information
		control = nr<<3 | control>>1&7
	}
	h.set(pidField, pid)
	h.set(controlField, poll<<6|control)
}

// appendAX25 appends the addresses, control byte and PID that a type 1 header stands for.
func (h *fields) appendAX25(out []byte) []byte {
	pid, code := h.get(pidField), byte(h.get(controlField))
	control, middle, command := code>>6<<4, code>>3&7, code>>2&1
	switch {
	case pid == supervisory:
		control |= middle<<5 | code&3<<2 | 1
	case pid == unnumbered || h.get(uiField) == 1:
		control |= unnumberedControls[middle]
	default:
		control, command = control|middle<<5|code&7<<1, 1
	}
	out = appendAddress(out, h[:callLen], command<<7|h[ssidAt]>>4<<1)
	out = appendAddress(out, h[callLen:ssidAt], (command^1)<<7|h[ssidAt]&0x0F<<1|1)
	if out = append(out, control); pids[pid] != 0 {
		out = append(out, pids[pid])
	}
	return out
}

// appendAddress appends a callsign in six-bit code as AX.25 has it, and the SSID byte with its reserved bits set.
func appendAddress(out, call []byte, last byte) []byte {
	for _, c := range call {
		out = append(out, (c&0x3F+' ')<<1)
	}
	return append(out, 0x60|last)
}

// wellFormed reports whether the fields describe a frame.
func (h *fields) wellFormed() bool {
	if h.get(translatedField) == 0 {
		return h.get(countField) >= hdlc.MinFrameLen
	}
	pid, isUI := h.get(pidField), unnumberedControls[h.get(controlField)>>3&7] == uiControl
	if h.get(uiField) == 1 {
		return isUI && pids[pid] != 0
	}
	return pid == supervisory || pid == unnumbered && !isUI || pids[pid] != 0
}

// usual reports whether a sender is likely to have made the fields: unused ones are zero, and
// callsigns are letters and digits. About one random header in 10,000 is so.
func (h *fields) usual() bool {
	if h.get(translatedField) == 0 {
		return h[ssidAt] == 0 && !slices.ContainsFunc(h[:], func(b byte) bool { return b&0x7F != 0 })
	}
	pid := h.get(pidField)
	if pid == supervisory && h.get(countField) > 0 ||
		(pid == unnumbered || h.get(uiField) == 1) && h.get(controlField)&3 != 0 {
		return false
	}
	return usualCall(h[:callLen]) && usualCall(h[callLen:ssidAt])
}

// usualCall reports whether a callsign is capitals and digits, and then spaces.
func usualCall(call []byte) bool {
	ended := false
	for _, code := range call {
		c := code&0x3F + ' '
		if c != ' ' && (ended || !plausible.CallChar(c)) {
			return false
		}
		ended = c == ' '
	}
	return true
}
