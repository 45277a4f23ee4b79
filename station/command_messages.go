package station

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"markspace/station/control"
	"markspace/station/internal/command"
)

func (s *Station) messageCommands() command.Table {
	peers := command.FirstOf(func() (names []string) {
		for _, m := range s.aprs.Messages() {
			names = append(names, m.Peer)
		}
		return names
	})
	return command.Table{
		{Name: "msg", Aliases: []string{"message"}, Args: "CALL TEXT", Help: "send an APRS message", Complete: peers, Run: s.msgCommand},
		{Name: "unsend", Args: "CALL", Help: "stop retrying messages to a station", Complete: peers, Run: s.unsendCommand},
		{Name: "read", Args: "CALL", Help: "show a station's messages, and mark them read", Complete: peers, Run: s.readCommand},
	}
}

// msgCommand offers a refused message again, so that it need not be typed twice.
func (s *Station) msgCommand(c command.Call) (control.Answer, error) {
	to, text, _ := strings.Cut(c.Args, " ")
	switch {
	case to == "":
		waiting := s.listMessages(func(m Message) bool { return m.State == MessageUnread || m.State == MessagePending })
		if waiting == "" {
			waiting = "No message is unread, or waiting for an answer."
		}
		return control.Answer{Text: waiting, Topic: control.TopicMessages}, nil
	case text == "":
		return control.Answer{Retype: "msg " + to + " "}, errors.New("give a station and the text, as in: msg N0CALL-7 hello")
	}
	written, err := s.aprs.SendMessage(strings.TrimRight(to, ":,"), text)
	if err != nil {
		return control.Answer{Retype: "msg " + c.Args}, err
	}
	return control.Answer{Topic: control.TopicMessages, Subject: written.Peer}, nil
}

func (s *Station) listMessages(wanted func(Message) bool) string {
	var lines []string
	for _, m := range s.aprs.Messages() {
		if !wanted(m) {
			continue
		}
		way := "to"
		if m.Incoming() {
			way = "from"
		}
		lines = append(lines, fmt.Sprintf("%s  %s %s, %s: %s", m.At.UTC().Format(time.RFC3339), way, m.Peer, m.State, m.Text))
	}
	return strings.Join(lines, "\n")
}

func (s *Station) unsendCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Fail(errors.New("give the station, as in: unsend N0CALL-7"))
	}
	return command.Say(fmt.Sprintf("Stopped retrying %s to %s.", command.Count(s.aprs.CancelMessages(c.Args), "message"), strings.ToUpper(c.Args)))
}

func (s *Station) readCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Fail(errors.New("give the station, as in: read N0CALL-7"))
	}
	peer := strings.TrimSuffix(strings.ToUpper(c.Args), "-0")
	text := s.listMessages(func(m Message) bool { return m.Peer == peer })
	if text == "" {
		return command.Fail(fmt.Errorf("there are no messages from or to %s", peer))
	}
	s.aprs.MarkMessagesRead(peer)
	return control.Answer{Text: text, Topic: control.TopicMessages, Subject: peer}, nil
}
