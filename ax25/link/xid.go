package link

import (
	"cmp"
	"encoding/binary"
	"time"

	"markspace/ax25"
)

// The XID information field of AX.25 v2.2, section 4.3.3.7.
const (
	xidFormat = 0x82
	xidGroup  = 0x80

	xidClasses   = 2
	xidFunctions = 3
	xidFrameBits = 6
	xidWindow    = 8
	xidAckMillis = 9
	xidRetries   = 10

	balancedHalfDuplex = 0x2100
)

// The bits of the optional functions, with their three bytes read as one big-endian number.
const (
	hasREJ       = 0x020000
	hasSREJ      = 0x040000
	hasMultiSREJ = 0x000020
	hasModulo8   = 0x000400
	hasModulo128 = 0x000800
	alwaysHas    = 0x80A002 // extended addresses, TEST, a 16-bit FCS, synchronous transmission
)

// What a version 2.2 station takes if it does not say.
const (
	standardFrameLen = 256
	standardWindow   = 32
)

// offer is the contents of an XID frame. A zero field is absent.
type offer struct {
	functions, frameLen, window, ackMillis, retries int
}

// terms is what the peer has agreed to.
type terms struct {
	selective, multiple bool // SREJ, and several numbers in one SREJ
	frameLen, window    int  // the most that it takes; 0 if it has not said
}

func (o offer) encode() []byte {
	out := []byte{xidFormat, xidGroup, 0, 0}
	for _, p := range []struct{ id, size, value int }{
		{xidClasses, 2, balancedHalfDuplex}, {xidFunctions, 3, o.functions}, {xidFrameBits, 2, o.frameLen * 8},
		{xidWindow, 1, o.window}, {xidAckMillis, 2, o.ackMillis}, {xidRetries, 1, o.retries},
	} {
		if p.value != 0 {
			value := binary.BigEndian.AppendUint32(nil, uint32(min(p.value, 1<<(8*p.size)-1)))
			out = append(append(out, byte(p.id), byte(p.size)), value[4-p.size:]...)
		}
	}
	binary.BigEndian.PutUint16(out[2:], uint16(len(out)-4))
	return out
}

// parseOffer returns the zero offer for a field that it cannot read.
func parseOffer(info []byte) offer {
	if len(info) < 4 || info[0] != xidFormat || info[1] != xidGroup {
		return offer{}
	}
	group := info[4:min(len(info), 4+int(binary.BigEndian.Uint16(info[2:])))]
	var o offer
	for len(group) > 0 {
		if len(group) < 2 || len(group) < 2+int(group[1]) {
			return offer{}
		}
		id, field := group[0], group[2:2+int(group[1])]
		group = group[2+len(field):]
		value := 0
		for _, b := range field {
			value = min(value, 1<<22)<<8 | int(b) // saturates, so that any length fits 32 bits
		}
		switch id {
		case xidFunctions:
			o.functions = value
		case xidFrameBits:
			o.frameLen = value / 8
		case xidWindow:
			o.window = value
		case xidAckMillis:
			o.ackMillis = value
		case xidRetries:
			o.retries = value
		}
	}
	return o
}

// ourOffer holds the peer to the bursts that we allow ourselves.
func (l *Link) ourOffer() offer {
	o := offer{
		functions: alwaysHas | hasREJ | hasModulo8,
		frameLen:  max(l.params.FrameLen, standardFrameLen),
		window:    l.ourWindow(standardFrameLen),
		ackMillis: int(max(l.leastT1(0), 3*time.Second).Milliseconds()),
		retries:   l.params.Retries,
	}
	if l.extended {
		o.functions = alwaysHas | hasREJ | hasSREJ | hasMultiSREJ | hasModulo128
	}
	return o
}

// agree takes up the terms of the peer's XID.
func (l *Link) agree(theirs offer) {
	selective := l.extended && theirs.functions&(hasSREJ|hasMultiSREJ) != 0 && theirs.functions&hasModulo128 != 0
	if selective && !l.terms.selective {
		l.out.resendNone() // the peer may hold frames that it could only reject until now
	}
	l.terms = terms{
		selective: selective, multiple: selective && theirs.functions&hasMultiSREJ != 0,
		frameLen: cmp.Or(theirs.frameLen, l.terms.frameLen), window: cmp.Or(theirs.window, l.terms.window),
	}
	if selective {
		l.release()
	}
}

// Negotiated holds a link that Accept has just made to the terms of an XID command, which came
// before the call and which Reply answered. It ignores any other frame.
func (l *Link) Negotiated(xid ax25.Frame) {
	if xid.Kind == ax25.XID && xid.Source == l.route.Remote && xid.Dest == l.route.Local {
		l.agree(parseOffer(xid.Info))
	}
}

func (l *Link) hearXIDCommand(f ax25.Frame) {
	theirs, ours := parseOffer(f.Info), l.ourOffer()
	l.agree(theirs)
	switch { // a response names one way of rejecting, where a command lists them all
	case l.terms.multiple:
		ours.functions &^= hasREJ
	case l.terms.selective:
		ours.functions &^= hasREJ | hasMultiSREJ
	default:
		ours.functions &^= hasSREJ | hasMultiSREJ
	}
	ours.frameLen = min(ours.frameLen, cmp.Or(theirs.frameLen, ours.frameLen))
	ours.window = min(ours.window, cmp.Or(theirs.window, ours.window))
	ours.ackMillis, ours.retries = max(ours.ackMillis, theirs.ackMillis), max(ours.retries, theirs.retries)
	l.reply(ax25.XID, f.PollFinal, ours.encode())
}

func (l *Link) hearXIDResponse(f ax25.Frame) {
	if l.extended {
		l.agree(parseOffer(f.Info))
		l.setup.xidsLeft, l.setup.xidDue, l.setup.onTrial = 0, false, false
	}
}

func (l *Link) xidCommand() ax25.Frame {
	f := l.route.command(ax25.XID)
	f.Info = l.ourOffer().encode()
	return f
}
