package aprs

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// MaxMessageLen is the longest text, in bytes, that a message may be sent with.
const MaxMessageLen = 67

// TacticalAddressee is where tactical names are sent, as "N0CALL-9=SWEEP;N0CALL-7=LEAD".
const TacticalAddressee = "TACTICAL"

const maxIDLen = 5

// MessageKind tells a message from the answers to one.
type MessageKind uint8

// The kinds.
const (
	Text   MessageKind = iota
	Ack                // the message with this ID has arrived
	Reject             // it has arrived, and cannot be taken
)

// Message is text for one station or for a bulletin board, or the answer to such text.
type Message struct {
	Kind MessageKind
	To   string // up to 9 characters, without padding
	Text string // empty in an answer
	// ID is what an answer must quote: "42", or with a reply-ack "AB}CD". Text with no ID wants
	// no answer.
	ID string
}

// Numbers splits the ID into the message's own number and its reply-ack, which is the number of
// a message that came the other way.
func (m Message) Numbers() (own, replyAck string) {
	own, replyAck, _ = strings.Cut(m.ID, "}")
	return own, replyAck
}

func validID(id string) bool {
	own, replyAck := Message{ID: id}.Numbers()
	return own != "" && len(own) <= maxIDLen && len(replyAck) <= maxIDLen && all(own, isAlnum) && all(replyAck, isAlnum)
}

// isBulletin reports whether a message to this addressee is for everyone, and so is never answered.
func isBulletin(to string) bool {
	return len(to) > 3 && (to[:3] == "BLN" || to[:3] == "NWS" && (to[3] == '-' || to[3] == '_'))
}

func (p *Packet) readMessage(body string) error {
	if len(body) <= maxNameLen || body[maxNameLen] != ':' || strings.TrimSpace(body[:maxNameLen]) == "" {
		return errors.New("a message needs an addressee of exactly 9 characters between colons")
	}
	m := Message{To: strings.TrimSpace(body[:maxNameLen]), Text: body[maxNameLen+1:]}
	p.Type, p.Message = TypeMessage, &m
	trimmed := strings.TrimRight(m.Text, " ")
	if id, ok := strings.CutPrefix(trimmed, "ack"); ok && validID(id) {
		m.Kind, m.ID, m.Text = Ack, id, ""
	} else if id, ok := strings.CutPrefix(trimmed, "rej"); ok && validID(id) {
		m.Kind, m.ID, m.Text = Reject, id, ""
	} else if at := strings.LastIndexByte(trimmed, '{'); at >= 0 && validID(trimmed[at+1:]) {
		m.ID, m.Text = trimmed[at+1:], trimmed[:at]
	}
	switch {
	case isBulletin(m.To):
		p.Type = TypeBulletin
	case isDefinition(m.Text):
		p.Type = TypeDefinition
	case m.ID == "" && (strings.HasPrefix(m.Text, "?APRS") || m.Text == "?PING?"):
		p.Type, p.Comment = TypeQuery, m.Text[1:]
	}
	return nil
}

func (m Message) encode() (string, error) {
	switch {
	case m.Kind > Reject:
		return "", fmt.Errorf("%d is not a kind of message", m.Kind)
	case !validName(m.To, maxNameLen):
		return "", fmt.Errorf("%q cannot be sent a message: an addressee is 1 to %d letters, digits and hyphens", m.To, maxNameLen)
	case (m.ID != "" || m.Kind != Text) && !validID(m.ID):
		return "", fmt.Errorf("message number %q must be 1 to %d letters and digits", m.ID, maxIDLen)
	case len(m.Text) > MaxMessageLen && utf8.RuneCountInString(m.Text) < len(m.Text):
		return "", fmt.Errorf("the message takes %d bytes (an accented letter takes two) and APRS allows %d: shorten it", len(m.Text), MaxMessageLen)
	case len(m.Text) > MaxMessageLen:
		return "", fmt.Errorf("the message has %d characters and APRS allows %d: shorten it", len(m.Text), MaxMessageLen)
	case strings.ContainsAny(m.Text, "{|~"):
		return "", errors.New("APRS reserves the characters {, | and ~: leave them out of the message")
	}
	head := fmt.Sprintf(":%-9s:", m.To)
	switch {
	case m.Kind == Ack:
		return head + "ack" + m.ID, nil
	case m.Kind == Reject:
		return head + "rej" + m.ID, nil
	case m.ID != "":
		return head + m.Text + "{" + m.ID, checkText(m.Text)
	}
	return head + m.Text, checkText(m.Text)
}
