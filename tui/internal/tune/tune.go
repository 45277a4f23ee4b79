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
	"markspace/station/control"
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

// inUse is the port in use, as the pages share it.
type inUse struct {
	*pane.Env
	mode     modem.Mode
	stations signalBook
}

type model struct {
	pane.Base
	inUse    *inUse
	port     int // that the pictures are of
	receive  *receivePage
	band     *bandPage
	transmit *transmitPage
	rewind   *rewindPage
	tabs     []tab
	front    page
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return newModel(env) }

func newModel(env *pane.Env) *model {
	r := &inUse{Env: env}
	m := &model{inUse: r, receive: &receivePage{inUse: r}, transmit: newTransmitPage(r), rewind: newRewindPage(r)}
	m.band = &bandPage{inUse: r, advice: m.receive.adviceLines}
	m.tabs = []tab{
		{m.receive, "Receive", pane.Key("r", "receive")},
		{&stationsPage{inUse: r}, "Stations", pane.Key("s", "stations")},
		{m.transmit, "Transmit", pane.Key("t", "transmit")},
		{m.rewind, "Rewind", pane.Key("w", "rewind")},
		{m.band, "Band", pane.Key("b", "band")},
	}
	m.front = m.receive
	m.followPort()
	return m
}

// pages leaves out the band, which is last, unless the port has one.
func (m *model) pages() []tab {
	if m.inUse.PortStatus().SDR {
		return m.tabs
	}
	return m.tabs[:len(m.tabs)-1]
}

func (m *model) Title() string { return "Tune" }

func (m *model) Refresh() time.Duration {
	if m.front == m.receive || m.front == m.transmit || m.front == m.band {
		return scopeEvery
	}
	return time.Second
}

func (m *model) Want(look *control.Look, drawing bool) {
	if status := m.inUse.PortStatus(); drawing && (m.front == m.receive || m.front == m.band) && status.Rate != 0 {
		look.Scope = status.Number
	}
}

func (m *model) Keys() []key.Binding {
	var keys []string
	for _, t := range m.pages() {
		keys = append(keys, t.key.Help().Key)
	}
	return append(m.front.keys(), pane.Key(strings.Join(keys, "/"), "page"))
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	m.followPort()
	switch msg := msg.(type) {
	case pane.Tick:
		m.band.tick(msg.Scope)
		return m.receive.tick(msg.Scope)
	case station.Frame:
		m.inUse.stations.add(msg)
		m.receive.heard(msg)
	case pane.Answered:
		return m.takeAnswer(msg)
	case tea.KeyMsg:
		for _, t := range m.pages() {
			if key.Matches(msg, t.key) {
				m.front = t.page
				return nil
			}
		}
		return m.front.press(msg)
	}
	return nil
}

func (m *model) takeAnswer(a pane.Answered) tea.Cmd {
	switch a.Name() {
	case "diagnose":
		m.receive.takeDiagnosis(a)
	case "selftest":
		m.transmit.result = a.Text
	case "redecode":
		m.rewind.frames, m.rewind.summary, m.rewind.scroll = a.Frames, a.Text, 0
	}
	switch {
	case a.Brings(control.TopicTone):
		m.front = m.transmit
		m.transmit.pointAt(a.Subject)
	case a.Brings(control.TopicRewind):
		m.front = m.rewind
	default:
		return nil
	}
	return pane.Show(m)
}

// followPort starts the pictures afresh when the port in use, or its mode, has changed.
func (m *model) followPort() {
	if status := m.inUse.PortStatus(); m.port != m.inUse.Port || status.Mode != m.inUse.mode.Name {
		m.port = m.inUse.Port
		m.inUse.mode, _ = modem.Lookup(status.Mode) // the settings have been validated
		m.receive.reset()
		m.band.reset()
	}
	if m.front == m.band && !m.inUse.PortStatus().SDR {
		m.front = m.receive
	}
	m.inUse.followCentre()
}

func (m *model) View(width, height int) []string {
	const roomForStrip = 4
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
	for _, t := range m.pages() {
		if t.page == m.front {
			labels.WriteString(theme.Title(" ▸ " + t.title + " "))
		} else {
			labels.WriteString(" " + t.key.Help().Key + " " + theme.Dim(t.title) + " ")
		}
	}
	status := m.inUse.PortStatus()
	missed := fmt.Sprintf("%d missed ", status.Missed)
	if status.Recording != "" {
		missed += theme.Bad(" REC ")
	}
	longestFirst := []string{fmt.Sprintf("%d decoded, ", status.Heard) + missed, missed}
	if m.inUse.mode.SSB && status.Recording == "" {
		centre := m.inUse.centreWords() + " "
		longestFirst = []string{centre + " " + longestFirst[0], centre + " " + missed, centre, missed}
	}
	for _, counts := range longestFirst {
		if theme.Width(labels.String()+counts) < width {
			return theme.Spread(labels.String(), counts, width)
		}
	}
	return labels.String()
}
