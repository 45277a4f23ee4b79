package chart

import "markspace/tui/internal/pane"

// Point puts the cursor where the mouse clicks, and selects a station there. A drag pans, and the wheel zooms.
func (m *model) Point(mouse pane.Mouse) {
	at := cell{mouse.X, mouse.Y}
	under := m.view.toWorld(at.middle())
	switch {
	case mouse.Action == pane.Drag:
		from, to := m.grabbed.middle(), at.middle()
		m.view.centre = point{m.view.centre.x - (to.x-from.x)/m.view.scale, m.view.centre.y - (to.y-from.y)/m.view.scale}
		m.aiming = byHand
	case mouse.Y >= m.view.rows: // on a caption
	case mouse.Action == pane.Click:
		const reach = 2 * dotsAcross
		m.cursor, m.pinned, m.aiming = under, false, byHand
		m.chooseNear(reach)
	case m.aiming == following:
		m.zoom(m.view.centre, mouse.Action == pane.WheelUp)
	default:
		m.zoom(under, mouse.Action == pane.WheelUp)
	}
	m.grabbed = at
}

// Copy gives the cursor's place.
func (m *model) Copy() string { return degrees(m.cursor.latLon()) }
