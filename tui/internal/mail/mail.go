// Package mail is the Mail pane: the mailbox's messages, to read, write and kill.
// Of the screen it imports only pane and theme.
package mail

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// listedAtOnce is how many more messages are asked for when the cursor nears the end of the list.
const listedAtOnce = 100

var (
	keyMove   = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown")
	keyScroll = pane.Key("↑/↓", "scroll", "up", "down", "pgup", "pgdown")
	keyRead   = pane.Key("enter", "read")
	keyBack   = pane.Key("esc", "list")
	keyNew    = pane.Key("n", "new")
	keyReply  = pane.Key("r", "reply")
	keyKill   = pane.Key("k", "kill")
)

type model struct {
	pane.Base
	env *pane.Env

	selected int    // a message's number; 0 for the latest
	text     string // of the selected message, while it is being read
	scroll   int
	page     int    // lines that showed last
	draft    *draft // kept until it is saved
	writing  bool
	unread   int // at the last tick, or -1 before the first
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env, unread: -1} }

func (m *model) Title() string {
	if unread := m.env.Status.Mailbox.Unread; unread > 0 {
		return fmt.Sprintf("Mail (%d)", unread)
	}
	return "Mail"
}

func (m *model) Want(look *control.Look, drawing bool) {
	if drawing {
		look.Mail = (m.cursor()/listedAtOnce + 2) * listedAtOnce
	}
}

func (m *model) Capturing() bool { return m.writing }

func (m *model) Keys() []key.Binding {
	switch {
	case m.writing:
		return []key.Binding{keyFinish, keyPutAside}
	case !m.env.Status.Mailbox.Open:
		return []key.Binding{pane.Key("enter", "switch it on")}
	case m.text != "":
		return []key.Binding{keyBack, keyScroll, keyReply, keyKill}
	case len(m.env.Mail) == 0:
		return []key.Binding{keyNew}
	}
	return []key.Binding{keyRead, keyNew, keyMove, keyReply, keyKill}
}

func (m *model) cursor() int {
	at := slices.IndexFunc(m.env.Mail, func(mail control.Mail) bool { return mail.Number <= m.selected })
	if at < 0 && m.selected > 0 {
		return max(0, len(m.env.Mail)-1)
	}
	return max(0, at)
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Tick:
		before := m.unread
		m.unread = m.env.Status.Mailbox.Unread
		if before >= 0 && m.unread > before {
			return pane.Ring()
		}
	case pane.Answered:
		if msg.Brings(control.TopicMail) {
			m.show(msg.Answer)
			return pane.Show(m)
		}
	case tea.KeyMsg:
		if m.writing {
			return m.write(msg)
		}
		return m.press(msg)
	}
	return nil
}

// show opens the message that an answer holds, or else the list.
func (m *model) show(a control.Answer) {
	m.text, m.scroll = "", 0
	if number, err := strconv.Atoi(a.Subject); err == nil {
		m.selected, m.text = number, a.Text
	}
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case !m.env.Status.Mailbox.Open && key.Matches(k, keyRead):
		return m.env.Confirm(fmt.Sprintf("Answer calls to %v from now on?", m.env.Config.MailboxCall()), "set mailbox.enabled on")
	case !m.env.Status.Mailbox.Open:
	case key.Matches(k, keyNew):
		m.begin()
	case key.Matches(k, keyBack):
		m.text = ""
	case len(m.env.Mail) > 0:
		return m.pressOn(k, m.env.Mail[m.cursor()])
	}
	return nil
}

func (m *model) pressOn(k tea.KeyMsg, mail control.Mail) tea.Cmd {
	if m.text == "" {
		m.selected = mail.Number // so that new mail does not move the cursor
	}
	switch step := pane.Step(k, m.page-1); {
	case step != 0 && m.text != "":
		m.scroll = max(0, m.scroll+step)
	case mail.Number != m.selected: // it was killed while it was being read
		return pane.Fail(fmt.Errorf("message %d is not in the list: esc goes back there", m.selected))
	case step != 0:
		m.selected = m.env.Mail[max(0, min(m.cursor()+step, len(m.env.Mail)-1))].Number
	case key.Matches(k, keyRead):
		return m.ask(fmt.Sprint("mail read ", mail.Number), pane.Quiet, m.show)
	case key.Matches(k, keyReply):
		m.begin(mail.From, "Re: "+strings.TrimPrefix(mail.Subject, "Re: "))
	case key.Matches(k, keyKill):
		m.text = ""
		return m.env.Confirm(fmt.Sprintf("Kill message %d from %s?", mail.Number, mail.From), fmt.Sprint("mail kill ", mail.Number))
	}
	return nil
}

// ask runs a command, and gives its answer to done unless it is refused.
func (m *model) ask(line string, manner pane.Manner, done func(control.Answer)) tea.Cmd {
	return m.env.Ask(pane.Order{
		Request: control.Request{Command: m.env.Command(line)}, Manner: manner,
		Then: func(a control.Answer) tea.Cmd {
			if a.Error == "" {
				done(a)
			}
			return nil
		},
	})
}
