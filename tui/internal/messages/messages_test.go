package messages

import (
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

var now = time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)

func talk() (*model, *panetest.Station) {
	echoes := []station.Echo{{By: ax25.Addr{Call: "N0DIG"}, After: 1200 * time.Millisecond}}
	st := &panetest.Station{}
	env := pane.NewEnv(st, "")
	env.Now, env.Config, env.Status.Unread, env.MessagesVersion = now, config.Default(), 1, 1
	env.Messages = []station.Message{
		{At: now.Add(-25 * time.Hour), Peer: "N0BBB-15", Text: "Are you there?", State: station.MessageUnread},
		{At: now.Add(-24 * time.Hour), Peer: "N0AAA", Text: "Anyone home?", State: station.MessageUnanswered, Tries: 6},
		{At: now.Add(-5 * time.Minute), Peer: "N0AAA", Text: "On the summit", State: station.MessageDelivered, Tries: 1, Echoes: echoes},
		{At: now.Add(-4 * time.Minute), Peer: "N0AAA", Text: "Well done! Call me on 146.520 once you have the antenna up, 73", State: station.MessageRead},
		{At: now.Add(-time.Minute), Peer: "N0AAA", Text: "Will do", State: station.MessagePending, Tries: 2, NextTry: now.Add(45 * time.Second)},
	}
	m := New(env).(*model)
	m.do(pane.Tick{Visible: true})
	return m, st
}

func (m *model) do(msg tea.Msg) []tea.Msg { return panetest.Messages(m.Update(msg)) }

func TestScreens(t *testing.T) {
	m, _ := talk()
	panetest.Golden(t, "usual", m.View(78, 15))
	panetest.Golden(t, "small", m.View(58, 7))
	m.do(panetest.Key("pgup"))
	panetest.Golden(t, "scrolled", m.View(58, 7))
}

func TestNewsRingsOnceAndIsReadOnlyWhenSeen(t *testing.T) {
	m, f := talk()
	m.env.Status.Arrived = 1
	if first, second := m.do(pane.Tick{}), m.do(pane.Tick{}); !slices.Equal(first, []tea.Msg{pane.Rung{}}) || second != nil {
		t.Errorf("%v, then %v", first, second)
	}
	if m.Title() != "Messages (1)" || f.Lines != nil {
		t.Errorf("%s, %q", m.Title(), f.Lines)
	}
	m.do(pane.Tick{Visible: true})
	if m.do(pane.Tick{Visible: true}); !slices.Equal(f.Lines, []string{"read N0BBB-15"}) {
		t.Errorf("%q", f.Lines)
	}
}

func TestNoKeySends(t *testing.T) {
	m, f := talk()
	m.View(78, 15)
	m.do(panetest.Key("down"))
	m.do(panetest.Key("x"))
	if got := m.do(panetest.Key("enter")); got[0] != (pane.Proposed{Line: "msg N0BBB-15 "}) {
		t.Error(got)
	}
	if !slices.Equal(f.Lines, []string{"unsend N0BBB-15"}) {
		t.Errorf("%q", f.Lines)
	}
}

func TestEverySize(t *testing.T) {
	full, _ := talk()
	full.env.MessagesVersion++
	full.env.Messages = append(full.env.Messages, station.Message{Peer: "N0AAA"}, station.Message{Peer: "N0AAA", Text: strings.Repeat("日本語", 99)})
	for _, m := range []*model{full, {env: &pane.Env{}}} {
		m.reload()
		for _, k := range []string{"pgup", "down", "up", "pgdown", "x"} {
			for width := range 80 {
				for _, height := range []int{0, 1, 2, 7, 40} {
					if lines := m.View(width, height); len(lines) > height {
						t.Fatalf("%d lines at %dx%d", len(lines), width, height)
					}
				}
			}
			m.do(panetest.Key(k))
		}
	}
}
