// Package chart is the Map pane: the stations on a map of braille dots, or of ASCII.
// Of the screen it imports only pane, theme and braille.
package chart

import (
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25/aprs"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// aiming is what decides the view.
type aiming uint8

const (
	fitting   aiming = iota // it holds what matters, until the operator moves it
	following               // a station stays in the middle
	byHand
)

// scope is what a fitted view holds.
type scope uint8

const (
	nearby scope = iota // the course or overlays, or else nine stations in ten
	everything
)

// closestFitKm is the least height of a fitted view.
const closestFitKm = 1

type model struct {
	pane.Base
	env *pane.Env

	view     view
	cursor   point
	aiming   aiming
	scope    scope
	followed control.HeardKey
	selected control.HeardKey // Env's, when we last looked
	sought   string           // a name or a position to go to when the map next shows
	pinned   bool             // the cursor is on the selected station, and moves with it
	grabbed  cell             // where the mouse was

	trailsShown trails
	detail      int         // in details
	naming      *pane.Field // nil unless a new object's name is being typed

	markers  []marker
	gathered gathered
	trails   map[control.HeardKey]shape
	files    *sheet
	streets  streets
	progress progress
	canvas   canvas
}

// gathered is what the markers were made from. Its zero value matches no snapshot.
type gathered struct {
	valid        bool
	heardVersion int
	here         aprs.LatLon
}

// New returns the pane.
func New(env *pane.Env) pane.Pane {
	return &model{
		env: env, view: view{centre: point{0.5, 0.5}, scale: leastScale}, trails: map[control.HeardKey]shape{}, files: &sheet{},
		streets: streets{env: env}, canvas: canvas{ascii: !theme.Unicode()},
	}
}

func (m *model) Title() string { return "Map" }

func (m *model) Want(look *control.Look, drawing bool) {
	// The list must be fresh when the answer to a command that names a station comes.
	if drawing || m.env.Running("map") || m.env.Running("where") {
		look.Heard, look.Map = true, true
	}
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Tick:
		return m.follow(msg)
	case pane.Answered:
		if msg.Manner == pane.Typed && msg.Error == "" && (msg.Topic == control.TopicMap || msg.Name() == "where") {
			m.sought = msg.Subject
		}
		if msg.Brings(control.TopicMap) {
			return pane.Show(m)
		}
	case tea.KeyMsg:
		return m.press(msg)
	}
	return nil
}

func (m *model) follow(tick pane.Tick) tea.Cmd {
	if tick.Config != nil || tick.Net != nil {
		m.gathered = gathered{}
	}
	if tick.Map != nil {
		m.takeFiles()
	}
	m.followTrails(tick.Trails)
	if !tick.Visible || m.view.rows == 0 {
		return nil
	}
	m.catchUp()
	m.aim()
	if details[m.detail].inked == 0 {
		return nil
	}
	return m.streets.fetch(m.view)
}

// takeFiles shows a new course or overlay whole.
func (m *model) takeFiles() {
	was := m.files.bounds(course, overlay, waypoint)
	m.files, m.progress = sheetOfFiles(m.env.Map), progress{}
	m.streets.forget()
	if now := m.files.bounds(course, overlay, waypoint); now != was && !now.empty() {
		m.aiming, m.scope = fitting, nearby
	}
}

// catchUp takes the news of the list, of a selection made elsewhere, and of a command.
func (m *model) catchUp() {
	if now := (gathered{true, m.env.HeardVersion, m.env.Status.Here}); now != m.gathered {
		m.gathered = now
		m.gather()
	}
	if m.sought != "" {
		m.goTo(m.sought)
		m.sought = ""
	}
	if m.env.Selected != m.selected {
		m.selected, m.pinned = m.env.Selected, true
		if k := m.find(m.selected); k != nil && m.aiming == byHand {
			m.bringIntoView(k.at)
		}
	}
}

// goTo takes a name, or else a position.
func (m *model) goTo(subject string) {
	m.aim()
	named := slices.IndexFunc(m.markers, func(k marker) bool { return strings.EqualFold(k.key.Name, subject) })
	place, err := aprs.ParseLatLon(subject)
	switch {
	case named >= 0:
		m.choose(&m.markers[named])
	case err == nil:
		m.cursor, m.pinned = project(place), false
	default:
		return
	}
	m.aiming = byHand
	m.bringIntoView(m.cursor)
}

func (m *model) choose(k *marker) {
	m.env.Selected, m.selected, m.cursor, m.pinned = k.key, k.key, k.at, true
}

// bringIntoView puts a place in the middle, unless it shows already.
func (m *model) bringIntoView(p point) {
	if _, shows := m.view.cellOf(p); !shows {
		m.view.centre = p
	}
	m.view.reveal(p)
}

// aim settles the view and the cursor.
func (m *model) aim() {
	if k := m.find(m.followed); m.aiming == following && k != nil {
		m.view.centre = k.at
	} else if m.aiming == fitting {
		m.fit()
	}
	top, bottom := project(aprs.LatLon{Lat: 90}).y, project(aprs.LatLon{Lat: -90}).y
	m.view.centre = point{m.view.centre.x - math.Floor(m.view.centre.x), max(top, min(m.view.centre.y, bottom))}
	if k := m.find(m.env.Selected); m.pinned && k != nil {
		m.cursor = k.at
	}
	m.cursor.y = max(top, min(m.cursor.y, bottom))
	if _, shows := m.view.cellOf(m.cursor); !shows {
		m.cursor = m.view.centre
	}
}

func (m *model) fit() {
	held := m.files.bounds(course, overlay, waypoint)
	switch {
	case m.scope == everything:
		for i := range m.markers {
			held = held.join(m.markers[i].at.box())
		}
	case held.empty():
		held = m.mostStations()
	}
	if tiles := m.env.Map.Tiles; held.empty() && tiles != nil {
		southWest, northEast := project(tiles.SouthWest), project(tiles.NorthEast)
		held = box{southWest.x, northEast.y, northEast.x, southWest.y}
	}
	if held.empty() {
		held = box{0, 0.2, 1, 0.7} // the peopled world
	}
	m.view.fit(held, closestFitKm)
	if !m.pinned {
		m.cursor = m.view.centre
	}
}

// mostStations holds the nine in ten that are nearest to the first, which is this station if it has a
// position. One tracker with a bad fix is then no reason to show a continent.
func (m *model) mostStations() box {
	if len(m.markers) == 0 {
		return noBox
	}
	first := m.markers[0].at
	away := func(k *marker) float64 {
		at := k.at.beside(first)
		return max(math.Abs(at.x-first.x), math.Abs(at.y-first.y))
	}
	distances := make([]float64, len(m.markers))
	for i := range m.markers {
		distances[i] = away(&m.markers[i])
	}
	slices.Sort(distances)
	const slack = 2 // those not much further than the nine are no strays
	held, farthest := noBox, slack*distances[len(distances)*9/10]
	for i := range m.markers {
		if k := &m.markers[i]; away(k) <= farthest {
			held = held.join(k.at.box())
		}
	}
	return held
}
