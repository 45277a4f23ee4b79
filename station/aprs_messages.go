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
	// Message is one line of an APRS conversation.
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
func (s *Station) Messages() []Message {
	s.aprs.mu.Lock()
	defer s.aprs.mu.Unlock()
	return s.aprs.box.Messages()
}

// SendMessage sends text until it is acknowledged: on the port where the addressee last wrote to
// us, or else on the APRS port.
func (s *Station) SendMessage(to, text string) error {
	a, cfg := &s.aprs, s.config.Load()
	a.mu.Lock()
	port := a.box.PortOf(to)
	a.mu.Unlock()
	if port > len(s.ports) { // from a run with more ports
		port = 0
	}
	port = cmp.Or(port, cfg.APRS.Port)
	if err := s.barred(port); err != nil {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	defer nudge(a.hasMail)
	return a.box.Write(time.Now(), cfg.Call, port, to, text)
}

// MarkMessagesRead notes that the operator has seen the conversation with a station.
func (s *Station) MarkMessagesRead(peer string) {
	s.aprs.mu.Lock()
	defer s.aprs.mu.Unlock()
	s.aprs.box.MarkRead(peer)
}

// CancelMessages stops the retries to a station, and returns how many messages that was.
func (s *Station) CancelMessages(peer string) int {
	s.aprs.mu.Lock()
	defer s.aprs.mu.Unlock()
	return s.aprs.box.Cancel(peer)
}

// stopMessages cancels every retry, so that none keys the radio after the operator has stopped it.
func (s *Station) stopMessages() {
	s.aprs.mu.Lock()
	cancelled := s.aprs.box.CancelAll(s.config.Load().Call)
	s.aprs.mu.Unlock()
	switch {
	case cancelled == 1:
		s.notify(air.Warning, "A message that was waiting for an answer will not be sent again.")
	case cancelled > 1:
		s.notify(air.Warning, fmt.Sprintf("%d messages that were waiting for an answer will not be sent again.", cancelled))
	}
}

func (s *Station) hearMessage(now time.Time, port int, path ax25.Path, p aprs.Packet) {
	a := &s.aprs
	a.mu.Lock()
	m, isNew := a.box.Hear(now, s.config.Load().Call, port, path, p)
	if isNew {
		a.counts.Arrived++
	}
	a.mu.Unlock()
	if isNew {
		s.notify(air.Info, fmt.Sprintf("Message from %s: %s", m.Peer, ax25.Unescape(m.Text)))
	}
	nudge(a.hasMail)
}

// messageFile is where the messages are kept, and how that is going.
type messageFile struct {
	path     string // empty if nothing is stored
	version  int    // of the box as saved
	failedAt time.Time
}

func (s *Station) startMessages() {
	var file messageFile
	s.aprs.box = messages.NewBox(time.Now())
	if s.opt.StateDir != "" {
		path := filepath.Join(s.opt.StateDir, messages.FileName)
		box, mayReplace, err := messages.Load(time.Now(), path)
		if s.aprs.box = box; mayReplace {
			file.path = path
		}
		if err != nil && mayReplace {
			s.notify(air.Warning, fmt.Sprintf("Earlier messages are not shown: %v.", err))
		} else if err != nil {
			s.notify(air.Warning, fmt.Sprintf("Messages last only until the station stops: %v.", err))
		}
	}
	s.group.Go(func() {
		s.everyAPRSTick(s.aprs.hasMail, func(now time.Time) { s.tickMessages(now, &file) })
		s.saveMessages(time.Now(), &file)
	})
}

// tickMessages saves before it sends, so that no crash can lose a message that was acknowledged.
func (s *Station) tickMessages(now time.Time, file *messageFile) {
	cfg, canSend := s.config.Load(), s.messageRule()
	s.aprs.mu.Lock()
	sends, unanswered := s.aprs.box.Tick(now, cfg.Call, canSend)
	s.aprs.mu.Unlock()
	if len(sends) > 0 || now.Sub(file.failedAt).Abs() >= saveRetry {
		s.saveMessages(now, file)
	}
	for _, m := range unanswered {
		s.notify(air.Warning, fmt.Sprintf("%s did not acknowledge: %s", m.Peer, ax25.Unescape(m.Text)))
	}
	for _, send := range sends {
		if err := s.sendMessage(cfg, send); err != nil {
			s.notify(air.Warning, fmt.Sprintf("A packet to %s was not sent: %v.", send.Message.To, err))
		}
	}
}

// messageRule says which messages can go out now: those whose port is working. A station that
// acknowledges nothing does not take up those of an earlier run either.
func (s *Station) messageRule() func(Message) bool {
	working, resumes := map[int]bool{}, s.config.Load().APRS.Messages.Acknowledge
	for _, p := range s.ports {
		status := p.Status()
		working[status.Number] = status.CanTransmit && status.Fault == ""
	}
	return func(m Message) bool { return working[m.Port] && (resumes || !m.At.Before(s.aprs.startedAt)) }
}

func (s *Station) sendMessage(cfg *config.Config, send messages.Send) error {
	if send.Message.Kind == aprs.Ack && (!cfg.APRS.Messages.Acknowledge || s.barred(send.Port) != nil) {
		return nil
	}
	done := func(err error) {
		s.aprs.mu.Lock()
		defer s.aprs.mu.Unlock()
		s.aprs.box.Sent(time.Now(), send, err == nil)
	}
	var raw []byte
	f, err := aprs.Packet{Type: aprs.TypeMessage, Message: &send.Message}.Frame(cfg.Call, cfg.APRS.PathFor(s.isHF(send.Port)))
	if err == nil {
		raw, err = f.Encode()
	}
	if err == nil {
		err = radio{s}.Send(air.Outgoing{Port: send.Port, Raw: raw, Withdrawn: send.Withdrawn, Done: done})
	}
	if err != nil {
		done(err)
	}
	return err
}

func (s *Station) saveMessages(now time.Time, file *messageFile) {
	s.aprs.mu.Lock()
	version := s.aprs.box.Version()
	if file.path == "" || version == file.version {
		s.aprs.mu.Unlock()
		return
	}
	snapshot := s.aprs.box.Snapshot()
	s.aprs.mu.Unlock()

	err := snapshot.Save(now, file.path)
	switch failing := !file.failedAt.IsZero(); {
	case err != nil && !failing:
		s.notify(air.Warning, fmt.Sprintf("Messages cannot be saved (%v). Put that right, or they last only until the station stops.", err))
	case err == nil && failing:
		s.notify(air.Info, "Messages are being saved again.")
	}
	if file.failedAt = now; err == nil {
		file.version, file.failedAt = version, time.Time{}
	}
}
