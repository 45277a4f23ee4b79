// Package messages is the Messages pane: an APRS conversation with each station.
// Of the screen it imports only pane and theme.
package messages

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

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

// mark is a conversation as it stood when the station was told that it had been read.
type mark struct {
	peer    string
	version int
}

type model struct {
	pane.Base
	env *pane.Env

	version       int // of the snapshot's messages
	arrived       int // Status.Arrived at the last tick, or -1 before the first
	read          mark
	conversations []conversation // the latest first
	peer          string         // of the one that shows
	scroll        int            // lines back from the end
	page          int            // lines that showed last
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env, arrived: -1} }

func (m *model) Want(look *control.Look, _ bool) { look.Messages = true }

func (m *model) Title() string {
	if m.env.Status.Unread > 0 {
		return fmt.Sprintf("Messages (%d)", m.env.Status.Unread)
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
		return m.tick(msg.Visible && !msg.Beside) // nobody need be looking at a pane that always shows
	case pane.Answered:
		if msg.Brings(control.TopicMessages) {
			m.open(cmp.Or(msg.Subject, m.peer))
			return pane.Show(m)
		}
	case tea.KeyMsg:
		return m.press(msg)
	}
	return nil
}

func (m *model) tick(visible bool) tea.Cmd {
	m.reload()
	var markRead, ring tea.Cmd
	if !visible { // so that the pane opens on the news
		if at := slices.IndexFunc(m.conversations, func(c conversation) bool { return c.unread > 0 }); at >= 0 {
			m.open(m.conversations[at].peer)
		}
	} else if seen := (mark{m.peer, m.version}); m.showsUnread() && seen != m.read {
		m.read, markRead = seen, m.env.DoQuietly("read "+m.peer)
	}
	if m.arrived >= 0 && m.env.Status.Arrived > m.arrived && m.env.Config.APRS.Messages.Bell {
		ring = pane.Ring()
	}
	m.arrived = m.env.Status.Arrived
	return tea.Batch(markRead, ring)
}

func (m *model) showsUnread() bool {
	return len(m.conversations) > 0 && m.conversations[m.cursor()].unread > 0 && m.scroll == 0
}

func (m *model) reload() {
	if m.env.MessagesVersion == m.version {
		return
	}
	m.version, m.conversations = m.env.MessagesVersion, nil
	index := map[string]int{}
	for _, message := range slices.Backward(m.env.Messages) {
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
		return m.env.Do("unsend " + m.peer)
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
