package messages

import (
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

const (
	// MaxTries is how many times a message is sent before it counts as unanswered.
	MaxTries = 6
	// firstRetry doubles with each try. It is over the 30 s in which digipeaters drop a duplicate.
	firstRetry = 35 * time.Second
	// lastWait is for the answer to the last try.
	lastWait = time.Minute
	// retrySpacing keeps the retries that fall due together, after a restart or a sleep, from making a burst.
	retrySpacing = 5 * time.Second
	// maxPendingAge keeps a station that was off for a while from sending yesterday's news.
	maxPendingAge = time.Hour
)

// Send is a packet to transmit.
type Send struct {
	From    ax25.Addr
	Port    int
	Message aprs.Message
	// Withdrawn is closed when a message needs this try no longer. It is nil for an acknowledgement.
	Withdrawn <-chan struct{}
}

// Tick returns the acknowledgements and the messages to send now, and the messages that it has
// just given up on. Each message that it returns needs a call of Sent. Those that canSend holds
// back, and those from a callsign that is not in own, wait until they are too old.
func (b *Box) Tick(now time.Time, own []ax25.Addr, canSend func(Message) bool) (send []Send, unanswered []Message) {
	send, b.acks = b.acks, nil
	for i := range b.messages {
		m := &b.messages[i]
		isOurs := slices.Contains(own, m.Own)
		if m.State == Pending && m.expired(now, isOurs) {
			m.State = Unanswered
			unanswered = append(unanswered, *m)
			b.version++
		}
		switch {
		case m.withdraw != nil && (m.State != Pending || !isOurs):
			m.takeBack()
		case m.withdraw == nil && m.State == Pending && isOurs && !now.Before(m.NextTry) && canSend(*m) && b.spaced(now, m):
			m.withdraw = make(chan struct{})
			send = append(send, Send{m.Own, m.Port, aprs.Message{To: m.Peer, Text: string(ax25.Unescape(m.Text)), ID: m.Number}, m.withdraw})
		}
	}
	return send, unanswered
}

func (m *Message) expired(now time.Time, isOurs bool) bool {
	return now.Sub(m.At).Abs() > maxPendingAge || isOurs && m.Tries >= MaxTries && !now.Before(m.NextTry)
}

// takeBack withdraws the try that a port holds. It may be called again before the port lets go.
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
	m.Tries++
	if m.Tries == MaxTries {
		m.NextTry = now.Add(lastWait)
	}
	if m.Number == "" {
		m.State = Posted
	}
}
