package console

import (
	"path/filepath"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/pane"
)

// maxEndedTabs is how many finished connections stay for reading.
const maxEndedTabs = 4

// open gives a connection a tab and a transcript.
func (c *Console) open(name string, l link) *session {
	s := newSession(name, l)
	c.dropEndedTabs(name)
	c.sessions = append(c.sessions, s)
	if dir := c.env.Station.StateDir(); dir != "" {
		stamp := c.env.Now.UTC().Format("20060102T150405Z")
		if err := startTranscript(s, filepath.Join(dir, "transcripts"), stamp); err != nil {
			c.Say(station.Warning, "There will be no transcript: "+err.Error())
		}
	}
	s.view = s.look()
	c.revision++
	return s
}

// dropEndedTabs makes room for a new tab of the given name.
func (c *Console) dropEndedTabs(name string) {
	ended := 0
	for _, s := range slices.Backward(slices.Clone(c.sessions)) {
		if !s.view.ended || s == c.current && c.showing {
			continue
		}
		if ended++; ended >= maxEndedTabs || s.name == name {
			c.drop(s)
		}
	}
}

func (c *Console) drop(s *session) {
	c.sessions = slices.DeleteFunc(c.sessions, func(other *session) bool { return other == s })
	if c.current == s {
		c.current = nil
		c.showLog()
	}
}

// bringUp shows a connection's tab, and gives it the keyboard unless it has ended.
func (c *Console) bringUp(s *session) {
	c.switchPrompt(toCommand) // what was typed for one station is not for the next
	c.current, c.showing, c.scroll = s, true, 0
	if s.view.unread = false; !s.view.ended {
		c.switchPrompt(toSession)
	}
}

// NextTab steps through the connections and the log.
func (c *Console) NextTab() {
	next := 0
	if c.showing {
		next = slices.Index(c.sessions, c.current) + 1
	}
	if next < len(c.sessions) {
		c.bringUp(c.sessions[next])
		return
	}
	c.switchPrompt(toCommand)
	c.showLog()
}

func (c *Console) pollSessions() {
	for _, s := range c.sessions {
		if s.view.ended {
			continue
		}
		before, now := s.view, s.look()
		inFront := s == c.current && c.showing
		now.unread = !inFront && (before.unread || now.changes != before.changes)
		if s.view = now; now != before {
			c.revision++
		}
		if now.ended && !inFront {
			c.Notice(station.Notice{At: c.env.Now, Text: safe(s.farewell)})
		}
	}
	// The rest of a line meant for the far station must not become a command.
	const typingPause = 2 * time.Second
	if c.promptIsDead() && c.field.Value() == "" && c.env.Now.Sub(c.pressedAt) > typingPause {
		c.switchPrompt(toCommand)
	}
}

func (c *Console) promptIsDead() bool { return c.prompt == toSession && c.current.view.ended }

// say sends whole lines to the station whose prompt this is.
func (c *Console) say(text string) error {
	if c.promptIsDead() {
		c.current.news("not sent: the link has ended")
		c.revision++
		c.switchPrompt(toCommand)
		return nil
	}
	return c.current.say(text)
}

// paste sends the whole lines of pasted text, and leaves the rest to be finished.
func (c *Console) paste(text string) tea.Cmd {
	text = c.field.Value() + text
	end := strings.LastIndexAny(text, "\r\n") + 1
	if end > 0 {
		if err := c.say(text[:end]); err != nil || c.prompt != toSession {
			return pane.Report("", err)
		}
	}
	c.field.Set(text[end:])
	return nil
}

// Close finishes the transcripts. The station closes the links.
func (c *Console) Close() {
	for _, s := range c.sessions {
		if !s.view.ended {
			s.news("the station was stopped")
			s.closeCopies()
		}
	}
}
