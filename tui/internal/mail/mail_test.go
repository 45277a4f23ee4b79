package mail

import (
	"slices"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

func withMail() (*model, *panetest.Station) {
	st, day := &panetest.Station{}, time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)
	env := pane.NewEnv(st, "")
	env.Status.Call, env.Status.Mailbox = ax25.Addr{Call: "N0OUR", SSID: 7}, control.Mailbox{Open: true, Messages: 3, Unread: 1}
	env.Mail = []control.Mail{
		{Number: 9, Unread: true, From: "N0AAA", To: "N0OUR", At: day, Subject: "Generator"},
		{Number: 4, Bulletin: true, From: "N0BBB", To: "ALL", At: day, Subject: "Net on Tuesday"},
		{Number: 1, From: "N0OUR", To: "N0AAA", At: day, Subject: "Welcome"},
	}
	return New(env).(*model), st
}

func (m *model) keys(names ...string) {
	for _, name := range names {
		panetest.Messages(m.Update(panetest.Key(name)))
	}
}

func TestScreens(t *testing.T) {
	m, _ := withMail()
	m.keys("down")
	panetest.Golden(t, "list", m.View(78, 6))
	m.keys("r", "I will be there.", "enter", "73")
	panetest.Golden(t, "reply", m.View(78, 6))
}

func TestTheSelectionStaysOnItsMessage(t *testing.T) {
	m, st := withMail()
	m.keys("down")
	m.env.Mail = slices.Insert(m.env.Mail, 0, control.Mail{Number: 10})
	m.keys("enter")
	if !slices.Equal(st.Lines, []string{"mail read 4"}) {
		t.Errorf("%q", st.Lines)
	}
}

func TestADraftIsKeptUntilItIsSaved(t *testing.T) {
	m, st := withMail()
	m.keys("n", "N0BBB", "enter", "Keys | locks", "enter", "one", "enter", "esc", "n", "two", "enter", "/EX", "enter")
	if !slices.Equal(st.Lines, []string{"mail send N0BBB Keys | locks\none\ntwo\n"}) || m.draft == nil {
		t.Errorf("%q, with the draft %v", st.Lines, m.draft)
	}
}

func TestAPastedLineIsNeverTakenForAKey(t *testing.T) {
	m, st := withMail()
	m.keys("r")
	m.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("Turn\r\nleft\r\nhome\r\nend"), Paste: true})
	m.keys("ctrl+z")
	if !slices.Equal(st.Lines, []string{"mail send N0AAA Re: Generator\nTurn\nleft\nhome\nend"}) {
		t.Errorf("%q", st.Lines)
	}
}

func TestMailNeedsItsOneAddressee(t *testing.T) {
	m, st := withMail()
	m.keys("n", "enter", "Hello there", "enter", "73", "ctrl+z", "N0AAA N0BBB", "ctrl+z", "ctrl+w", "ctrl+z")
	if !slices.Equal(st.Lines, []string{"mail send N0AAA Hello there\n73"}) {
		t.Errorf("%q", st.Lines)
	}
}

func TestAReplyToAKilledMessageGoesToNobodyElse(t *testing.T) {
	m, _ := withMail()
	m.show(control.Answer{Subject: "9", Text: "It has fuel."})
	m.env.Mail = m.env.Mail[1:]
	m.keys("down", "r")
	if m.writing {
		t.Errorf("%q", m.draft.lines)
	}
}
