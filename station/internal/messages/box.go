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
	withdraw chan struct{} // of the try that a port holds, if one does
	failures int           // tries in a row that never went out
}

// Incoming reports whether the message was sent to us.
func (m Message) Incoming() bool { return m.State == Unread || m.State == Read }

// Send is a packet to transmit.
type Send struct {
	Port    int
	Message aprs.Message
	// Withdrawn is closed when a message needs this try no longer. It is nil for an acknowledgement.
	Withdrawn <-chan struct{}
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
	case b.count(pendingFrom(own)) >= maxPending:
		return fmt.Errorf("%d messages are still waiting for an answer: let them finish, or cancel some", maxPending)
	}
	m := Message{At: now, Own: own, Peer: to, Port: port, Text: ax25.Escape([]byte(text)), State: Pending, NextTry: now}
	if !aprs.IsBulletin(to) {
		m.Number = b.nextNumber(own)
	}
	b.add(m)
	return nil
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
	// Text that begins like a telemetry definition still wants an answer if it has a number.
	isMessage := p.Type == aprs.TypeMessage || p.Type == aprs.TypeDefinition && p.Message.ID != ""
	if !isMessage || own.IsZero() || PeerName(p.Message.To) != own.String() || peer == own.String() {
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
		b.acks = append(b.acks, Send{Port: port, Message: aprs.Message{Kind: aprs.Ack, To: p.Source, ID: p.Message.ID}})
	}
	return m, earlier == nil
}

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
	// A hardware TNC's frame may be answered before its port reckons that it has gone.
	if number != "" && m != nil && (m.Tries > 0 || m.withdraw != nil) && m.State != Delivered && m.State != state {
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

// Tick returns the acknowledgements and the messages to send now, and the messages that it has
// just given up on. Each message that it returns needs a call of Sent. Those that canSend holds
// back, and those from another callsign than own, wait until they are too old.
func (b *Box) Tick(now time.Time, own ax25.Addr, canSend func(Message) bool) (send []Send, unanswered []Message) {
	send, b.acks = b.acks, nil
	for i := range b.messages {
		m := &b.messages[i]
		if m.State == Pending && m.expired(now, own) {
			m.State = Unanswered
			unanswered = append(unanswered, *m)
			b.version++
		}
		switch {
		case m.withdraw != nil && (m.State != Pending || m.Own != own):
			m.takeBack()
		case m.withdraw == nil && m.State == Pending && m.Own == own && !now.Before(m.NextTry) && canSend(*m) && b.spaced(now, m):
			m.withdraw = make(chan struct{})
			send = append(send, Send{m.Port, aprs.Message{To: m.Peer, Text: string(ax25.Unescape(m.Text)), ID: m.Number}, m.withdraw})
		}
	}
	return send, unanswered
}

func (m *Message) expired(now time.Time, own ax25.Addr) bool {
	return now.Sub(m.At).Abs() > maxPendingAge || m.Own == own && m.Tries >= MaxTries && !now.Before(m.NextTry)
}

func (m *Message) takeBack() {
	select {
	case <-m.withdraw:
	default:
		close(m.withdraw)
	}
}

// spaced lets a message that has just been written go at once, and gives the others turns.
func (b *Box) spaced(now time.Time, m *Message) bool {
	if m.Tries == 0 && now.Sub(m.At) < retrySpacing {
		return true
	}
	if now.Sub(b.retriedAt).Abs() < retrySpacing {
		return false
	}
	b.retriedAt = now
	return true
}

// Sent takes the fate of a message from Tick. Only one that has been on the air uses up a try.
func (b *Box) Sent(now time.Time, send Send, onAir bool) {
	m := b.last(func(m *Message) bool { return m.withdraw != nil && m.withdraw == send.Withdrawn })
	if m == nil {
		return
	}
	m.withdraw = nil
	b.version++
	if !onAir { // the waits still grow, since a port that fails may have keyed the radio first
		m.NextTry, m.failures = now.Add(firstRetry<<m.failures), min(m.failures+1, MaxTries-2)
		return
	}
	m.NextTry, m.failures = now.Add(firstRetry<<m.Tries), 0
	if m.Tries++; m.Tries == MaxTries {
		m.NextTry = now.Add(lastWait)
	}
	if m.Number == "" {
		m.State = Posted
	}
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
	peer = PeerName(peer)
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
