// Package messages keeps the station's APRS conversations: a machine that takes the time as an
// argument and says what to send, and the file that carries them over a restart.
// Of this module it imports only ax25 and echo.
package messages

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/echo"
)

const (
	// MaxTries is how many times a message is sent before it counts as unanswered.
	MaxTries = 6
	// firstRetry doubles with each try. It is over the 30 s in which digipeaters drop a duplicate.
	firstRetry = 35 * time.Second
	lastWait   = time.Minute
	// retrySpacing keeps the retries that fall due together, after a restart or a sleep, from making a burst.
	retrySpacing = 5 * time.Second
	// maxPendingAge keeps a station that was off for a while from sending yesterday's news.
	maxPendingAge = time.Hour

	repeatWindow     = 2 * time.Hour // for which a numbered message is known again
	unnumberedWindow = time.Minute
	copyWindow       = 10 * time.Second // in which digipeaters' copies of one transmission arrive

	maxKept    = 2000
	maxPending = 20
	maxAcks    = 32
	maxNumber  = 999
)

// State is how far a message has come.
type State string

// The states. Only Unread and Read are of messages to us.
const (
	Unread     State = "unread"
	Read       State = "read"
	Pending    State = "pending"
	Delivered  State = "delivered"
	Rejected   State = "rejected"
	Unanswered State = "unanswered"
	Cancelled  State = "cancelled"
	Posted     State = "posted" // a bulletin, which no one acknowledges
)

// Message is one line of a conversation.
type Message struct {
	At      time.Time
	Own     ax25.Addr // our callsign at the time
	Peer    string
	Port    int
	Text    string // safe to print
	Number  string
	State   State
	Tries   int
	NextTry time.Time   // while pending; after the last try, when to give up
	Echoes  []echo.Echo // of the try that was repeated most

	lastCopy time.Time // of a message to us
	lastPath string
}

// Incoming reports whether the message was sent to us.
func (m Message) Incoming() bool { return m.State == Unread || m.State == Read }

// Send is a packet to transmit.
type Send struct {
	Port    int
	Message aprs.Message
}

// Box is every conversation. It is for one goroutine at a time.
type Box struct {
	messages  []Message // the oldest first
	number    int       // the last one used
	acks      []Send
	version   int
	retriedAt time.Time
}

// NewBox returns an empty box. Its numbers start from the clock, so that a peer does not take the
// first messages for those of an earlier run.
func NewBox(now time.Time) *Box { return &Box{number: int(now.Unix() % maxNumber)} }

// Version changes whenever the messages do.
func (b *Box) Version() int { return b.version }

// Messages returns a copy of them all, the oldest first.
func (b *Box) Messages() []Message { return slices.Clone(b.messages) }

// Unread counts the messages that the operator has not seen.
func (b *Box) Unread() int { return b.count(Unread) }

func (b *Box) count(state State) (n int) {
	for i := range b.messages {
		if b.messages[i].State == state {
			n++
		}
	}
	return n
}

// PeerName returns an addressee in the one form in which conversations know it.
func PeerName(name string) string {
	return strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(name)), "-0")
}

// Write adds a message for the next Tick to send.
func (b *Box) Write(now time.Time, own ax25.Addr, port int, to, text string) error {
	to, text = PeerName(to), strings.TrimSpace(text)
	trial := aprs.Packet{Type: aprs.TypeMessage, Message: &aprs.Message{To: to, Text: text}}
	if _, err := trial.Frame(own, nil); err != nil {
		return err
	}
	switch {
	case text == "":
		return errors.New("the message is empty")
	case to == own.String():
		return errors.New("that is this station's own callsign")
	case b.count(Pending) >= maxPending:
		return fmt.Errorf("%d messages are still waiting for an answer: let them finish, or cancel some", maxPending)
	}
	m := Message{At: now, Own: own, Peer: to, Port: port, Text: ax25.Escape([]byte(text)), State: Pending, NextTry: now}
	if !aprs.IsBulletin(to) {
		b.number = b.number%maxNumber + 1
		m.Number = strconv.Itoa(b.number)
	}
	b.add(m)
	return nil
}

// PortOf returns the port on which a peer last wrote to us, or 0.
func (b *Box) PortOf(peer string) int {
	if m := b.last(func(m *Message) bool { return m.Incoming() && m.Peer == PeerName(peer) }); m != nil {
		return m.Port
	}
	return 0
}

// add makes room by dropping the oldest message, sparing those that still need attention.
func (b *Box) add(m Message) {
	if len(b.messages) >= maxKept {
		oldest := slices.IndexFunc(b.messages, func(m Message) bool { return m.State != Pending && m.State != Unread })
		if oldest < 0 {
			oldest = max(slices.IndexFunc(b.messages, Message.Incoming), 0)
		}
		b.messages = slices.Delete(b.messages, oldest, oldest+1)
	}
	b.messages = append(b.messages, m)
	b.version++
}

