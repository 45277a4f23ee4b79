// Package relay is the Relay pane: what the digipeater and the IGate have passed and dropped, and why.
// Of the screen it imports only pane and theme.
package relay

import (
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

var (
	keyMove   = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown")
	keyFollow = pane.Key("esc", "follow", "esc", "home")
	keyShow   = pane.Key("s", "show which")
	keyCounts = pane.Key("c", "counts")
	keyFind   = pane.Key("/", "find")
)

// choices are what the list can show. The first is everything.
var choices = []struct {
	name   string
	passes func(control.Verdict) bool
}{
	{"all", func(control.Verdict) bool { return true }},
	{"passed", func(v control.Verdict) bool { return !v.Dropped() }},
	{"dropped", control.Verdict.Dropped},
	{"from the air", func(v control.Verdict) bool { return v.From > 0 }},
	{"from APRS-IS", func(v control.Verdict) bool { return v.From < 0 }},
}

type model struct {
	pane.Base
	env    *pane.Env
	choice int
	counts bool              // they show in place of the list
	held   []control.Verdict // the list as it was when the operator began to select; nil while it follows
	cursor int
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env} }

func (m *model) Title() string { return "Relay" }

func (m *model) Want(look *control.Look, drawing bool) { look.Verdicts = look.Verdicts || drawing }

func (m *model) Commands() []pane.Command {
	return []pane.Command{{
		Usage: control.Usage{Name: "relay", Help: "show what was repeated, gated and dropped"},
		Run:   func(string) tea.Cmd { return pane.Show(m) },
	}}
}

func (m *model) Keys() []key.Binding {
	if m.held != nil {
		return []key.Binding{keyFollow, keyMove, keyShow, keyCounts, keyFind}
	}
	return []key.Binding{keyMove, keyShow, keyCounts, keyFind}
}

// Copy returns the selected packet.
func (m *model) Copy() string {
	if rows := m.rows(); m.cursor < len(rows) {
		return rows[m.cursor].Packet
	}
	return ""
}

// rows returns the list, the latest first.
func (m *model) rows() []control.Verdict {
	if m.held != nil {
		return m.held
	}
	return slices.DeleteFunc(slices.Clone(m.env.Verdicts), func(v control.Verdict) bool { return !choices[m.choice].passes(v) })
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(tea.KeyMsg)
	switch {
	case !isKey:
	case key.Matches(k, keyMove):
		const page = 8
		m.move(pane.Step(k, page))
	case key.Matches(k, keyFollow):
		m.held, m.cursor, m.counts = nil, 0, false
	case key.Matches(k, keyShow):
		m.held, m.cursor, m.counts, m.choice = nil, 0, false, (m.choice+1)%len(choices)
	case key.Matches(k, keyCounts):
		m.held, m.cursor, m.counts = nil, 0, !m.counts
	case key.Matches(k, keyFind):
		return pane.Propose("why ")
	}
	return nil
}

func (m *model) move(step int) {
	length := len(m.env.Status.Relayed)
	if !m.counts {
		length = len(m.rows())
	}
	if !m.counts && length > 0 {
		m.held = m.rows()
	}
	m.cursor = max(0, min(m.cursor+step, length-1))
}
