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
)

const (
	maxKept    = 2000
	maxPending = 20
	maxNumber  = 999 // after which our numbers start again at 1
)

// Box is every conversation. It is for one goroutine at a time.
type Box struct {
	messages  []Message // the oldest first
	number    int       // the last one used
	acks      []Send    // for the next Tick
	version   int
	retriedAt time.Time // of any message
}

// NewBox returns an empty box. Its numbers start from the clock, so that a peer does not take the
// first messages for those of an earlier run.
func NewBox(now time.Time) *Box { return &Box{number: int(now.Unix() % maxNumber)} }

// Version changes whenever the messages do.
func (b *Box) Version() int { return b.version }

// Messages returns a copy of them all, the oldest first.
func (b *Box) Messages() []Message { return slices.Clone(b.messages) }

// Unread counts the messages that the operator has not seen.
func (b *Box) Unread() int { return b.count(func(m *Message) bool { return m.State == Unread }) }

func pendingFrom(own ax25.Addr) func(*Message) bool {
	return func(m *Message) bool { return m.State == Pending && m.Own == own }
}

func (b *Box) count(matches func(*Message) bool) (n int) {
	for i := range b.messages {
		if matches(&b.messages[i]) {
			n++
		}
	}
	return n
}

// Write adds a message for the next Tick to send.
func (b *Box) Write(now time.Time, own ax25.Addr, port int, to, text string) (Message, error) {
	return b.compose(now, own, port, to, text, false)
}

// compose gives no number to a message for a group, which nobody acknowledges.
func (b *Box) compose(now time.Time, own ax25.Addr, port int, to, text string, toGroup bool) (Message, error) {
	to, text = peerName(to), strings.TrimSpace(text)
	trial := aprs.Packet{Type: aprs.TypeMessage, Message: &aprs.Message{To: to, Text: text}}
	frame, err := trial.Frame(own, nil)
	switch {
	case err != nil:
		return Message{}, err
	case text == "":
		return Message{}, errors.New("the message is empty")
	case to == own.String():
		return Message{}, errors.New("that is this station's own callsign")
	case b.count(pendingFrom(own)) >= maxPending:
		return Message{}, fmt.Errorf("%d messages are still waiting for an answer: let them finish, or cancel some", maxPending)
	}
	m := Message{At: now, Own: own, Peer: to, Port: port, Text: ax25.Escape([]byte(text)), State: Pending, NextTry: now}
	if read, _ := aprs.Parse(frame); read.Type != aprs.TypeBulletin && !toGroup { // what was just written can be read
		m.Number = b.nextNumber(own)
	}
	b.add(m)
	return m, nil
}

// nextNumber follows on from own's last message, since other callsigns may share the stored count.
func (b *Box) nextNumber(own ax25.Addr) string {
	if m := b.last(func(m *Message) bool { return !m.Incoming() && m.Own == own && m.Number != "" }); m != nil {
		if n, err := strconv.Atoi(m.Number); err == nil && n > 0 {
			b.number = n
		}
	}
	b.number = b.number%maxNumber + 1
	return strconv.Itoa(b.number)
}

// PortOf returns the port on which a peer last wrote to us, or 0.
func (b *Box) PortOf(peer string) int {
	if m := b.last(func(m *Message) bool { return m.Incoming() && m.Peer == peerName(peer) }); m != nil {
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

// MarkRead notes that the operator has seen a conversation.
func (b *Box) MarkRead(peer string) { b.move(Read, with(peer, Unread)) }

// Cancel stops the retries to a peer, and returns how many messages that was.
func (b *Box) Cancel(peer string) int { return b.move(Cancelled, with(peer, Pending)) }

// CancelAll stops the retries from a callsign of ours, and returns how many messages that was.
// A message that has had its last try goes on waiting for the answer.
func (b *Box) CancelAll(own ax25.Addr) int {
	return b.move(Cancelled, func(m *Message) bool { return pendingFrom(own)(m) && m.Tries < MaxTries })
}

func with(peer string, state State) func(*Message) bool {
	peer = peerName(peer)
	return func(m *Message) bool { return m.Peer == peer && m.State == state }
}

func (b *Box) move(to State, matches func(*Message) bool) (moved int) {
	for i := range b.messages {
		if m := &b.messages[i]; matches(m) {
			m.State = to
			moved++
		}
	}
	b.version += moved
	return moved
}
