package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/netcontrol"
)

func (s *Station) messageCommands() command.Table {
	peers := command.FirstOf(func() (names []string) {
		for _, m := range s.aprs.Messages() {
			names = append(names, m.Peer)
		}
		return append(names, s.tacticalWords()...)
	})
	return command.Table{
		{Name: "msg", Aliases: []string{"message"}, Args: "CALL[,CALL] TEXT", Help: "send an APRS message", Complete: peers, Run: s.msgCommand},
		{Name: "unsend", Args: "CALL", Help: "stop retrying messages to a station", Complete: peers, Run: s.unsendCommand},
		{Name: "read", Args: "CALL", Help: "show a station's messages, and mark them read", Complete: peers, Run: s.readCommand},
		{Name: "board", Help: "show bulletins, alerts and group messages", Run: s.boardCommand},
		{Name: "bulletin", Args: "[ID TEXT|ID off]", Help: "send a bulletin again and again", Run: s.bulletinCommand},
	}
}

// msgCommand offers a refused message again, so that it need not be typed twice.
func (s *Station) msgCommand(c command.Call) (control.Answer, error) {
	to, text, _ := strings.Cut(c.Args, " ")
	last, event := to[strings.LastIndex(to, ",")+1:], s.aprs.net.View()
	if second, rest := command.Cut(text); event.CallOf(last) == "" && event.CallOf(last+second) != "" { // as "SAG 1"
		to, text = to+second, rest
	}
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
	addressees := strings.Split(strings.TrimRight(to, ":,"), ",")
	var first string
	for i, addressee := range addressees {
		call := s.callOf(addressee)
		if slices.ContainsFunc(addressees[:i], func(earlier string) bool { return s.callOf(earlier) == call }) {
			continue
		}
		written, err := s.aprs.SendMessage(call, text)
		if err != nil && i > 0 {
			err = fmt.Errorf("it goes to %s, but not to the rest: %w", strings.Join(addressees[:i], ", "), err)
		}
		if err != nil {
			return control.Answer{Retype: "msg " + strings.Join(addressees[i:], ",") + " " + text}, err
		}
		first = cmp.Or(first, written.Peer)
	}
	return control.Answer{Topic: control.TopicMessages, Subject: first}, nil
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
		lines = append(lines, fmt.Sprintf("%s  %s %s, %s: %s", m.At.UTC().Format(time.RFC3339), way, s.aprs.net.View().Label(m.Peer), m.State, m.Text))
	}
	return strings.Join(lines, "\n")
}

func (s *Station) unsendCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Fail(errors.New("give the station, as in: unsend N0CALL-7"))
	}
	return command.Say(fmt.Sprintf("Stopped retrying %s to %s.", command.Count(s.aprs.CancelMessages(s.callOf(c.Args)), "message"), s.callOf(c.Args)))
}

func (s *Station) readCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Fail(errors.New("give the station, as in: read N0CALL-7"))
	}
	peer := s.callOf(c.Args)
	text := s.listMessages(func(m Message) bool { return m.Peer == peer })
	if text == "" {
		return command.Fail(fmt.Errorf("there are no messages from or to %s", peer))
	}
	s.aprs.MarkMessagesRead(peer)
	return control.Answer{Text: text, Topic: control.TopicMessages, Subject: peer}, nil
}

func (s *Station) boardCommand(command.Call) (control.Answer, error) {
	var lines []string
	event := s.aprs.net.View()
	for _, post := range slices.Backward(event.Board) {
		lines = append(lines, fmt.Sprintf("%s  %s to %s%s: %s", post.First.UTC().Format(time.RFC3339), event.Label(post.From), post.To, post.Way(), post.Text))
	}
	return control.Answer{Text: cmp.Or(strings.Join(lines, "\n"), "The board is empty."), Topic: control.TopicBoard}, nil
}

func (s *Station) bulletinCommand(c command.Call) (control.Answer, error) {
	id, text := command.Cut(c.Args)
	var err error
	switch b := (netcontrol.Bulletin{To: "BLN" + strings.TrimPrefix(strings.ToUpper(id), "BLN"), At: time.Now()}); {
	case id == "":
	case text == "":
		err = errors.New("give a number and the text, or off, as in: bulletin 1 Course closes at 14:00")
	case command.IsNone(text):
		err = s.aprs.net.Announce(b)
	default:
		b.Text = text
		err = s.aprs.beacons.Refusal()
		if err == nil {
			err = s.aprs.net.Announce(b)
		}
	}
	if err != nil {
		return control.Answer{Retype: "bulletin " + c.Args}, err
	}
	var lines []string
	for _, b := range s.aprs.net.Bulletins() {
		lines = append(lines, fmt.Sprintf("%s, sent until %s: %s", b.To, b.Until().UTC().Format("2 Jan 15:04Z"), b.Text))
	}
	return command.Say(cmp.Or(strings.Join(lines, "\n"), "No bulletin is being sent."))
}
