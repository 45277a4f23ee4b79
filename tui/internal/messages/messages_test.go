package messages

import (
	"errors"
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

type fake struct {
	messages []station.Message
	status   station.APRSStatus
	refusal  error
	did      []string
}

func (f *fake) Status() station.APRSStatus        { return f.status }
func (f *fake) Messages() []station.Message       { return f.messages }
func (f *fake) Config() config.Config             { return config.Default() }
func (f *fake) Adjust(func(*config.Config)) error { return errors.ErrUnsupported }
func (f *fake) MarkMessagesRead(peer string)      { f.did = append(f.did, "read "+peer) }
func (f *fake) CancelMessages(peer string) int    { f.did = append(f.did, "cancel "+peer); return 1 }

func (f *fake) SendMessage(to, text string) (station.Message, error) {
	if f.refusal == nil {
		f.did = append(f.did, "send "+to+" "+text)
	}
	return station.Message{Peer: strings.ToUpper(to)}, f.refusal
}

func talk() (*model, *fake) {
	echoes := []station.Echo{{By: ax25.Addr{Call: "N0DIG"}, After: 1200 * time.Millisecond}}
	f := &fake{status: station.APRSStatus{Unread: 1}, messages: []station.Message{
		{At: now.Add(-25 * time.Hour), Peer: "N0BBB-15", Text: "Are you there?", State: station.MessageUnread},
		{At: now.Add(-24 * time.Hour), Peer: "N0AAA", Text: "Anyone home?", State: station.MessageUnanswered, Tries: 6},
		{At: now.Add(-5 * time.Minute), Peer: "N0AAA", Text: "On the summit", State: station.MessageDelivered, Tries: 1, Echoes: echoes},
		{At: now.Add(-4 * time.Minute), Peer: "N0AAA", Text: "Well done! Call me on 146.520 once you have the antenna up, 73", State: station.MessageRead},
		{At: now.Add(-time.Minute), Peer: "N0AAA", Text: "Will do", State: station.MessagePending, Tries: 2, NextTry: now.Add(45 * time.Second)},
	}}
	return &model{env: &pane.Env{Now: now}, aprs: f, config: f}, f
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
	f.status.Arrived = 1
	m.View(78, 15)
	if first, second := m.do(pane.Tick{}), m.do(pane.Tick{}); !slices.Equal(first, []tea.Msg{pane.Rung{}}) || second != nil {
		t.Errorf("%v, then %v", first, second)
	}
	if m.Title() != "Messages (1)" || f.did != nil {
		t.Errorf("%s, %q", m.Title(), f.did)
	}
	if m.do(pane.Tick{Visible: true}); !slices.Equal(f.did, []string{"read N0BBB-15"}) {
		t.Errorf("%q", f.did)
	}
}

func TestOnlyTheCommandSendsAndARefusalLosesNothing(t *testing.T) {
	m, f := talk()
	m.View(78, 15)
	m.do(panetest.Key("down"))
	m.do(panetest.Key("x"))
	if got := m.do(panetest.Key("enter")); got[0] != (pane.Proposed{Line: "msg N0BBB-15 "}) {
		t.Error(got)
	}
	m.send("N0AAA: see  you")
	f.refusal = errors.New("too long")
	if got := panetest.Messages(m.send("N0AAA a long story")); got[1] != (pane.Proposed{Line: "msg N0AAA a long story"}) {
		t.Error(got)
	}
	if !slices.Equal(f.did, []string{"cancel N0BBB-15", "send N0AAA see  you"}) {
		t.Errorf("%q", f.did)
	}
}

func TestEverySize(t *testing.T) {
	full, f := talk()
	f.messages = append(f.messages, station.Message{Peer: "N0AAA"}, station.Message{Peer: "N0AAA", Text: strings.Repeat("日本語", 99)})
	for _, m := range []*model{full, {env: &pane.Env{}, aprs: &fake{}, config: &fake{}}} {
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
