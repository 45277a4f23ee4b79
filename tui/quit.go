package tui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// quit leaves the screen. If that would lose something it asks, and a screen that would stop the station drops PTT first.
// Dropping PTT ends a link that is sending, so that is done under an open link only if it is urgent.
func (r *root) quit(urgent bool) tea.Cmd {
	if r.leaving {
		return tea.Quit
	}
	r.leaving = true
	if r.role == attachedScreen || len(r.losses()) > 0 {
		return r.askToQuit(urgent)
	}
	return r.afterLook(pane.Later(func() tea.Cmd { return r.askToQuit(urgent) })) // the snapshot may be 100 ms old
}

func (r *root) askToQuit(urgent bool) tea.Cmd {
	lost := r.losses()
	if len(lost) == 0 {
		return tea.Quit
	}
	r.question = &pane.Question{Text: "Quit, and lose " + strings.Join(lost, ", and ") + "?", Yes: func() tea.Cmd { return tea.Quit }}
	if r.role == attachedScreen {
		return nil
	}
	if len(r.env.Status.Unsaved) > 0 && len(r.drafts()) == 0 { // saving would not keep a draft
		r.question.Other, r.question.OtherKey = r.saveAndQuit, pane.Key("s", "save and quit", "s", "S", "ctrl+s")
	}
	if !urgent && len(linked(r.env.Status)) > 0 {
		return nil
	}
	if unkey := r.unkey(); unkey != nil {
		return unkey
	}
	return r.afterLook(pane.Later(r.unkey))
}

// unkey leaves an idle station alone, since stop also gives up the retries of its messages.
func (r *root) unkey() tea.Cmd {
	if !slices.ContainsFunc(r.env.Status.Ports, func(p control.Port) bool { return p.Transmitting || p.Queued > 0 }) {
		return nil
	}
	return r.env.Do("stop")
}

func (r *root) saveAndQuit() tea.Cmd {
	return r.env.Ask(pane.Order{Request: control.Request{Command: r.env.Command("save")}, Then: func(a control.Answer) tea.Cmd {
		if a.Error != "" {
			return nil
		}
		return tea.Quit
	}})
}

func (r *root) drafts() (names []string) {
	for _, slot := range r.panes {
		if drafter, ok := slot.Pane.(pane.Drafter); ok && drafter.Draft() != "" {
			names = append(names, drafter.Draft())
		}
	}
	return names
}

// losses lists what leaving the screen would lose.
func (r *root) losses() []string {
	lost := r.drafts()
	if r.role == attachedScreen {
		return lost
	}
	status := r.env.Status
	settings := slices.DeleteFunc(slices.Clone(status.Unsaved), func(key string) bool { return strings.HasPrefix(key, "aprs.object") })
	if objects := len(settings) < len(status.Unsaved); objects && status.Stores {
		lost = append(lost, "unsaved objects after 24 hours")
	} else if objects {
		lost = append(lost, "unsaved objects")
	}
	if len(settings) > 0 {
		lost = append(lost, "unsaved settings ("+someOf(settings)+")")
	}
	if calls := linked(status); len(calls) > 0 {
		lost = append(lost, "the link with "+someOf(calls))
	}
	return lost
}

func linked(status control.Status) (calls []string) {
	for _, link := range status.Links {
		if link.State == control.Calling || link.State == control.Connected {
			calls = append(calls, link.Remote)
		}
	}
	return calls
}

func someOf(names []string) string {
	const named = 3
	if len(names) <= named {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:named], ", "), len(names)-named)
}
