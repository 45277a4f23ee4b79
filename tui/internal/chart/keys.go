package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

var (
	keyCursor = pane.Key("←↑↓→", "cursor", "left", "up", "down", "right")
	keyPan    = pane.Key("H/J/K/L", "pan", "H", "J", "K", "L", "shift+left", "shift+down", "shift+up", "shift+right")
	keyZoom   = pane.Key("z/Z", "zoom", "z", "Z", "pgup", "pgdown")
	keyFit    = pane.Key("a", "fit all")
	keyNext   = pane.Key("n/N", "next station", "n", "N")
	keySelect = pane.Key("enter", "select")
	keyFollow = pane.Key("f", "follow")
	keyFind   = pane.Key("/", "find")
	keyObject = pane.Key("o", "new object")
	keyMove   = pane.Key("v", "move object")
	keyHome   = pane.Key("home", "this station")
	keyTrails = pane.Key("t", "trails")
	keyDetail = pane.Key("d", "detail")

	keyPlace  = pane.Key("enter", "place")
	keyCancel = pane.Key("esc", "cancel")
)

var directions = map[string]point{
	"left": {-1, 0}, "right": {1, 0}, "up": {0, -1}, "down": {0, 1},
	"H": {-1, 0}, "L": {1, 0}, "K": {0, -1}, "J": {0, 1},
}

func (m *model) Keys() []key.Binding {
	if m.naming != nil {
		return []key.Binding{keyPlace, keyCancel}
	}
	if m.env.Selected.Object {
		return []key.Binding{keyZoom, keyMove, keyFit, keyNext, keyFollow, keyObject, keyFind, keyCursor, keyPan, keySelect, keyHome, keyTrails, keyDetail}
	}
	return []key.Binding{keyZoom, keyFit, keyNext, keyFollow, keyObject, keyFind, keyCursor, keyPan, keySelect, keyMove, keyHome, keyTrails, keyDetail}
}

func (m *model) Capturing() bool { return m.naming != nil }

// Pans asks the root for left and right.
func (m *model) Pans() {}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	if m.naming != nil {
		return m.pressNaming(k)
	}
	if m.view.rows == 0 { // it has yet to be drawn
		return nil
	}
	m.catchUp()
	m.aim()
	direction := directions[strings.TrimPrefix(k.String(), "shift+")]
	switch {
	case key.Matches(k, keyCursor):
		m.moveCursor(point{direction.x * dotsAcross, direction.y * dotsDown})
		m.view.reveal(m.cursor)
	case key.Matches(k, keyPan):
		m.pan(point{direction.x * float64(max(1, m.view.columns/4)*dotsAcross), direction.y * float64(max(1, m.view.rows/4)*dotsDown)})
	case key.Matches(k, keyZoom):
		m.zoom(m.cursor, k.String() == "z" || k.String() == "pgup")
	case key.Matches(k, keyFit) && m.aiming == fitting && m.scope == everything:
		m.scope = nearby
	case key.Matches(k, keyFit):
		m.aiming, m.scope = fitting, everything
	case key.Matches(k, keyNext):
		m.chooseNext(k.String() == "n")
	case key.Matches(k, keySelect):
		m.chooseNear(math.Inf(1))
	default:
		return m.pressCommand(k)
	}
	return nil
}

// pressCommand handles the keys that do more than move the view or the selection.
func (m *model) pressCommand(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyFollow):
		return m.toggleFollowing()
	case key.Matches(k, keyFind):
		return pane.Propose("map ")
	case key.Matches(k, keyHome) && m.env.Status.Here.IsZero():
		return pane.Fail(errors.New("this station has no position: give one with the position command, or a GPS with gps"))
	case key.Matches(k, keyHome):
		m.cursor, m.pinned, m.aiming = project(m.env.Status.Here), false, byHand
		m.view.centre = m.cursor
	case key.Matches(k, keyObject):
		m.naming, m.aiming, m.pinned = pane.NewField(), byHand, false
	case key.Matches(k, keyMove) && !m.env.Selected.Object:
		return pane.Fail(errors.New("select the object first, and then put the cursor where it is to go"))
	case key.Matches(k, keyMove):
		return m.place(m.env.Selected.Name)
	case key.Matches(k, keyTrails):
		m.trailsShown = (m.trailsShown + 1) % trailChoices
	case key.Matches(k, keyDetail):
		m.detail = (m.detail + 1) % len(details)
	}
	return nil
}

