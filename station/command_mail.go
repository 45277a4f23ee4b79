package station

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/mailbox"
)

// mailListed is how many messages the mail command lists.
const mailListed = 50

func (s *Station) mailCommands() command.Table {
	return command.Table{{
		Name: "mail", Args: "[list N|read N|kill N|send CALL SUBJECT | TEXT]", Help: "the mailbox",
		Complete: command.FirstWord("list", "read", "kill", "send"), Run: s.mailCommand,
	}}
}

func (s *Station) mailCommand(c command.Call) (control.Answer, error) {
	store, err := s.mailbox.Store()
	if err != nil {
		return command.Fail(err)
	}
	word, rest := command.Cut(c.Args)
	number, err := strconv.Atoi(rest)
	switch word = strings.ToLower(word); {
	case word == "send":
		return s.sendMail(store, rest)
	case word == "" || word == "list" && rest == "":
		return control.Answer{Text: listMail(store, math.MaxInt), Topic: control.TopicMail}, nil
	case err != nil:
	case word == "list":
		return command.Say(listMail(store, number))
	case word == "kill":
		return command.Report(fmt.Sprintf("Message %d is killed.", number), store.Kill(number, mailbox.Everything))
	case word == "read":
		m, err := store.Read(number, mailbox.Everything)
		if err != nil {
			return command.Fail(err)
		}
		store.MarkRead(number, s.Callsign().Call)
		return control.Answer{Text: strings.TrimSuffix(m.String(), "\n"), Topic: control.TopicMail, Subject: rest}, nil
	}
	return command.Fail(errors.New("after mail give list, read or kill with a message's number, or send CALL SUBJECT | TEXT"))
}

func listMail(store *mailbox.Store, from int) string {
	lines := []string{mailbox.Heading}
	for _, h := range store.List(from, mailListed, mailbox.Everything) {
		lines = append(lines, h.Summary())
	}
	if len(lines) == 1 {
		return "No messages."
	}
	return strings.Join(lines, "\n")
}

// sendMail ends the subject at the first line end, or on a single line at a bar.
func (s *Station) sendMail(store *mailbox.Store, args string) (control.Answer, error) {
	first, text, found := strings.Cut(args, "\n")
	if !found {
		first, text, found = strings.Cut(args, "|")
		text = strings.TrimSpace(text)
	}
	to, subject := command.Cut(first)
	m, err := mailbox.Address(s.Callsign(), to)
	if err == nil && !found {
		err = errors.New("give the subject and the text, as in: mail send N0CALL Meeting | See you at eight")
	}
	if err == nil {
		m.Subject, m.Text = subject, []byte(text+"\n")
		limits := s.config.Load().Mailbox
		limits.MaxPerSender = limits.MaxMessages // that limit is for callers
		m.Number, err = store.Save(m, limits)
	}
	if err != nil {
		return control.Answer{Retype: "mail send " + strings.ReplaceAll(args, "\n", " | ")}, err
	}
	return command.Say(fmt.Sprintf("Message %d is saved. %s gets it by connecting to %v.", m.Number, m.To, s.config.Load().MailboxCall()))
}

// mailView is what one client has been told of the mailbox.
type mailView struct {
	store           *mailbox.Store
	version, listed int
}

// follow returns the latest so many headers, or nil if they are as last told.
func (v *mailView) follow(s *Station, wanted int) []control.Mail {
	const most = 5000
	store, off := s.mailbox.Store()
	now := mailView{store: store, listed: min(wanted, most)}
	if off == nil {
		now.version = store.Counts("").Version
	}
	if wanted <= 0 || now == *v {
		return nil
	}
	*v = now
	list := []control.Mail{}
	if off == nil {
		for _, h := range store.List(math.MaxInt, now.listed, mailbox.Everything) {
			h.Subject = control.Safe(h.Subject)
			list = append(list, control.Mail(h))
		}
	}
	return list
}

func (s *Station) mailboxForClients() (status control.Mailbox) {
	if store, off := s.mailbox.Store(); off == nil {
		counts := store.Counts(s.Callsign().Call)
		status = control.Mailbox{Open: true, Messages: counts.Messages, Unread: counts.Unread}
	}
	return status
}
