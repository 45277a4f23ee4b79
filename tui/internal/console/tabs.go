package console

import (
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// tab is this screen's view of one of the station's sessions.
type tab struct {
	control.Session
	summary string
	unread  bool
}

// Follow takes the news of a Look. The first brings what happened before this screen came.
func (c *Console) Follow(u *control.Update, first bool) tea.Cmd {
	const (
		freshFor    = 20 * time.Second
		typingPause = 2 * time.Second
	)
	if first && u.Status.Simulated {
		c.Say(station.Info, "This is a simulation: no radio is in use, and every station is made up.\nTry: send hello   connect N0BBS   help   or the number keys")
	}
	if c.fresh > 0 && c.env.Now.Sub(c.freshAt) > freshFor {
		c.fresh = 0
		c.revision++
	}
	ring := c.followSessions(u.Status.Sessions, first)
	for _, text := range u.Text {
		if t, found := c.session(text.Session); found {
			t.unread = !c.inFront(t)
			c.holdStill(t, text)
			c.revision++
		}
	}
	// The rest of a line meant for the far station must not become a command.
	if c.promptIsDead() && c.field.Value() == "" && c.env.Now.Sub(c.pressedAt) > typingPause {
		c.switchPrompt(toCommand)
	}
	return ring
}

// holdStill keeps what is being read in its place while more comes.
func (c *Console) holdStill(t *tab, gained control.SessionText) {
	if !c.inFront(t) || c.scroll == 0 && c.search == nil {
		return
	}
	for _, l := range gained.Lines[min(gained.Redrawn, len(gained.Lines)):] {
		rows := len(c.drawLine(l, c.width))
		c.scroll += rows
		if c.search != nil {
			c.search.back += rows
		}
	}
}

func (c *Console) followSessions(sessions []control.Session, first bool) (ring tea.Cmd) {
	tabs := make([]*tab, 0, len(sessions))
	for _, s := range sessions {
		t, known := c.session(s.ID)
		if !known {
			t = &tab{Session: s}
			c.greet(t)
			if s.Incoming && !first {
				ring = pane.Ring()
			}
		}
		if s.Ended != "" && t.Ended == "" && !c.inFront(t) {
			c.Notice(station.Notice{At: c.env.Now, Text: s.Ended})
		}
		summary := c.summarise(s)
		if !known || summary != t.summary || s.Ended != t.Ended || s.Script != t.Script {
			c.revision++
		}
		t.Session, t.summary, tabs = s, summary, append(tabs, t)
	}
	if len(tabs) != len(c.tabs) {
		c.revision++
	}
	c.tabs = tabs
	if c.current != nil && !slices.Contains(tabs, c.current) { // the station keeps only the last few that have ended
		c.current.Ended = "it is over"
		c.showing = false
	}
	return ring
}

// greet notes a new session, but leaves the keyboard where it is: a stray key never transmits.
func (c *Console) greet(t *tab) {
	switch {
	case t.Ended != "" || c.prompt != toCommand:
	case t.Link == nil && !t.Net:
		c.showTab(t)
	case !c.showing && (!c.inSession() || c.current.Net):
		c.current = t
	}
}

func (c *Console) session(id control.SessionID) (_ *tab, found bool) {
	at := slices.IndexFunc(c.tabs, func(t *tab) bool { return t.ID == id })
	if at < 0 {
		return nil, false
	}
	return c.tabs[at], true
}

// inSession reports that the session that commands act on is open.
func (c *Console) inSession() bool { return c.current != nil && c.current.Ended == "" }

// HasUnreadTab reports that a session that is not in front has new text.
func (c *Console) HasUnreadTab() bool {
	return slices.ContainsFunc(c.tabs, func(t *tab) bool { return t.unread })
}

func (c *Console) inFront(t *tab) bool { return t == c.current && c.showing }

// showTab shows a session's text, with the keyboard at cmd:.
func (c *Console) showTab(t *tab) {
	c.switchPrompt(toCommand) // what was typed for one station is not for the next
	c.current, c.showing, c.scroll, c.refusal, t.unread = t, true, 0, "", false
}

// bringUp shows a session's text, and gives it the keyboard unless it has ended.
func (c *Console) bringUp(t *tab) {
	c.showTab(t)
	if t.Ended == "" {
		c.switchPrompt(toSession)
	}
}

// NextTab steps through the sessions and the log.
func (c *Console) NextTab() {
	next := 0
	if c.showing {
		next = slices.Index(c.tabs, c.current) + 1
	}
	if next < len(c.tabs) {
		c.bringUp(c.tabs[next])
		return
	}
	c.switchPrompt(toCommand)
	c.showLog()
}

func (c *Console) promptIsDead() bool { return c.prompt == toSession && !c.inSession() }

// say sends whole lines to the station whose prompt this is.
func (c *Console) say(text string) tea.Cmd {
	c.refusal = ""
	if c.promptIsDead() {
		c.refusal = "not sent: the link has ended"
		c.switchPrompt(toCommand)
		return nil
	}
	request := control.Request{Type: &control.Typing{Session: c.current.ID, Text: text}}
	return c.env.Ask(pane.Order{Request: request, Manner: pane.Hidden, Then: func(a control.Answer) tea.Cmd {
		if a.Error != "" {
			c.refusal = "not sent: " + a.Error
		}
		return nil
	}})
}

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// asItStands keeps pasted text from being read for the escapes of typed text.
	asItStands = strings.NewReplacer("<0x", "<0x3c>0x")
)

// paste sends the whole lines of pasted text, and leaves the rest to be finished.
func (c *Console) paste(text string) (cmd tea.Cmd) {
	text = c.field.Value() + asItStands.Replace(lineEnds.Replace(text))
	end := strings.LastIndex(text, "\n") + 1
	if end > 0 {
		cmd = c.say(text[:end])
	}
	if c.prompt == toSession {
		c.field.Set(text[end:])
	}
	return cmd
}
