// Package pane is the contract between the screen's root and its panes. Panes import it and theme,
// but never one another.
package pane

import (
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/station"
)

// Env is what all panes share. The root keeps it up to date, and panes only read it.
type Env struct {
	Station *station.Station
	Status  station.Status
	Port    int // the port in use, from 1
	Now     time.Time
}

// PortStatus returns the gauges of the port in use.
func (e *Env) PortStatus() station.PortStatus {
	return e.Status.Ports[e.Port-1]
}

// Radio returns the port in use.
func (e *Env) Radio() *station.Port {
	port, _ := e.Station.Port(e.Port) // the root chooses only ports that there are
	return port
}

// Settings is the station's configuration, as a pane reads and changes it.
type Settings interface {
	Config() config.Config
	Adjust(func(*config.Config)) error
}

// Pane is one tab of the screen. It changes in place, on the program's one goroutine; whatever
// may block belongs in a tea.Cmd.
type Pane interface {
	// Title is the tab's label. It may end in a mark, as in "Messages (2)".
	Title() string
	// Update gets every station.Frame, every Tick and the results of commands; and, while the pane
	// has the keyboard, the keys that the root does not take: 1 to 5, left, right, tab, + - = ? : m p.
	Update(tea.Msg) tea.Cmd
	// View returns at most height lines. The root cuts and pads them to the width. It is called only
	// while the pane shows, and then only after a message other than Tick, or after Refresh.
	View(width, height int) []string
	// Refresh is how soon the picture goes stale without any message.
	Refresh() time.Duration
	// Keys lists what the pane's keys do now, the most useful first.
	Keys() []key.Binding
	// Capturing reports that the pane wants the root's keys too, for a text field or a picker.
	Capturing() bool
	// Commands are the console commands that belong to the pane.
	Commands() []Command
}

// Base gives a pane the usual answers.
type Base struct{}

// Refresh is one second.
func (Base) Refresh() time.Duration { return time.Second }

// Capturing is false.
func (Base) Capturing() bool { return false }

// Commands is none.
func (Base) Commands() []Command { return nil }

// Tick comes about ten times a second, after Env has been brought up to date.
type Tick struct {
	Visible bool // the pane that gets it is the one that shows
}

// Command is one word of the console.
type Command struct {
	Name    string
	Aliases []string // the short forms; any unique start of Name works too
	Args    string   // for help: "CALL [via PATH]"
	Help    string   // a few words
	// Complete, if set, lists the words that may follow the arguments typed so far.
	Complete func(before []string) []string
	// Run gets the rest of the line, trimmed. It may change its pane.
	Run func(args string) tea.Cmd
}

// FirstWord completes a command's first argument.
func FirstWord(words ...string) func([]string) []string {
	return func(before []string) []string {
		if len(before) > 0 {
			return nil
		}
		return words
	}
}

// Key returns a binding with its help.
func Key(label, does string, keys ...string) key.Binding {
	if len(keys) == 0 {
		keys = []string{label}
	}
	return key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, does))
}
