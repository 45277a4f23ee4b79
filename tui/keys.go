package tui

import (
	"cmp"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/pane"
)

type binding = key.Binding

// These keys work from anywhere.
var (
	keyStop   = pane.Key("ctrl+x", "stop transmitting")
	keyForbid = pane.Key("ctrl+t", "transmit off/on")
	keyQuit   = pane.Key("ctrl+c", "quit")
	keySave   = pane.Key("ctrl+s", "save settings")
	keyTabs   = pane.Key("ctrl+n", "next connection")
	keyWhole  = pane.Key("ctrl+o", "console size")
	keyRedraw = pane.Key("ctrl+l", "redraw")
	keyCopy   = pane.Key("ctrl+y", "copy")
)

// These work in a pane, and on an empty command line.
var (
	keyFocus    = pane.Key("tab", "focus", "tab", "shift+tab")
	keyHelp     = pane.Key("?", "help")
	keyGain     = pane.Key("+/-", "gain", "+", "=", "-")
	keyAlarm    = pane.Key("!", "silence alarm")
	keyOnePane  = pane.Key("0", "one pane or all")
	keyNextPane = pane.Key("←/→", "next pane", "left", "right")
)

// These answer a question.
var (
	keyYes = pane.Key("y", "yes", "y", "Y")
	keyNo  = pane.Key("n", "no")
)

// These work in a pane.
var (
	keyPort   = pane.Key("p", "next port")
	keyMode   = pane.Key("m", "mode")
	keyPrompt = pane.Key(":", "command line")
)

// keyPane is the panes' numbers.
func (r *root) keyPane() binding {
	digits := strings.Split("123456789", "")
	digits = digits[:min(len(digits), len(r.panes))]
	return pane.Key("1-"+digits[len(digits)-1], "pane", digits...)
}

// keyLeave is keyQuit, with what it does to the station.
func (r *root) keyLeave() binding {
	if r.role == attachedScreen {
		return pane.Key("ctrl+c", "detach")
	}
	return keyQuit
}

func (r *root) press(k tea.KeyMsg) tea.Cmd {
	question := r.question
	r.question = nil // any key answers it
	r.leaving = r.leaving && key.Matches(k, keyQuit)
	if question != nil && key.Matches(k, question.OtherKey) {
		return question.Other()
	}
	if cmd, taken := r.pressAnywhere(k); taken {
		return cmd
	}
	front := r.panes[r.front]
	switch {
	case question != nil && key.Matches(k, keyYes):
		return question.Yes()
	case question != nil:
		return nil
	case r.overlay != nil:
		return r.pressOverlay(k)
	case r.onPane && front.Capturing():
		return front.Update(k)
	}
	if cmd, taken := r.pressShared(k); taken {
		return cmd
	}
	if r.onPane || !r.console.Scrolls() && (k.Type == tea.KeyPgUp || k.Type == tea.KeyPgDown) {
		return front.Update(k)
	}
	cmd, question := r.console.Press(k)
	r.question = cmp.Or(question, r.question) // quit asks its own
	return cmd
}

// pressOverlay passes on a letter that closes the overlay: without it, the rest is another command.
func (r *root) pressOverlay(k tea.KeyMsg) tea.Cmd {
	cmd := r.overlay.Press(k)
	if !r.overlay.Closed() || r.onPane || k.Type != tea.KeyRunes || key.Matches(k, keyHelp) {
		return cmd
	}
	r.overlay = nil
	return tea.Batch(cmd, r.press(k))
}

func (r *root) pressAnywhere(k tea.KeyMsg) (cmd tea.Cmd, taken bool) {
	switch {
	case key.Matches(k, keyStop):
		cmd = r.env.Do("stop")
	case key.Matches(k, keyForbid) && r.env.Status.TransmitForbidden:
		cmd = r.env.DoQuietly("xmitok on")
	case key.Matches(k, keyForbid):
		cmd = r.env.DoQuietly("xmitok off")
	case key.Matches(k, keyQuit):
		cmd = r.quit(true)
	case key.Matches(k, keySave):
		cmd = r.env.Do("save")
	case key.Matches(k, keyWhole):
		r.wholeConsole = !r.wholeConsole || r.onPane
		r.onPane, r.overlay = false, nil
	case key.Matches(k, keyRedraw):
		cmd = tea.ClearScreen
	case key.Matches(k, keyCopy):
		cmd = r.copyText()
	case key.Matches(k, keyTabs):
		r.console.NextTab()
		r.onPane, r.overlay = false, nil
	default:
		return nil, false
	}
	return cmd, true
}

