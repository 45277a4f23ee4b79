// Package beacon is the Beacon pane: what the station sends by itself, when, and who repeats it.
// Of the screen it imports only pane and theme.
package beacon

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
)

// source is what the pane needs of station.APRS.
type source interface {
	Status() station.APRSStatus
	Beacons() station.BeaconStatus
	SendBeacon() error
	Here() aprs.LatLon
}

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
	aprs   source
	config pane.Settings
	picker *picker // nil unless it is open
	scroll int
}

// New returns the pane.
func New(env *pane.Env) pane.Pane {
	return &model{env: env, aprs: env.Station.APRS(), config: env.Station}
}

func (m *model) Title() string { return "Beacon" }

func (m *model) Capturing() bool { return m.picker != nil }

func (m *model) Keys() []key.Binding {
	if m.picker != nil {
		return []key.Binding{keyPick, keyClose, keyBrowse}
	}
	return []key.Binding{keyNow, keySwitch, keySymbol, keyComment, keyInterval, keyPosition, keyScroll}
}

func (m *model) settings() config.APRS { return m.config.Config().APRS }

func (m *model) Update(msg tea.Msg) tea.Cmd {
	k, pressed := msg.(tea.KeyMsg)
	switch {
	case !pressed:
	case m.picker != nil:
		return m.pressPicker(k)
	case key.Matches(k, keyNow):
		if problem := m.aprs.Beacons().Beacons[0].Problem; problem != nil {
			return pane.Fail(problem)
		}
		m.scroll = 0 // the packet is at the top
		return pane.Confirm("Transmit this position now?", m.sendNow)
	case key.Matches(k, keySwitch) && m.settings().Beacon.Enabled:
		return m.beacon("off")
	case key.Matches(k, keySwitch):
		m.scroll = 0
		return pane.Confirm("Switch the beacon on?", func() tea.Msg { return m.beacon("on")() })
	case key.Matches(k, keySymbol):
		m.picker = newPicker(m.aprs.Beacons().Symbol)
	case key.Matches(k, keyComment):
		return pane.Propose("beacon comment " + m.settings().Beacon.Comment)
	case key.Matches(k, keyInterval):
		return pane.Propose("beacon every ")
	case key.Matches(k, keyPosition):
		return pane.Propose("position ")
	case key.Matches(k, keyScroll):
		const page = 5
		m.scroll = max(0, m.scroll+map[string]int{"up": -1, "down": 1, "pgup": -page, "pgdown": page}[k.String()])
	}
	return nil
}

func (m *model) sendNow() tea.Msg {
	return pane.Outcome("The beacon is on its way.", m.aprs.SendBeacon())
}

func (m *model) pressPicker(k tea.KeyMsg) tea.Cmd {
	switch symbol, found := m.picker.choice(); {
	case key.Matches(k, keyClose):
		m.picker = nil
	case key.Matches(k, keyPick) && found:
		m.picker = nil
		return m.symbol(symbol.String())
	default:
		m.picker.press(k)
	}
	return nil
}

// adjust changes the settings unless reading the arguments has failed, and then says how they stand.
func (m *model) adjust(err error, change func(*config.APRS), describe func(config.APRS) string) tea.Cmd {
	if err == nil && change != nil {
		err = m.config.Adjust(func(c *config.Config) { change(&c.APRS) })
	}
	if err != nil {
		return pane.Fail(err)
	}
	return pane.Say(describe(m.settings()))
}

// setting is a command that shows a setting, after changing it if there are arguments.
func setting[T any](m *model, args string, parse func(string) (T, error), set func(*config.APRS, T), describe func(config.APRS) string) tea.Cmd {
	if args == "" {
		return m.adjust(nil, nil, describe)
	}
	value, err := parse(args)
	return m.adjust(err, func(a *config.APRS) { set(a, value) }, describe)
}

// isNone reports whether an argument asks to clear a setting. A TNC takes % for that.
func isNone(text string) bool {
	return strings.EqualFold(text, "none") || strings.EqualFold(text, "off") || text == "%"
}

func parseText(text string) (string, error) {
	if isNone(text) {
		return "", nil
	}
	return text, nil
}

func orNone(text string) string {
	if text == "" {
		return "none"
	}
	return text
}

func describeSymbol(s aprs.Symbol) string { return fmt.Sprintf("%s  %s", s, s.Name()) }
