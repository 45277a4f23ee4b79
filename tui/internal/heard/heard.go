// Package heard is the Heard pane: the stations and objects heard, as a list and on a radar plot.
// Of the screen it imports only pane, theme and braille.
package heard

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// reloadEvery bounds the sorting that a busy channel can cause.
const reloadEvery = 500 * time.Millisecond

// source is what the pane needs of station.APRS.
type source interface {
	Status() station.APRSStatus
	Heard() []*station.HeardStation
	Here() aprs.LatLon
	ExportHeard(path string) (int, error)
}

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
	env    *pane.Env
	aprs   source
	config pane.Settings

	rows     []row
	here     aprs.LatLon
	units    aprs.Units
	version  int
	loadedAt time.Time

	order     int // in orders
	reversed  bool
	cursor    int
	anchored  bool // the cursor stays with its station, and not at the top
	page      int  // rows that showed last
	radarOnly bool
	zoom      int // steps from the range that fits the stations
}

// New returns the pane.
func New(env *pane.Env) pane.Pane {
	return &model{env: env, aprs: env.Station.APRS(), config: env.Station}
}

func (m *model) Title() string { return "Heard" }

func (m *model) Keys() []key.Binding {
	return []key.Binding{keyMove, keySort, keyMessage, keyConnect, keyRadar, keyZoom, keyExport}
}

// reload takes the station's news, if there is any and the last look was not just now.
func (m *model) reload() {
	m.units = m.config.Config().APRS.Units
	version, here := m.aprs.Status().HeardVersion, m.aprs.Here()
	if version == m.version && here == m.here || m.env.Now.Sub(m.loadedAt).Abs() < reloadEvery {
		return
	}
	m.version, m.here, m.loadedAt = version, here, m.env.Now
	m.arrange()
}

func (m *model) arrange() {
	selected := m.selected()
	m.rows = sorted(m.rows[:0], m.aprs.Heard(), m.here, orders[m.order], m.reversed)
	if !m.anchored || selected == nil {
		m.cursor = 0
	} else if at := slices.IndexFunc(m.rows, func(r row) bool {
		return r.Name == selected.Name && (r.Owner == "") == (selected.Owner == "")
	}); at >= 0 {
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
	k, pressed := msg.(tea.KeyMsg)
	switch {
	case !pressed:
	case key.Matches(k, keyMove):
		page := max(1, m.page)
		step := map[string]int{"up": -1, "down": 1, "pgup": -page, "pgdown": page, "home": -len(m.rows), "end": len(m.rows)}[k.String()]
		m.cursor, m.anchored = max(0, min(m.cursor+step, len(m.rows)-1)), k.String() != "home"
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
	m.order, m.reversed, m.anchored = order, reversed, false
	m.arrange()
}

func (m *model) Commands() []pane.Command {
	return []pane.Command{
		{
			Name: "heard", Aliases: []string{"mh", "mheard"}, Args: "[ORDER]", Help: "show the stations heard",
			Complete: func([]string) []string { return orderNames() }, Run: m.show,
		},
		{Name: "export", Args: "FILE", Help: "save the heard list as .csv, .gpx or .geojson", Run: m.export},
		{
			Name: "units", Args: "[SYSTEM]", Help: "metric, imperial or nautical",
			Complete: func([]string) []string { return []string{"metric", "imperial", "nautical"} }, Run: m.setUnits,
		},
	}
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

func (m *model) export(path string) tea.Cmd {
	path = pane.Path(path)
	return func() tea.Msg {
		count, err := m.aprs.ExportHeard(path)
		if whole, err := filepath.Abs(path); err == nil {
			path = whole
		}
		return pane.Outcome(fmt.Sprintf("Wrote %s to %s", theme.Count(count, "station"), path), err)
	}
}

func (m *model) setUnits(args string) tea.Cmd {
	units := m.config.Config().APRS.Units
	var err error
	if args != "" {
		if err = units.UnmarshalText([]byte(args)); err == nil {
			err = m.config.Adjust(func(c *config.Config) { c.APRS.Units = units })
		}
	}
	return pane.Report("units "+units.String(), err)
}
