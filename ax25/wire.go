package ax25

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
)

// Bits of an address's last byte, and of a one-byte control field.
const (
	lastAddrBit  = 0x01
	reservedBits = 0x60
	highBit      = 0x80 // C in the destination and source, H in a hop
	pollFinalBit = 0x10
)

// ErrUnknownControl is wrapped by Parse's error when the addresses are sound but the control
// field is of no known type. The returned Frame then has its addresses and Role.
var ErrUnknownControl = errors.New("unknown control field")

// Parse reads a frame whose sequence numbers, if any, are modulo 8. The result shares no memory
// with raw.
func Parse(raw []byte) (Frame, error) { return parse(raw, false) }

// ParseExtended is Parse for a link that runs modulo 128. A frame itself does not say which.
func ParseExtended(raw []byte) (Frame, error) { return parse(raw, true) }

// ParseEither is for a monitor, which does not know a link's modulus. It takes a frame as modulo
// 128 if it makes sense only that way.
func ParseEither(raw []byte) (Frame, error) {
	f, err := Parse(raw)
	if err != nil || !f.Kind.numbered() || len(f.Info) == 0 {
		return f, err
	}
	extended, err := ParseExtended(raw)
	// Modulo 8, a supervisory frame has nothing after its control byte, and an I frame has its PID.
	if err == nil && (f.Kind != I || pidRank(extended.PID) > pidRank(f.PID)) {
		return extended, nil
	}
	return f, nil
}

// pidRank orders protocol identifiers by how often they are met on the air.
func pidRank(pid byte) int {
	const netROM, ip, arp, flexNet, segment, rose = 0xCF, 0xCC, 0xCD, 0xCE, 0x08, 0x01
	switch pid {
	case PIDNone:
		return 3
	case netROM, ip, arp, flexNet:
		return 2
	case segment, rose:
		return 1
	}
	return 0
}

func parse(raw []byte, extended bool) (Frame, error) {
	if len(raw) > MaxFrameLen {
		return Frame{}, tooLong(len(raw))
	}
	var f Frame
	rest, err := f.parseAddresses(raw)
	if err != nil {
		return Frame{}, err
	}
	if rest, err = f.parseControl(rest, extended); err != nil {
		return f, err
	}
	if f.Kind.hasPID() {
		if len(rest) == 0 {
			return f, fmt.Errorf("%v frame ends before its protocol identifier", f.Kind)
		}
		f.PID, rest = rest[0], rest[1:]
	}
	if len(rest) > 0 {
		f.Info = bytes.Clone(rest)
	}
	return f, nil
}

func tooLong(n int) error {
	return fmt.Errorf("the frame has %d bytes and the limit is %d: split its data", n, MaxFrameLen)
}

func (f *Frame) parseAddresses(raw []byte) (rest []byte, err error) {
	var destC bool
	for n, last := 0, false; !last; n++ {
		if len(raw) < addrLen {
			return nil, errors.New("the frame ends inside its addresses")
		}
		addr, ok := parseAddr(raw)
		high := raw[addrLen-1]&highBit != 0
		last = raw[addrLen-1]&lastAddrBit != 0
		switch {
		case !ok:
			return nil, fmt.Errorf("address %d is not a callsign", n+1)
		case n == 0 && last:
			return nil, errors.New("the frame has no source address")
		case n == 0:
			f.Dest, destC = addr, high
		case n == 1:
			f.Source, f.Role = addr, roleOf(destC, high)
		case len(f.Path) == MaxHops:
			return nil, fmt.Errorf("the frame names more than %d digipeaters", MaxHops)
		default:
			f.Path = append(f.Path, Hop{addr, high})
		}
		raw = raw[addrLen:]
	}
	return raw, nil
}

func parseAddr(raw []byte) (Addr, bool) {
	var call [maxCallLen]byte
	for i := range call {
		call[i] = raw[i] >> 1
		if raw[i]&1 != 0 || !fitsInCall(rune(call[i])) {
			return Addr{}, false
		}
	}
	return Addr{Call: strings.TrimRight(string(call[:]), " "), SSID: raw[maxCallLen] >> 1 & maxSSID}, true
}

