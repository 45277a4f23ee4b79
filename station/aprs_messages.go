package station

import (
	"cmp"
	"fmt"
	"path/filepath"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/messages"
)

// saveRetry is how often a failed save is tried again.
const saveRetry = 30 * time.Second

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
func (a *APRS) Messages() []Message {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.box.Messages()
}

// SendMessage sends text until it is acknowledged: on the port where the addressee last wrote to
// us, or else on the APRS port. It returns at once, with the message as Messages now has it: its
// Peer, Number and At find it there as its State moves on.
func (a *APRS) SendMessage(to, text string) (Message, error) {
	cfg := a.settings()
	a.mu.Lock()
	port := a.box.PortOf(to)
	a.mu.Unlock()
	if port > len(a.station.ports) { // from a run with more ports
		port = 0
	}
	port = cmp.Or(port, cfg.APRS.Port)
	if err := a.station.barred(port); err != nil {
		return Message{}, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	defer a.hasMail.Ring()
	return a.box.Write(time.Now(), cfg.Call, port, to, text)
}

// MarkMessagesRead notes that the operator has seen the conversation with a station.
func (a *APRS) MarkMessagesRead(peer string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.box.MarkRead(peer)
}

// CancelMessages stops the retries to a station, and returns how many messages that was.
func (a *APRS) CancelMessages(peer string) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.box.Cancel(peer)
}

// stopMessages cancels every retry, so that none keys the radio after the operator has stopped it.
func (a *APRS) stopMessages() {
	a.mu.Lock()
	cancelled := a.box.CancelAll(a.settings().Call)
	a.mu.Unlock()
	switch {
	case cancelled == 1:
		a.station.notify(air.Warning, "A message that was waiting for an answer will not be sent again.")
	case cancelled > 1:
		a.station.notify(air.Warning, fmt.Sprintf("%d messages that were waiting for an answer will not be sent again.", cancelled))
	}
}

func (a *APRS) hearMessage(now time.Time, port int, path ax25.Path, p aprs.Packet) {
	a.mu.Lock()
	m, isNew := a.box.Hear(now, a.settings().Call, port, path, p)
	if isNew {
		a.counts.Arrived++
	}
	a.mu.Unlock()
	if isNew {
		a.station.notify(air.Info, fmt.Sprintf("Message from %s: %s", m.Peer, ax25.Unescape(m.Text)))
	}
	a.hasMail.Ring()
}

// messageFile is where the messages are kept, and how that is going.
type messageFile struct {
	path     string // empty if nothing is stored
	version  int    // of the box as saved
	failedAt time.Time
	claims   *messages.Claims
}

func (a *APRS) startMessages() {
	var file messageFile
	a.box = messages.NewBox(time.Now())
	if a.station.opt.StateDir != "" {
		path := filepath.Join(a.station.opt.StateDir, messages.FileName)
		box, mayReplace, err := messages.Load(time.Now(), path)
		if a.box = box; mayReplace {
			file.path = path
		}
		if err != nil && mayReplace {
			a.station.notify(air.Warning, fmt.Sprintf("Earlier messages are not shown: %v.", err))
		} else if err != nil {
			a.station.notify(air.Warning, fmt.Sprintf("Messages last only until the station stops: %v.", err))
		}
	}
	file.claims = messages.NewClaims(file.path)
	a.station.group.Go(func() {
		defer file.claims.Close()
		a.everyTick(a.hasMail, func(now time.Time) { a.tickMessages(now, &file) })
		a.saveMessages(time.Now(), &file)
	})
}

// tickMessages saves before it sends, so that no crash can lose a message that was acknowledged.
func (a *APRS) tickMessages(now time.Time, file *messageFile) {
	cfg, canSend := a.settings(), a.messageRule()
	a.mu.Lock()
	pending := a.box.Pending()
	a.mu.Unlock()
	news := file.claims.Take(now, pending, func(m Message) bool { return m.Own == cfg.Call && canSend(m) })
	a.mu.Lock()
	a.box.Learn(news)
	sends, unanswered := a.box.Tick(now, cfg.Call, func(m Message) bool { return canSend(m) && file.claims.Has(m) })
	a.mu.Unlock()
	if len(sends) > 0 || now.Sub(file.failedAt).Abs() >= saveRetry {
		a.saveMessages(now, file)
	}
	for _, m := range unanswered {
		a.station.notify(air.Warning, fmt.Sprintf("%s did not acknowledge: %s", m.Peer, ax25.Unescape(m.Text)))
	}
	for _, send := range sends {
		if err := a.sendMessage(cfg, send); err != nil {
			a.station.notify(air.Warning, fmt.Sprintf("A packet to %s was not sent: %v.", send.Message.To, err))
		}
	}
}

// messageRule says which messages can go out now: those whose port is working. A station that
// acknowledges nothing does not take up those of an earlier run either.
func (a *APRS) messageRule() func(Message) bool {
	working, resumes := map[int]bool{}, a.settings().APRS.Messages.Acknowledge
	for _, p := range a.station.ports {
		status := p.Status()
		working[status.Number] = status.CanTransmit && status.Fault == ""
	}
	return func(m Message) bool { return working[m.Port] && (resumes || !m.At.Before(a.startedAt)) }
}

func (a *APRS) sendMessage(cfg *config.Config, send messages.Send) error {
	if send.Message.Kind == aprs.Ack && (!cfg.APRS.Messages.Acknowledge || a.station.barred(send.Port) != nil) {
		return nil
	}
	done := func(err error) {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.box.Sent(time.Now(), send, err == nil)
	}
	f, err := aprs.Packet{Type: aprs.TypeMessage, Message: &send.Message}.Frame(cfg.Call, cfg.APRS.PathFor(a.station.isHF(send.Port)))
	if err == nil {
		err = a.station.send(f, air.Outgoing{Port: send.Port, Withdrawn: send.Withdrawn, Done: done})
	}
	if err != nil {
		done(err)
	}
	return err
}

func (a *APRS) saveMessages(now time.Time, file *messageFile) {
	a.mu.Lock()
	version := a.box.Version()
	if file.path == "" || version == file.version {
		a.mu.Unlock()
		return
	}
	snapshot := a.box.Snapshot()
	a.mu.Unlock()

	err := snapshot.Save(now, file.path)
	file.claims.Keep(snapshot)
	switch failing := !file.failedAt.IsZero(); {
	case err != nil && !failing:
		a.station.notify(air.Warning, fmt.Sprintf("Messages cannot be saved (%v). Put that right, or they last only until the station stops.", err))
	case err == nil && failing:
		a.station.notify(air.Info, "Messages are being saved again.")
	}
	if file.failedAt = now; err == nil {
		file.version, file.failedAt = version, time.Time{}
	}
}