// pressShared handles the root's keys that the prompt would otherwise take as text. Of these,
// only tab and the colon move the keyboard.
func (r *root) pressShared(k tea.KeyMsg) (cmd tea.Cmd, taken bool) {
	idle := r.onPane || r.console.AtEmptyCommandLine()
	switch {
	case key.Matches(k, keyFocus) && (idle || !r.console.Completes() || k.Type == tea.KeyShiftTab):
		r.onPane = !r.onPane
	case !idle:
		return nil, false
	case key.Matches(k, keyHelp):
		r.overlay = r.newHelp()
	case key.Matches(k, keyAlarm):
		cmd = r.acknowledge()
	case key.Matches(k, keyGain) && k.String() == "-":
		cmd = r.env.DoQuietly("gain down")
	case key.Matches(k, keyGain):
		cmd = r.env.DoQuietly("gain up")
	case key.Matches(k, r.keyPane()):
		r.bringToFront(int(k.Runes[0] - '1'))
		r.wholeConsole = r.wholeConsole && r.onPane
	case key.Matches(k, keyOnePane):
		r.onePane = !r.onePane && r.roomFor().boxes() > 1
	case key.Matches(k, keyNextPane) && !r.panning():
		r.stepPane(k.Type == tea.KeyRight)
	default:
		return nil, r.onPane && r.pressInPane(k)
	}
	return cmd, true
}

// pressInPane handles the root's keys that are letters, and so work only in a pane.
func (r *root) pressInPane(k tea.KeyMsg) (taken bool) {
	switch {
	case key.Matches(k, keyPort):
		r.env.Port = r.env.Port%max(1, len(r.env.Status.Ports)) + 1
	case key.Matches(k, keyMode):
		r.overlay = newModePicker(r.env)
	case key.Matches(k, keyPrompt):
		r.console.Propose("")
		r.onPane = false
	default:
		return false
	}
	return true
}

// panning reports that the pane with the keyboard has its own use for left and right.
func (r *root) panning() bool {
	_, pans := r.panes[r.front].Pane.(pane.Panner)
	return pans && r.onPane
}

func (r *root) stepPane(forward bool) {
	step := len(r.panes) - 1
	if forward {
		step = 1
	}
	r.bringToFront((r.front + step) % len(r.panes))
}

// hints lists the keys for the bottom line, the most useful first.
func (r *root) hints() []binding {
	front := r.panes[r.front]
	var news []binding // keys that something has just made useful
	if r.console.HasUnreadTab() {
		news = append(news, keyTabs)
	}
	if len(r.env.Status.Unsaved) > 0 {
		news = append(news, keySave)
	}
	if r.roomFor().boxes() > 1 && (r.onPane || r.console.AtEmptyCommandLine()) {
		news = append(news, keyOnePane)
	}
	switch {
	case r.question != nil:
		return []binding{keyYes, keyNo, r.question.OtherKey}
	case r.overlay != nil:
		return r.overlay.Keys()
	case r.onPane && front.Capturing():
		return front.Keys()
	case r.onPane:
		return slices.Concat([]binding{keyHelp}, front.Keys(), news, []binding{keyFocus, keyCopy, keyMode, keyPort, keyGain})
	case r.console.AtEmptyCommandLine():
		return slices.Concat(r.console.Keys(), news, []binding{keyFocus, keyHelp, keyGain, r.keyLeave(), r.keyPane()})
	case r.console.Completes():
		return append(r.console.Keys(), r.keyLeave())
	}
	keys := r.console.Keys() // of a line that goes on the air; the way back to cmd: stays first
	return slices.Concat(keys[:1], news, []binding{keyWhole}, keys[1:], []binding{r.keyLeave()})
}
