package station

import (
	"markspace/station/internal/messages"
)

type (
	// Message is one line of an APRS conversation. It has At, Own, Peer, Port, Text, Number, State,
	// Tries, NextTry and Echoes, and Incoming tells which way it goes.
	Message = messages.Message
	// MessageState is how far a message has come.
	MessageState = messages.State
)

// The states of a message. The first two are of messages to us.
const (
	MessageUnread     = messages.Unread
	MessageRead       = messages.Read
	MessagePending    = messages.Pending
	MessageDelivered  = messages.Delivered
	MessageRejected   = messages.Rejected
	MessageUnanswered = messages.Unanswered
	MessageCancelled  = messages.Cancelled
	MessagePosted     = messages.Posted // a bulletin, which no one acknowledges
)

// MaxMessageTries is how many times a message is sent before it counts as unanswered.
const MaxMessageTries = messages.MaxTries

// Messages returns every conversation's messages, the oldest first.
func (a *APRS) Messages() []Message { return a.messages.Messages() }

// SendMessage sends text until it is acknowledged: on the port where the addressee last wrote to
// us, or else on the APRS port. It returns at once, with the message as Messages now has it: its
// Peer, Number and At find it there as its State moves on.
func (a *APRS) SendMessage(to, text string) (Message, error) { return a.messages.Write(to, text) }

// MarkMessagesRead notes that the operator has seen the conversation with a station.
func (a *APRS) MarkMessagesRead(peer string) { a.messages.MarkRead(peer) }

// CancelMessages stops the retries to a station, and returns how many messages that was.
func (a *APRS) CancelMessages(peer string) int { return a.messages.Cancel(peer) }
