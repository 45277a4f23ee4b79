// Package beacon is the Beacon pane: what the station sends by itself, when, and who repeats it.
// Of the screen it imports only pane and theme.
package beacon

import (
	"errors"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

var (
	keyNow      = pane.Key("b", "beacon now")
	keySwitch   = pane.Key("o", "on/off")
	keySymbol   = pane.Key("s", "symbol")
	keyComment  = pane.Key("c", "comment")
	keyInterval = pane.Key("i", "interval")
	keyPosition = pane.Key("w", "where")
	keyScroll   = pane.Key("↑/↓", "scroll", "up", "down", "pgup", "pgdown")
)

type model struct {
	pane.Base
	env    *pane.Env
	picker *picker // nil unless it is open
	scroll int
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env} }

func (m *model) Want(look *control.Look, drawing bool) { look.Beacons = look.Beacons || drawing }

func (m *model) Title() string { return "Beacon" }

func (m *model) Capturing() bool { return m.picker != nil }

func (m *model) Keys() []key.Binding {
	if m.picker != nil {
		return []key.Binding{keyPick, keyClose, keyBrowse}
	}
	return []key.Binding{keyNow, keySwitch, keySymbol, keyComment, keyInterval, keyPosition, keyScroll}
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Answered:
		if msg.Brings(control.TopicBeacons) {
			return pane.Show(m)
		}
	case tea.KeyMsg:
		return m.press(msg)
	}
	return nil
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	settings := m.env.Config.APRS.Beacon
	switch {
	case m.picker != nil:
		return m.pressPicker(k)
	case key.Matches(k, keyNow):
		if beacons := m.env.Beacons.Beacons; len(beacons) > 0 && beacons[0].Problem != "" {
			return pane.Fail(errors.New(beacons[0].Problem))
		}
		m.scroll = 0 // the packet is at the top
		return m.env.Confirm("Transmit this position now?", "beacon now")
	case key.Matches(k, keySwitch) && settings.Enabled:
		return m.env.Do("beacon off")
	case key.Matches(k, keySwitch):
		m.scroll = 0
		return m.env.Confirm("Switch the beacon on?", "beacon on")
	case key.Matches(k, keySymbol):
		m.picker = newPicker(m.env.Beacons.Symbol)
	case key.Matches(k, keyComment):
		return pane.Propose("beacon comment " + settings.Comment)
	case key.Matches(k, keyInterval):
		return pane.Propose("beacon every ")
	case key.Matches(k, keyPosition):
		return pane.Propose("position ")
	case key.Matches(k, keyScroll):
		const page = 5
		m.scroll = max(0, m.scroll+pane.Step(k, page))
	}
	return nil
}

func (m *model) pressPicker(k tea.KeyMsg) tea.Cmd {
	switch symbol, found := m.picker.choice(); {
	case key.Matches(k, keyClose):
		m.picker = nil
	case key.Matches(k, keyPick) && found:
		m.picker = nil
		return m.env.Do("symbol " + symbol.String())
	default:
		m.picker.press(k)
	}
	return nil
}
