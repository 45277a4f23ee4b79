// Package tune is the Tune pane: what the receiver hears and what to turn, each station's signal,
// test transmissions, and the last minutes of audio. Of the screen it imports only pane, theme and
// braille.
package tune

import (
	"fmt"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// A page is one of the pane's views.
type page interface {
	// press gets the keys that do not turn pages.
	press(tea.KeyMsg) tea.Cmd
	keys() []key.Binding
	view(width, height int) []string
}

type tab struct {
	page
	title string
	key   key.Binding
}

// radio is the port in use, as the pages share it.
type radio struct {
	*pane.Env
	mode     modem.Mode
	stations signalBook
}

type model struct {
	pane.Base
	radio    *radio
	port     int // that the pictures are of
	receive  *receivePage
	transmit *transmitPage
	rewind   *rewindPage
	tabs     []tab
	front    page
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return newModel(env) }

func newModel(env *pane.Env) *model {
	r := &radio{Env: env}
	m := &model{radio: r, receive: &receivePage{radio: r}, transmit: newTransmitPage(r), rewind: newRewindPage(r)}
	m.tabs = []tab{
		{m.receive, "Receive", pane.Key("r", "receive")},
		{&stationsPage{radio: r}, "Stations", pane.Key("s", "stations")},
		{m.transmit, "Transmit", pane.Key("t", "transmit")},
		{m.rewind, "Rewind", pane.Key("w", "rewind")},
	}
	m.front = m.receive
	m.followPort()
	return m
}

func (m *model) Title() string { return "Tune" }

func (m *model) Refresh() time.Duration {
	if m.front == m.receive || m.front == m.transmit {
		return scopeEvery
	}
	return time.Second
}

func (m *model) Keys() []key.Binding {
	return append(m.front.keys(), pane.Key("r/s/t/w", "page"))
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	m.followPort()
	switch msg := msg.(type) {
	case pane.Tick:
		return m.receive.tick(msg.Visible && m.front == m.receive)
	case station.Frame:
		m.radio.stations.add(msg)
		m.receive.heard(msg)
	case diagnosed:
		return m.receive.takeDiagnosis(msg)
	case cableAgreed:
		return m.transmit.test(true)
	case tested:
		return m.transmit.takeResult(msg)
	case decodedAgain:
		return m.rewind.takeFrames(msg)
	case tea.KeyMsg:
		for _, t := range m.tabs {
			if key.Matches(msg, t.key) {
				m.front = t.page
				return nil
			}
		}
		return m.front.press(msg)
	}
	return nil
}

// followPort starts the pictures afresh when the port in use, or its mode, has changed.
func (m *model) followPort() {
	if status := m.radio.PortStatus(); m.port != m.radio.Port || status.Mode != m.radio.mode.Name {
		m.port = m.radio.Port
		m.radio.mode, _ = modem.Lookup(status.Mode) // the settings have been validated
		m.receive.reset()
	}
}

func (m *model) View(width, height int) []string {
	const roomForStrip = 4
	m.followPort()
	if width < 2 || height < 1 {
		return nil
	}
	var lines []string
	if height >= roomForStrip {
		lines = append(lines, m.strip(width))
	}
	for _, line := range m.front.view(width-2, height-len(lines)) {
		lines = append(lines, " "+line)
	}
	return lines[:min(len(lines), height)]
}

// strip is the pages with their keys, and the port's counts.
func (m *model) strip(width int) string {
	var labels strings.Builder
	for _, t := range m.tabs {
		if t.page == m.front {
			labels.WriteString(theme.Title(" ▸ " + t.title + " "))
		} else {
			labels.WriteString(" " + t.key.Help().Key + " " + theme.Dim(t.title) + " ")
		}
	}
	status := m.radio.PortStatus()
	missed := fmt.Sprintf("%d missed ", status.Missed)
	if status.Recording != "" {
		missed += theme.Bad(" REC ")
	}
	for _, counts := range []string{fmt.Sprintf("%d decoded, ", status.Heard) + missed, missed} {
		if theme.Width(labels.String()+counts) < width {
			return theme.Spread(labels.String(), counts, width)
		}
	}
	return labels.String()
}
