// Package heard is the Heard pane: the stations and objects heard, as a list that can be sorted and searched.
// Of the screen it imports only pane, theme and sieve.
package heard

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25/aprs"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/sieve"
)

var (
	keyMove    = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown", "home", "end")
	keySort    = pane.Key("s", "sort", "s", "S")
	keyMessage = pane.Key("enter", "message")
	keyConnect = pane.Key("c", "connect")
	keyFilter  = pane.Key("/", "search")
	keyAll     = pane.Key("esc", "show all")
	keyMap     = pane.Key("r", "map")
	keyWatch   = pane.Key("w", "watch")
	keyName    = pane.Key("t", "name")
	keyNearest = pane.Key("n", "nearest")
	keyExport  = pane.Key("e", "export")
)

type model struct {
	pane.Base
	env *pane.Env

	rows    []row
	here    aprs.LatLon
	units   aprs.Units
	version int

	order    int // in orders
	reversed bool
	cursor   int
	moved    bool               // the operator has moved the cursor, so the list follows it
	hidden   bool               // the pane has been out of sight since the list was last arranged
	page     int                // rows that showed last
	top      int                // the first of them
	onLine   []control.HeardKey // under the headings, as last drawn

	columns  []column // as last drawn
	progress map[control.HeardKey]progress

	filter     sieve.Bar
	verdicts   map[*station.HeardStation]bool // of the filter, time apart
	judgedFrom aprs.LatLon
	arrangedAt time.Time
	shared     control.HeardKey // Env.Selected, when this pane last looked
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env, progress: map[control.HeardKey]progress{}} }

func (m *model) Title() string { return "Heard" }

func (m *model) Keys() []key.Binding {
	keys := []key.Binding{keyMove, keyFilter, keySort, keyMessage, keyMap, keyWatch, keyName, keyNearest, keyConnect, keyExport}
	switch {
	case m.filter.Typing():
		return m.filter.Keys()
	case m.filter.Text() != "":
		return append([]key.Binding{keyAll}, keys...)
	}
	return keys
}

func (m *model) Capturing() bool { return m.filter.Typing() }

func (m *model) Want(look *control.Look, drawing bool) {
	hasCourse := m.env.Config.Map.Course != "" || m.env.Status.Simulated || m.env.Map.Course != nil
	look.Heard, look.Map = look.Heard || drawing, look.Map || drawing && hasCourse
}

// follow takes the station's news. While the pane shows, the cursor stays on its station, so that a
// key acts on the one that the operator saw.
func (m *model) follow(tick pane.Tick) {
	m.units = m.env.Config.APRS.Units
	eventChanged := tick.Update != nil && (tick.Net != nil || tick.Map != nil || tick.Config != nil)
	if eventChanged {
		m.verdicts = nil
	}
	if tick.Update != nil && tick.Map != nil {
		clear(m.progress)
	}
	if !tick.Visible {
		m.hidden = true
		return
	}
	if m.hidden && !m.moved {
		m.rows, m.cursor = m.rows[:0], 0
	}
	aged := m.filter.Timed() && m.env.Now.Sub(m.arrangedAt).Abs() >= time.Second
	if m.env.HeardVersion != m.version || m.env.Status.Here != m.here || m.hidden || aged || eventChanged {
		m.version, m.here, m.hidden = m.env.HeardVersion, m.env.Status.Here, false
		m.arrange()
	}
	if m.env.Selected != m.shared {
		m.shared = m.env.Selected
		m.pointAt(m.shared)
	}
}

// pointAt moves the cursor to a station, if that is in the list.
func (m *model) pointAt(wanted control.HeardKey) {
	if at := slices.IndexFunc(m.rows, func(r row) bool { return control.KeyOf(r.HeardStation) == wanted }); at >= 0 {
		m.cursor, m.moved = at, true
	}
}

func (m *model) moveBy(step int) {
	m.cursor, m.moved = max(0, min(m.cursor+step, len(m.rows)-1)), true
	m.share()
}

// share tells the other panes which station the operator has chosen.
func (m *model) share() {
	if s := m.selected(); s != nil {
		m.env.Selected, m.shared = control.KeyOf(s), control.KeyOf(s)
	}
}

func (m *model) arrange() {
	selected := m.selected()
	m.rows = m.sorted(m.rows[:0], m.sifted())
	m.arrangedAt = m.env.Now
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
		if m.filter.Typing() && msg.Type != tea.KeyUp && msg.Type != tea.KeyDown {
			m.editFilter(msg)
			return nil
		}
		return m.press(msg)
	}
	return nil
}

// Point selects the station under a click, or sorts by the heading there.
func (m *model) Point(mouse pane.Mouse) {
	order := slices.Index(orderNames(), m.orderAt(mouse.X))
	switch {
	case mouse.Turn() != 0:
		m.moveBy(mouse.Turn())
	case mouse.Action != pane.Click || mouse.Y > len(m.onLine):
	case mouse.Y > 0:
		m.pointAt(m.onLine[mouse.Y-1])
		m.share()
	case order >= 0:
		m.sortBy(order, order == m.order && !m.reversed)
	}
}

// Copy returns the selected station's name, and its position as a map program takes it.
func (m *model) Copy() string {
	switch s := m.selected(); {
	case s == nil:
		return ""
	case s.Report == nil:
		return s.Name
	default:
		return fmt.Sprintf("%s %.5f, %.5f", s.Name, s.Report.Position.Lat, s.Report.Position.Lon)
	}
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyMove):
		m.moveBy(pane.Step(k, m.page))
		m.moved = k.String() != "home"
	case key.Matches(k, keySort) && k.String() == "S":
		m.sortBy(m.order, !m.reversed)
	case key.Matches(k, keySort):
		next := (m.order + 1) % len(orders)
		for !m.applies(orders[next].name) {
			next++
		}
		m.sortBy(next, false)
	case key.Matches(k, keyFilter):
		m.filter.Open()
	case key.Matches(k, keyAll):
		m.filter.Set("", m.env)
		m.arrange()
	case key.Matches(k, keyExport):
		return pane.Propose("export " + m.env.Now.UTC().Format("heard-20060102-150405.csv"))
	case m.selected() == nil:
	case key.Matches(k, keyMap):
		m.share()
		return m.env.Ask(pane.Order{Request: control.Request{Command: m.env.Command("map")}, Manner: pane.Typed})
	case key.Matches(k, keyNearest):
		return m.env.Do("nearest " + m.selected().Name)
	case key.Matches(k, keyWatch, keyName) && m.selected().Owner != "":
		return pane.Fail(errors.New("that is an object: select a station"))
	case key.Matches(k, keyWatch) && m.watched(m.rows[m.cursor]):
		return m.env.Do("unwatch " + m.selected().Name)
	case key.Matches(k, keyWatch):
		return m.env.Do("watch " + m.selected().Name)
	case key.Matches(k, keyName):
		return pane.Propose("tactical " + m.selected().Name + " ")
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
