package messages

import (
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
	"markspace/station/internal/echo"
)

const (
	repeatWindow     = 2 * time.Hour    // for which a numbered message is known again
	unnumberedWindow = time.Minute      // short, since the same words may well be meant twice
	copyWindow       = 10 * time.Second // in which digipeaters' copies of one transmission arrive

	maxAcks = 32 // between two Ticks; a sender that gets none tries again
)

// Hear takes a packet that was heard for certain, with the path by which its frame came. It returns
// a message for us that is new. Its acknowledgement waits for Tick.
func (b *Box) Hear(now time.Time, own ax25.Addr, port int, path ax25.Path, p aprs.Packet) (_ Message, isNew bool) {
	peer := peerName(ax25.Escape([]byte(p.Source)))
	if !IsMessage(p) || own.IsZero() || peerName(p.Message.To) != own.String() || peer == own.String() {
		return Message{}, false
	}
	number, replyAck := p.Message.Numbers()
	switch p.Message.Kind {
	case aprs.Ack:
		b.settle(own, peer, number, Delivered)
		return Message{}, false
	case aprs.Reject:
		b.settle(own, peer, number, Rejected)
		return Message{}, false
	}
	b.settle(own, peer, replyAck, Delivered)
	m := Message{
		At: now, Own: own, Peer: peer, Port: port, Text: ax25.Escape([]byte(strings.TrimRight(p.Message.Text, " "))),
		Number: number, State: Unread, lastCopy: now, lastPath: path.String(),
	}
	if port == air.Internet {
		m.lastPath = "TCPIP"
	}
	earlier := b.last(m.repeats)
	switch {
	case earlier == nil:
		b.add(m)
	case port != air.Internet && earlier.Port == air.Internet: // an IGate's copy came first, and the sender is in reach
		earlier.Port, earlier.lastCopy, earlier.lastPath = port, now, m.lastPath
		b.version++
	case earlier.lastPath != m.lastPath && now.Sub(earlier.lastCopy).Abs() < copyWindow:
		return Message{}, false // the same transmission by another route, which has its answer
	default:
		earlier.lastCopy, earlier.lastPath = now, m.lastPath
	}
	if number != "" && len(b.acks) < maxAcks {
		b.acks = append(b.acks, Send{From: own, Port: port, Message: aprs.Message{Kind: aprs.Ack, To: p.Source, ID: p.Message.ID}})
	}
	return m, earlier == nil
}

// repeats reports whether m is an earlier message over again.
func (m Message) repeats(earlier *Message) bool {
	window := repeatWindow
	if m.Number == "" {
		window = unnumberedWindow
	}
	return earlier.Incoming() && earlier.Own == m.Own && earlier.Peer == m.Peer && earlier.Number == m.Number && earlier.Text == m.Text &&
		m.At.Sub(earlier.lastCopy).Abs() < window
}

// settle records an answer, however late it comes.
func (b *Box) settle(own ax25.Addr, peer, number string, state State) {
	m := b.last(func(m *Message) bool { return !m.Incoming() && m.Own == own && m.Peer == peer && m.Number == number })
	if number == "" || m == nil {
		return
	}
	// A hardware TNC's frame may be answered before its port reckons that it has gone.
	if tried := m.Tries > 0 || m.withdraw != nil; tried && m.State != Delivered && m.State != state {
		m.State = state
		b.version++
	}
}

// Echoed notes who repeated a packet of ours.
func (b *Box) Echoed(p aprs.Packet, echoes []echo.Echo) {
	if p.Message == nil || p.Message.Kind != aprs.Text {
		return
	}
	text := ax25.Escape([]byte(p.Message.Text))
	m := b.last(func(m *Message) bool {
		return !m.Incoming() && m.Own.String() == p.Source && m.Peer == p.Message.To && m.Number == p.Message.ID && m.Text == text
	})
	if m != nil && len(echoes) > len(m.Echoes) {
		m.Echoes = echoes
		b.version++
	}
}