func (b *Box) last(matches func(*Message) bool) *Message {
	for i := len(b.messages) - 1; i >= 0; i-- {
		if matches(&b.messages[i]) {
			return &b.messages[i]
		}
	}
	return nil
}

// Hear takes a packet that was heard for certain, with the path by which its frame came. It returns
// a message for us that is new. Its acknowledgement waits for Tick.
func (b *Box) Hear(now time.Time, own ax25.Addr, port int, path ax25.Path, p aprs.Packet) (_ Message, isNew bool) {
	peer := PeerName(ax25.Escape([]byte(p.Source)))
	if p.Type != aprs.TypeMessage || own.IsZero() || PeerName(p.Message.To) != own.String() || peer == own.String() {
		return Message{}, false
	}
	number, replyAck := p.Message.Numbers()
	switch p.Message.Kind {
	case aprs.Ack:
		b.settle(peer, number, Delivered)
		return Message{}, false
	case aprs.Reject:
		b.settle(peer, number, Rejected)
		return Message{}, false
	}
	b.settle(peer, replyAck, Delivered)
	m := Message{
		At: now, Own: own, Peer: peer, Port: port, Text: ax25.Escape([]byte(strings.TrimRight(p.Message.Text, " "))),
		Number: number, State: Unread, lastCopy: now, lastPath: path.String(),
	}
	earlier := b.last(m.repeats)
	switch {
	case earlier == nil:
		b.add(m)
	case earlier.lastPath != m.lastPath && now.Sub(earlier.lastCopy).Abs() < copyWindow:
		return Message{}, false // the same transmission by another route, which has its answer
	default:
		earlier.lastCopy, earlier.lastPath = now, m.lastPath
	}
	if number != "" && len(b.acks) < maxAcks {
		b.acks = append(b.acks, Send{port, aprs.Message{Kind: aprs.Ack, To: p.Source, ID: p.Message.ID}})
	}
	return m, earlier == nil
}

func (m Message) repeats(earlier *Message) bool {
	window := repeatWindow
	if m.Number == "" {
		window = unnumberedWindow
	}
	return earlier.Incoming() && earlier.Peer == m.Peer && earlier.Number == m.Number && earlier.Text == m.Text &&
		m.At.Sub(earlier.lastCopy).Abs() < window
}

// settle records an answer, however late it comes.
func (b *Box) settle(peer, number string, state State) {
	m := b.last(func(m *Message) bool { return !m.Incoming() && m.Peer == peer && m.Number == number })
	if number != "" && m != nil && m.Tries > 0 && m.State != Delivered && m.State != state {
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
		return !m.Incoming() && m.Peer == p.Message.To && m.Number == p.Message.ID && m.Text == text
	})
	if m != nil && len(echoes) > len(m.Echoes) {
		m.Echoes = echoes
		b.version++
	}
}

// Tick returns the acknowledgements and the messages to send now, and the messages that it has
// just given up on. While the station cannot transmit, no try is used up.
func (b *Box) Tick(now time.Time, own ax25.Addr, canTransmit bool) (send []Send, unanswered []Message) {
	if canTransmit {
		send = b.acks
	}
	b.acks = nil
	for i := range b.messages {
		m := &b.messages[i]
		switch {
		case m.State != Pending:
			continue
		case m.Own != own || now.Sub(m.At).Abs() > maxPendingAge || m.Tries >= MaxTries && !now.Before(m.NextTry):
			m.State, unanswered = Unanswered, append(unanswered, *m)
		case now.Before(m.NextTry) || !canTransmit || m.Tries > 0 && now.Sub(b.retriedAt).Abs() < retrySpacing:
			continue
		default:
			if m.Tries > 0 {
				b.retriedAt = now
			}
			send = append(send, m.try(now))
		}
		b.version++
	}
	return send, unanswered
}

func (m *Message) try(now time.Time) Send {
	m.NextTry = now.Add(firstRetry << m.Tries)
	if m.Tries++; m.Tries == MaxTries {
		m.NextTry = now.Add(lastWait)
	}
	if m.Number == "" {
		m.State = Posted
	}
	return Send{m.Port, aprs.Message{To: m.Peer, Text: string(ax25.Unescape(m.Text)), ID: m.Number}}
}

// MarkRead notes that the operator has seen a conversation.
func (b *Box) MarkRead(peer string) { b.move(peer, Unread, Read) }

// Cancel stops the retries to a peer, and returns how many messages that was.
func (b *Box) Cancel(peer string) int { return b.move(peer, Pending, Cancelled) }

func (b *Box) move(peer string, from, to State) (moved int) {
	peer = PeerName(peer)
	for i := range b.messages {
		if m := &b.messages[i]; m.Peer == peer && m.State == from {
			m.State = to
			moved++
		}
	}
	b.version += moved
	return moved
}
