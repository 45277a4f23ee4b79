// Package pane is the contract between the screen's root and its panes. Panes import it and theme,
// but never one another.
package pane

import (
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
)

// Pane is one tab of the screen. It changes in place, on the program's one goroutine; whatever
// may block belongs in a tea.Cmd.
type Pane interface {
	// Title is the tab's label. It may end in a mark, as in "Messages (2)".
	Title() string
	// Want adds to a Look what the pane needs in the snapshot. drawing says that View comes next.
	Want(look *control.Look, drawing bool)
	// Update gets every Tick, station.Frame and Answered; and, while the pane has the keyboard, the
	// keys that the root does not take: the panes' numbers, left, right, tab, + - = ? ! : m p.
	Update(tea.Msg) tea.Cmd
	// View draws the snapshot in at most height lines. The root cuts and pads them to the width.
	// It is called only while the pane shows, and then only after news, a key or Refresh.
	View(width, height int) []string
	// Refresh is how soon the picture goes stale without any message.
	Refresh() time.Duration
	// Keys lists what the pane's keys do now, the most useful first.
	Keys() []key.Binding
	// Capturing reports that the pane wants the root's keys too, for a text field or a picker.
	Capturing() bool
	// Commands are the console commands that only move the pane's view. The station has the rest.
	Commands() []Command
}

// Base gives a pane the usual answers.
type Base struct{}

// Want is nothing.
func (Base) Want(*control.Look, bool) {}

// Refresh is one second.
func (Base) Refresh() time.Duration { return time.Second }

// Capturing is false.
func (Base) Capturing() bool { return false }

// Commands is none.
func (Base) Commands() []Command { return nil }

// Tick comes about ten times a second, after Env has been brought up to date.
type Tick struct {
	Visible         bool // the pane that gets it shows
	Beside          bool // it shows, on a large terminal, but another is in front
	*control.Update      // what has just been added to the snapshot
}

// Command is a word of the console that the screen carries out itself.
type Command struct {
	control.Usage
	Words []string // that complete its arguments
	// Run gets the rest of the line, trimmed. It may change its pane.
	Run func(args string) tea.Cmd
}

// Key returns a binding with its help.
func Key(label, does string, keys ...string) key.Binding {
	if len(keys) == 0 {
		keys = []string{label}
	}
	return key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, does))
}

// Step returns how many rows down a key moves, in a list that shows page of them. Home and end go past any list's ends.
func Step(k tea.KeyMsg, page int) int {
	const far = 1 << 24
	page = max(1, page)
	return map[tea.KeyType]int{tea.KeyUp: -1, tea.KeyDown: 1, tea.KeyPgUp: -page, tea.KeyPgDown: page, tea.KeyHome: -far, tea.KeyEnd: far}[k.Type]
}

// Panner is a pane that gets left and right too, while it has the keyboard.
type Panner interface{ Pans() }

// Drafter is a pane that holds writing which closing the screen would lose.
type Drafter interface {
	// Draft names that writing, or is empty if there is none.
	Draft() string
}
