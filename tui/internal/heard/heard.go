// Package heard is the Heard pane: the stations and objects heard, as a list and on a radar plot.
// Of the screen it imports only pane, theme and braille.
package heard

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25/aprs"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

var (
	keyMove    = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown", "home", "end")
	keySort    = pane.Key("s", "sort", "s", "S")
	keyMessage = pane.Key("enter", "message")
	keyConnect = pane.Key("c", "connect")
	keyRadar   = pane.Key("r", "radar")
	keyZoom    = pane.Key("z/Z", "zoom", "z", "Z")
	keyExport  = pane.Key("e", "export")
)

type model struct {
	pane.Base
	env *pane.Env

	rows    []row
	here    aprs.LatLon
	units   aprs.Units
	version int

	order     int // in orders
	reversed  bool
	cursor    int
	moved     bool // the operator has moved the cursor, so the list follows it
	hidden    bool // the pane has been out of sight since the list was last arranged
	page      int  // rows that showed last
	radarOnly bool
	zoom      int // steps from the range that fits the stations
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env} }

func (m *model) Title() string { return "Heard" }

func (m *model) Keys() []key.Binding {
	return []key.Binding{keyMove, keySort, keyMessage, keyConnect, keyRadar, keyZoom, keyExport}
}

func (m *model) Want(look *control.Look, drawing bool) { look.Heard = look.Heard || drawing }

// follow takes the station's news. While the pane shows, the cursor stays on its station, so that a
// key acts on the one that the operator saw.
func (m *model) follow(tick pane.Tick) {
	m.units = m.env.Config.APRS.Units
	if !tick.Visible {
		m.hidden = true
		return
	}
	if m.hidden && !m.moved {
		m.rows, m.cursor = m.rows[:0], 0
	}
	if m.env.HeardVersion != m.version || m.env.Status.Here != m.here || m.hidden {
		m.version, m.here, m.hidden = m.env.HeardVersion, m.env.Status.Here, false
		m.arrange()
	}
}

func (m *model) arrange() {
	selected := m.selected()
	m.rows = sorted(m.rows[:0], m.env.Heard, m.here, orders[m.order], m.reversed)
	at := slices.IndexFunc(m.rows, func(r row) bool {
		return selected != nil && r.Name == selected.Name && (r.Owner == "") == (selected.Owner == "")
	})
	if at >= 0 {
		m.cursor = at
	}
	m.cursor = max(0, min(m.cursor, len(m.rows)-1))
}

func (m *model) selected() *station.HeardStation {
	if m.cursor >= len(m.rows) {
		return nil
	}
	return m.rows[m.cursor].HeardStation
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Tick:
		m.follow(msg)
	case pane.Answered:
		if msg.Brings(control.TopicHeard) {
			return pane.Show(m)
		}
	case tea.KeyMsg:
		return m.press(msg)
	}
	return nil
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyMove):
		page := max(1, m.page)
		step := map[string]int{"up": -1, "down": 1, "pgup": -page, "pgdown": page, "home": -len(m.rows), "end": len(m.rows)}[k.String()]
		m.cursor, m.moved = max(0, min(m.cursor+step, len(m.rows)-1)), k.String() != "home"
	case key.Matches(k, keySort) && k.String() == "S":
		m.sortBy(m.order, !m.reversed)
	case key.Matches(k, keySort):
		m.sortBy((m.order+1)%len(orders), false)
	case key.Matches(k, keyRadar):
		m.radarOnly = !m.radarOnly
	case key.Matches(k, keyZoom) && k.String() == "z":
		m.zoom = max(m.zoom-1, -len(ranges))
	case key.Matches(k, keyZoom):
		m.zoom = min(m.zoom+1, len(ranges))
	case key.Matches(k, keyExport):
		return pane.Propose("export " + m.env.Now.UTC().Format("heard-20060102-150405.csv"))
	case m.selected() == nil:
	case key.Matches(k, keyMessage):
		return pane.Propose("msg " + operator(m.selected()) + " ")
	case key.Matches(k, keyConnect):
		return m.env.ProposeConnect(operator(m.selected()), m.selected().Via, m.selected().Port)
	}
	return nil
}

// operator is who to address: the station itself, or for an object the one that reports it.
func operator(s *station.HeardStation) string { return cmp.Or(s.Owner, s.Name) }

func (m *model) sortBy(order int, reversed bool) {
	m.order, m.reversed, m.moved = order, reversed, false
	m.arrange()
	m.cursor = 0
}

func (m *model) Commands() []pane.Command {
	usage := control.Usage{Name: "heard", Aliases: []string{"mh", "mheard"}, Args: "[ORDER]", Help: "show the stations heard"}
	return []pane.Command{{Usage: usage, Words: orderNames(), Run: m.show}}
}

func (m *model) show(args string) tea.Cmd {
	if args != "" {
		order := slices.Index(orderNames(), strings.ToLower(args))
		if order < 0 {
			return pane.Fail(fmt.Errorf("the list cannot be sorted by %q: use %s", args, strings.Join(orderNames(), ", ")))
		}
		m.sortBy(order, false)
	}
	return pane.Show(m)
}
