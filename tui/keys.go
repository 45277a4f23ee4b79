package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
)

type binding = key.Binding

// gainStepDB is what one press of + or - changes.
const gainStepDB = 3

// These keys work from anywhere.
var (
	keyStop   = pane.Key("ctrl+x", "stop transmitting")
	keyForbid = pane.Key("ctrl+t", "transmit off/on")
	keyQuit   = pane.Key("ctrl+c", "quit")
	keySave   = pane.Key("ctrl+s", "save settings")
	keyTabs   = pane.Key("ctrl+n", "next connection")
	keyWhole  = pane.Key("ctrl+o", "console size")
	keyRedraw = pane.Key("ctrl+l", "redraw")
)

// These work in a pane, and on an empty command line.
var (
	keyFocus    = pane.Key("tab", "focus", "tab", "shift+tab")
	keyHelp     = pane.Key("?", "help")
	keyGain     = pane.Key("+/-", "gain", "+", "=", "-")
	keyPane     = pane.Key("1-5", "pane", "1", "2", "3", "4", "5")
	keyNextPane = pane.Key("←/→", "next pane", "left", "right")
)

// These work in a pane.
var (
	keyPort   = pane.Key("p", "next port")
	keyMode   = pane.Key("m", "mode")
	keyPrompt = pane.Key(":", "command line")
)

// pressAll splits characters that arrived together, as they do from a fast typist or a slow line.
func (r *root) pressAll(k tea.KeyMsg) tea.Cmd {
	if k.Type != tea.KeyRunes || k.Paste {
		return r.press(k)
	}
	var cmds []tea.Cmd
	for _, c := range k.Runes {
		cmds = append(cmds, r.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{c}, Alt: k.Alt}))
	}
	return tea.Batch(cmds...)
}

func (r *root) press(k tea.KeyMsg) tea.Cmd {
	question := r.question
	r.question = nil // any key answers it
	if cmd, taken := r.pressAnywhere(k); taken {
		return cmd
	}
	front := r.panes[r.front]
	switch {
	case question != nil && strings.EqualFold(k.String(), "y"):
		return question.Yes
	case question != nil:
		return nil
	case r.overlay != nil:
		closed, cmd := r.overlay.press(k)
		if closed {
			r.overlay = nil
		}
		return cmd
	case r.onPane && front.Capturing():
		return front.Update(k)
	}
	if cmd, taken := r.pressShared(k); taken {
		return cmd
	}
	if r.onPane || !r.console.Scrolls() && (k.Type == tea.KeyPgUp || k.Type == tea.KeyPgDown) {
		return front.Update(k)
	}
	return r.console.Press(k)
}

func (r *root) pressAnywhere(k tea.KeyMsg) (cmd tea.Cmd, taken bool) {
	st := r.env.Station
	switch {
	case key.Matches(k, keyStop):
		st.StopTransmitting()
		r.console.Say(station.Info, "Unkeying, and giving up all that waits to be sent. ctrl+t forbids any more.")
		if slices.ContainsFunc(st.Config().Ports, func(p config.Port) bool { return p.TNC != "" }) {
			r.console.Say(station.Warning, "A hardware TNC still sends the frames that it already has.")
		}
	case key.Matches(k, keyForbid):
		st.ForbidTransmit(!st.Status().TransmitForbidden)
	case key.Matches(k, keyQuit):
		cmd = tea.Quit
	case key.Matches(k, keySave):
		cmd = r.save("")
	case key.Matches(k, keyWhole):
		r.wholeConsole = !r.wholeConsole || r.onPane
		r.onPane, r.overlay = false, nil
	case key.Matches(k, keyRedraw):
		cmd = tea.ClearScreen
	case key.Matches(k, keyTabs):
		r.console.NextTab()
		r.onPane, r.overlay = false, nil
	default:
		return nil, false
	}
	return cmd, true
}

// pressShared handles the root's keys that the prompt would otherwise take as text.
func (r *root) pressShared(k tea.KeyMsg) (cmd tea.Cmd, taken bool) {
	idle := r.onPane || r.console.AtEmptyCommandLine()
	switch {
	case key.Matches(k, keyFocus) && (idle || !r.console.Completes() || k.Type == tea.KeyShiftTab):
		r.onPane = !r.onPane
	case !idle:
		return nil, false
	case key.Matches(k, keyHelp):
		r.overlay = r.newHelp()
	case key.Matches(k, keyGain):
		cmd = r.stepGain(k.String() != "-")
	case key.Matches(k, keyPane):
		r.front, r.onPane = int(k.Runes[0]-'1'), true
	case key.Matches(k, keyNextPane):
		r.stepPane(k.Type == tea.KeyRight)
	case !r.onPane:
		return nil, false
	case key.Matches(k, keyPort):
		r.env.Port = r.env.Port%len(r.env.Status.Ports) + 1
	case key.Matches(k, keyMode):
		r.overlay = newModePicker(r.env)
	case key.Matches(k, keyPrompt):
		r.console.Propose("")
		r.onPane = false
	default:
		return nil, false
	}
	return cmd, true
}

func (r *root) stepPane(forward bool) {
	step := len(r.panes) - 1
	if forward {
		step = 1
	}
	r.front = (r.front + step) % len(r.panes)
}

func (r *root) stepGain(up bool) tea.Cmd {
	step := float64(-gainStepDB)
	if up {
		step = gainStepDB
	}
	if err := r.env.Radio().Adjust(func(p *config.Port) { p.GainDB += step }); err != nil {
		return pane.Fail(fmt.Errorf("the gain stays as it is: %w", err))
	}
	return nil
}

// hints lists the keys for the bottom line, the most useful first.
func (r *root) hints() []binding {
	front := r.panes[r.front]
	var save []binding
	if r.env.Status.Unsaved {
		save = []binding{keySave}
	}
	switch {
	case r.overlay != nil:
		return r.overlay.hints()
	case r.onPane && front.Capturing():
		return front.Keys()
	case r.onPane:
		return slices.Concat([]binding{keyHelp}, front.Keys(), save, []binding{keyFocus, keyMode, keyPort, keyGain})
	case r.console.AtEmptyCommandLine():
		return slices.Concat(r.console.Keys(), save, []binding{keyFocus, keyHelp, keyGain, keyQuit, keyPane})
	case r.console.Completes():
		return append(r.console.Keys(), keyQuit)
	}
	keys := r.console.Keys() // of a line that goes on the air; the way back to cmd: stays first
	return slices.Concat(keys[:1], []binding{keyWhole}, keys[1:], []binding{keyQuit})
}