// fitsInCall excludes what would let a callsign forge the structure of a TNC2 line.
func fitsInCall(r rune) bool { return r >= ' ' && r <= '~' && !strings.ContainsRune(">,:*<", r) }

func roleOf(destC, sourceC bool) Role {
	switch {
	case destC && sourceC:
		return LegacySet
	case destC:
		return Command
	case sourceC:
		return Response
	}
	return LegacyClear
}

func (f *Frame) parseControl(raw []byte, extended bool) (rest []byte, err error) {
	if len(raw) == 0 {
		return nil, errors.New("the frame ends before its control field")
	}
	control := raw[0]
	kind, known := kindOf(control)
	if !known {
		return nil, fmt.Errorf("%w 0x%02x", ErrUnknownControl, control)
	}
	f.Kind = kind
	if extended && kind.numbered() {
		if len(raw) < 2 {
			return nil, errors.New("the frame ends inside its control field")
		}
		f.Extended, f.NR, f.PollFinal = true, raw[1]>>1, raw[1]&1 != 0
		if kind == I {
			f.NS = control >> 1
		}
		return raw[2:], nil
	}
	f.PollFinal = control&pollFinalBit != 0
	if kind.numbered() {
		f.NR = control >> 5
	}
	if kind == I {
		f.NS = control >> 1 & 7
	}
	return raw[1:], nil
}

func kindOf(control byte) (Kind, bool) {
	switch {
	case control&1 == 0:
		return I, true
	case control&3 == 1:
		control &= 0x0F
	default:
		control &^= pollFinalBit
	}
	for kind, k := range kinds {
		if k.control == control {
			return Kind(kind), true
		}
	}
	return 0, false
}

// Encode returns the frame's bytes, without the FCS.
func (f Frame) Encode() ([]byte, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	out := make([]byte, 0, addrLen*(2+len(f.Path))+3+len(f.Info))
	out = appendAddr(out, f.Dest, f.Role == Command || f.Role == LegacySet)
	out = appendAddr(out, f.Source, f.Role == Response || f.Role == LegacySet)
	for _, hop := range f.Path {
		out = appendAddr(out, hop.Addr, hop.Repeated)
	}
	out[len(out)-1] |= lastAddrBit
	out = f.appendControl(out)
	if f.Kind.hasPID() {
		out = append(out, f.PID)
	}
	if n := len(out) + len(f.Info); n > MaxFrameLen {
		return nil, tooLong(n)
	}
	return append(out, f.Info...), nil
}

func (f Frame) check() error {
	modulus := uint8(8)
	if f.Extended {
		modulus = 128
	}
	switch {
	case int(f.Kind) >= len(kinds):
		return fmt.Errorf("%v is not a frame type", f.Kind)
	case len(f.Path) > MaxHops:
		return fmt.Errorf("the path has %d digipeaters and AX.25 allows %d", len(f.Path), MaxHops)
	case f.NS >= modulus || f.NR >= modulus:
		return fmt.Errorf("sequence numbers ns=%d nr=%d must be below %d", f.NS, f.NR, modulus)
	}
	for _, hop := range append(Path{{Addr: f.Dest}, {Addr: f.Source}}, f.Path...) {
		a := hop.Addr
		if len(a.Call) > maxCallLen || a.SSID > maxSSID || strings.ContainsFunc(a.Call, func(r rune) bool { return !fitsInCall(r) }) {
			return fmt.Errorf("%q does not fit in an AX.25 address", a)
		}
	}
	return nil
}

func appendAddr(out []byte, a Addr, high bool) []byte {
	for i := range maxCallLen {
		c := byte(' ')
		if i < len(a.Call) {
			c = a.Call[i]
		}
		out = append(out, c<<1)
	}
	return append(out, reservedBits|a.SSID<<1|bitIf(high, highBit))
}

func (f Frame) appendControl(out []byte) []byte {
	control := kinds[f.Kind].control
	if f.Kind == I {
		control |= f.NS << 1
	}
	switch {
	case !f.Kind.numbered():
		return append(out, control|bitIf(f.PollFinal, pollFinalBit))
	case f.Extended:
		return append(out, control, f.NR<<1|bitIf(f.PollFinal, 1))
	}
	return append(out, control|f.NR<<5|bitIf(f.PollFinal, pollFinalBit))
}

func bitIf(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}
