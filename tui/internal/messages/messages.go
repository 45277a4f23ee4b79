// Package messages is the Messages pane: an APRS conversation with each station.
// Of the screen it imports only pane and theme.
package messages

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// source is what the pane needs of station.APRS.
type source interface {
	Status() station.APRSStatus
	Messages() []station.Message
	SendMessage(to, text string) (station.Message, error)
	MarkMessagesRead(peer string)
	CancelMessages(peer string) int
}

var (
	keyMove   = pane.Key("↑/↓", "station", "up", "down")
	keyReply  = pane.Key("enter", "reply")
	keyNew    = pane.Key("n", "new")
	keyCancel = pane.Key("x", "stop retries")
	keyScroll = pane.Key("pgup", "earlier", "pgup", "pgdown")
)

type conversation struct {
	peer     string
	messages []station.Message // the latest first
	unread   int
}

type model struct {
	pane.Base
	env    *pane.Env
	aprs   source
	config pane.Settings

	status        station.APRSStatus
	conversations []conversation // the latest first
	peer          string         // of the one that shows
	scroll        int            // lines back from the end
	page          int            // lines that showed last
}

// New returns the pane.
func New(env *pane.Env) pane.Pane {
	return &model{env: env, aprs: env.Station.APRS(), config: env.Station}
}

func (m *model) Title() string {
	if m.status.Unread > 0 {
		return fmt.Sprintf("Messages (%d)", m.status.Unread)
	}
	return "Messages"
}

func (m *model) Keys() []key.Binding {
	if len(m.conversations) == 0 {
		return []key.Binding{keyNew}
	}
	return []key.Binding{keyReply, keyNew, keyMove, keyCancel, keyScroll}
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Tick:
		return m.tick(msg.Visible)
	case tea.KeyMsg:
		return m.press(msg)
	}
	return nil
}

func (m *model) tick(visible bool) tea.Cmd {
	arrived := m.status.Arrived
	m.reload()
	if !visible { // so that the pane opens on the news
		if at := slices.IndexFunc(m.conversations, func(c conversation) bool { return c.unread > 0 }); at >= 0 {
			m.open(m.conversations[at].peer)
		}
	} else if len(m.conversations) > 0 && m.conversations[m.cursor()].unread > 0 && m.scroll == 0 {
		m.aprs.MarkMessagesRead(m.peer)
	}
	if m.status.Arrived > arrived && m.config.Config().APRS.Messages.Bell {
		return pane.Ring()
	}
	return nil
}

func (m *model) reload() {
	version := m.status.MessagesVersion
	if m.status = m.aprs.Status(); m.status.MessagesVersion == version && m.conversations != nil {
		return
	}
	m.conversations = []conversation{}
	index := map[string]int{}
	for _, message := range slices.Backward(m.aprs.Messages()) {
		at, known := index[message.Peer]
		if !known {
			at, index[message.Peer] = len(m.conversations), len(m.conversations)
			m.conversations = append(m.conversations, conversation{peer: message.Peer})
		}
		c := &m.conversations[at]
		if c.messages = append(c.messages, message); message.State == station.MessageUnread {
			c.unread++
		}
	}
	if _, known := index[m.peer]; !known && len(m.conversations) > 0 {
		m.open(m.conversations[0].peer)
	}
}

func (m *model) open(peer string) { m.peer, m.scroll = peer, 0 }

func (m *model) cursor() int {
	return max(0, slices.IndexFunc(m.conversations, func(c conversation) bool { return c.peer == m.peer }))
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyNew), key.Matches(k, keyReply) && len(m.conversations) == 0:
		return pane.Propose("msg ")
	case len(m.conversations) == 0:
	case key.Matches(k, keyReply):
		return pane.Propose("msg " + m.peer + " ")
	case key.Matches(k, keyCancel):
		return m.cancel(m.peer)
	case k.Type == tea.KeyUp:
		m.open(m.conversations[max(m.cursor()-1, 0)].peer)
	case k.Type == tea.KeyDown:
		m.open(m.conversations[min(m.cursor()+1, len(m.conversations)-1)].peer)
	case k.Type == tea.KeyPgUp:
		m.scroll += max(1, m.page-1)
	case k.Type == tea.KeyPgDown:
		m.scroll = max(0, m.scroll-max(1, m.page-1))
	}
	return nil
}

func (m *model) Commands() []pane.Command {
	peers := func(before []string) (names []string) {
		for _, c := range m.conversations {
			if len(before) == 0 {
				names = append(names, c.peer)
			}
		}
		return names
	}
	return []pane.Command{
		{Name: "msg", Aliases: []string{"message"}, Args: "CALL TEXT", Help: "send an APRS message", Complete: peers, Run: m.send},
		{Name: "unsend", Args: "CALL", Help: "stop retrying messages to a station", Complete: peers, Run: m.cancel},
	}
}

// send puts a refused message back on the command line, so that it need not be typed again.
func (m *model) send(args string) tea.Cmd {
	to, text, _ := strings.Cut(args, " ")
	if to == "" {
		return pane.Show(m)
	}
	var written station.Message
	err := errors.New("give a station and the text, as in: msg N0CALL-7 hello")
	if text != "" {
		written, err = m.aprs.SendMessage(strings.TrimRight(to, ":,"), text)
	} else {
		args += " "
	}
	if err != nil {
		return tea.Batch(pane.Fail(err), pane.Propose("msg "+args))
	}
	m.open(written.Peer)
	return pane.Show(m)
}

func (m *model) cancel(peer string) tea.Cmd {
	if peer == "" {
		return pane.Fail(errors.New("give the station, as in: unsend N0CALL-7"))
	}
	return pane.Say(fmt.Sprintf("Stopped retrying %s to %s.", theme.Count(m.aprs.CancelMessages(peer), "message"), strings.ToUpper(peer)))
}
