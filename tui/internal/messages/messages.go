// Package messages is the Messages pane: an APRS conversation with each station.
// Of the screen it imports only pane and theme.
package messages

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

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
	keyCanned = pane.Key("r", "ready reply")
	keyBoard  = pane.Key("b", "board")
	keyCancel = pane.Key("x", "stop retries")
	keyScroll = pane.Key("pgup", "earlier", "pgup", "pgdown")

	keyChoose = pane.Key("1-9", "reply", strings.Split("123456789", "")...)
	keyClose  = pane.Key("esc", "close")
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

	onBoard  bool      // the board shows, in place of the conversations
	seen     time.Time // of the latest posting that has shown
	alerted  time.Time // of the latest that has rung
	choosing bool      // the ready replies show
}

// New returns the pane.
func New(env *pane.Env) pane.Pane {
	return &model{env: env, arrived: -1, seen: env.Now, alerted: env.Now}
}

func (m *model) Want(look *control.Look, _ bool) { look.Messages = true }

func (m *model) Title() string {
	if m.env.Status.Unread > 0 {
		return fmt.Sprintf("Messages (%d)", m.env.Status.Unread)
	}
	if m.newPostings() > 0 {
		return "Messages •"
	}
	return "Messages"
}

func (m *model) Capturing() bool { return m.choosing }

// showsBoard is also so while there is nothing else to show.
func (m *model) showsBoard() bool {
	return m.onBoard || len(m.conversations) == 0 && len(m.env.Net.Board) > 0
}

func (m *model) newPostings() (count int) {
	for _, post := range m.env.Net.Board {
		if post.First.After(m.seen) {
			count++
		}
	}
	return count
}

func (m *model) Keys() []key.Binding {
	switch {
	case m.choosing:
		return []key.Binding{keyChoose, keyClose}
	case m.showsBoard():
		return []key.Binding{pane.Key("b", "conversations"), keyNew, keyMove, keyScroll}
	case len(m.conversations) == 0:
		return []key.Binding{keyNew, keyBoard}
	}
	return []key.Binding{keyReply, keyCanned, keyNew, keyBoard, keyMove, keyCancel, keyScroll}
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
		if msg.Brings(control.TopicBoard) {
			m.onBoard, m.scroll = true, 0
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
	alerted := m.alerted
	for _, post := range m.env.Net.Board {
		if post.Kind == control.WeatherAlert && post.First.After(m.alerted) {
			m.alerted = post.First
		}
	}
	if visible && m.showsBoard() && m.newPostings() > 0 {
		m.seen = m.env.Net.Board[0].First
	}
	if (m.arrived >= 0 && m.env.Status.Arrived > m.arrived || !m.alerted.Equal(alerted)) && m.env.Config.APRS.Messages.Bell {
		ring = pane.Ring()
	}
	m.arrived = m.env.Status.Arrived
	return tea.Batch(markRead, ring)
}

func (m *model) showsUnread() bool {
	return !m.onBoard && len(m.conversations) > 0 && m.conversations[m.cursor()].unread > 0 && m.scroll == 0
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

func (m *model) open(peer string) {
	m.peer, m.scroll, m.onBoard, m.choosing = peer, 0, false, m.choosing && peer == m.peer
}

func (m *model) cursor() int {
	return max(0, slices.IndexFunc(m.conversations, func(c conversation) bool { return c.peer == m.peer }))
}

// choose only writes the command, so that no single key transmits.
func (m *model) choose(k tea.KeyMsg) tea.Cmd {
	m.choosing = false
	if replies := m.env.Config.APRS.Messages.ReplyList(); key.Matches(k, keyChoose) && int(k.Runes[0]-'1') < len(replies) {
		return pane.Propose("msg " + m.peer + " " + replies[k.Runes[0]-'1'])
	}
	return nil
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case m.choosing:
		return m.choose(k)
	case key.Matches(k, keyBoard):
		m.onBoard, m.scroll = !m.onBoard, 0
	case key.Matches(k, keyNew), key.Matches(k, keyReply) && (len(m.conversations) == 0 || m.onBoard):
		return pane.Propose("msg ")
	case m.showsBoard():
		m.scroll = max(0, m.scroll+pane.Step(k, m.page-1))
	case len(m.conversations) == 0:
	case key.Matches(k, keyCanned):
		m.choosing = true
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