func (m *model) moveCursor(dots point) {
	m.cursor = point{m.cursor.x + dots.x/m.view.scale, m.cursor.y + dots.y/m.view.scale}
	m.aiming, m.pinned = byHand, false
}

// pan moves the view, and the cursor with it.
func (m *model) pan(dots point) {
	m.moveCursor(dots)
	m.view.centre = point{m.view.centre.x + dots.x/m.view.scale, m.view.centre.y + dots.y/m.view.scale}
}

func (m *model) zoom(about point, in bool) {
	factor := 0.5
	if in {
		factor = 2
	}
	if m.aiming == fitting {
		m.aiming = byHand
	}
	m.view.zoomAbout(about, factor)
}

func (m *model) toggleFollowing() tea.Cmd {
	k := cmp.Or(m.find(m.env.Selected), m.find(m.ownKey()))
	switch {
	case m.aiming == following && (k == nil || k.key == m.followed):
		m.aiming = byHand
	case k == nil:
		return pane.Fail(errors.New("select a station to follow first"))
	default:
		m.choose(k)
		m.aiming, m.followed = following, k.key
	}
	return nil
}

// chooseNext goes through the stations in view from west to east, or back.
func (m *model) chooseNext(forward bool) {
	all := m.inView()
	if len(all) == 0 {
		m.chooseNear(math.Inf(1))
		return
	}
	slices.SortFunc(all, func(a, b shown) int {
		return cmp.Or(a.cell.column-b.cell.column, a.cell.row-b.cell.row, strings.Compare(a.key.Name, b.key.Name))
	})
	if !forward {
		slices.Reverse(all)
	}
	at := slices.IndexFunc(all, func(s shown) bool { return s.key == m.env.Selected })
	m.choose(all[(at+1)%len(all)].marker)
}

// chooseNear selects the nearest within so many dots of the cursor. Where several share a character, it
// takes them in turn.
func (m *model) chooseNear(dots float64) {
	var nearest *marker
	var together []*marker
	here, _ := m.view.cellOf(m.cursor)
	for i := range m.markers {
		k := &m.markers[i]
		at := k.at.beside(m.cursor)
		if away := math.Hypot(at.x-m.cursor.x, at.y-m.cursor.y) * m.view.scale; away < dots {
			nearest, dots = k, away
		}
		if cell, _ := m.view.cellOf(k.at); cell == here {
			together = append(together, k)
		}
	}
	slices.SortFunc(together, func(a, b *marker) int { return strings.Compare(a.key.Name, b.key.Name) })
	if at := slices.IndexFunc(together, func(k *marker) bool { return k.key == m.env.Selected }); at >= 0 {
		nearest = together[(at+1)%len(together)]
	}
	if nearest == nil {
		return
	}
	m.choose(nearest)
	if _, shows := m.view.cellOf(nearest.at); !shows {
		m.view.centre, m.aiming = nearest.at, byHand
	}
}

func (m *model) pressNaming(k tea.KeyMsg) tea.Cmd {
	name := strings.TrimSpace(m.naming.Value())
	switch {
	case key.Matches(k, keyCancel), key.Matches(k, keyPlace) && name == "":
		m.naming = nil
	case key.Matches(k, keyPlace):
		m.naming = nil
		return m.place(name)
	default:
		m.naming.Edit(k)
	}
	return nil
}

// place asks, and then puts an object at the cursor.
func (m *model) place(name string) tea.Cmd {
	to := m.cursor.latLon()
	question := fmt.Sprintf("Put %s at %s, and transmit it?", control.Safe(name), degrees(to))
	for i := range m.markers {
		k := &m.markers[i]
		if !k.key.Object || !strings.EqualFold(k.key.Name, name) {
			continue
		}
		km, bearing := k.position.To(to)
		name = k.key.Name
		question = fmt.Sprintf("Move %s %s to %s, and transmit it?", name, m.way(km, bearing), degrees(to))
		if !k.ours {
			question = "It is " + k.heard.Owner + "'s. " + question
		}
		break
	}
	if strings.Contains(name, " ") {
		name = `"` + name + `"`
	}
	return m.env.Confirm(question, "object "+name+" "+degrees(to))
}
