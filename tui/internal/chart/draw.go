package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/tui/internal/theme"
)

// cellsPerName is the room that the ground's names have.
const cellsPerName = 160

func (m *model) View(width, height int) []string {
	if width <= 0 || height <= 0 {
		return nil
	}
	const leastForOne, leastForTwo = 3, 7
	captions := 0
	if height >= leastForTwo {
		captions = 2
	} else if height >= leastForOne {
		captions = 1
	}
	m.view.columns, m.view.rows = width, height-captions
	m.catchUp()
	m.aim()
	g := m.draw()
	return append(m.canvas.lines(), m.captions(g, width)[2-captions:]...)
}

// draw writes text in the order of its worth, since none may cover another.
func (m *model) draw() ground {
	c := &m.canvas
	c.clear(m.view)
	g := c.drawGround(m.streets.cover(m.view), details[m.detail].inked)
	c.stroke(m.files.shapes[overlay], overlay, c.dots())
	c.stroke(m.files.shapes[course], course, c.dots())
	m.drawTrails(c)

	cursor, _ := m.view.cellOf(m.cursor)
	symbols := c.drawSymbols(m.inView(), cursor)
	c.write(cursor, "┼", theme.Cursor)
	m.drawMargins(g)
	c.labelSymbols(symbols)
	m.nameFiles()
	c.nameGround(g, len(c.spots)/cellsPerName)
	return g
}

// drawMargins writes the scale, the credit and the state, each in a corner that no station is in.
func (m *model) drawMargins(g ground) {
	c := &m.canvas
	inCorner := func(words string, ink theme.Ink, corners ...cell) {
		width := theme.Width(words)
		for _, corner := range corners {
			if c.write(cell{corner.column * (c.columns - width), corner.row * (c.rows - 1)}, words, ink) {
				return
			}
		}
	}
	topLeft, topRight, bottomLeft, bottomRight := cell{0, 0}, cell{1, 0}, cell{0, 1}, cell{1, 1}
	inCorner(scaleBar(m.view, m.env.Config.APRS.Units), theme.Plain, bottomRight, topRight, bottomLeft, topLeft)
	inCorner(m.state(), theme.Title, topLeft, topRight, bottomLeft)
	switch {
	case m.streets.fault != "":
		inCorner("tiles damaged ", theme.Bad, bottomLeft, topRight)
	case g.hasTiles():
		credit := m.env.Map.Tiles.Credit
		if strings.Contains(credit, "OpenStreetMap") && len(credit) > c.columns/2 {
			credit = "© OpenStreetMap"
		}
		if c.ascii {
			credit = strings.ReplaceAll(credit, "©", "(c)")
		}
		inCorner(theme.Cut(credit, c.columns/2), theme.Dim, bottomLeft, topRight)
	}
}

// state names whatever is not as it is at the start.
func (m *model) state() (text string) {
	if m.aiming == following {
		text += "following " + m.env.Called(m.followed.Name) + "  "
	}
	if m.trailsShown != recentTrails {
		text += trailNames[m.trailsShown] + "  "
	}
	if m.detail != 0 {
		text += details[m.detail].name + "  "
	}
	return strings.TrimSuffix(text, " ")
}

// nameFiles marks the waypoints, the distances along the course, and the overlays' lines.
func (m *model) nameFiles() {
	c := &m.canvas
	room := len(c.spots) / cellsPerLabel
	c.each(m.files.shapes[waypoint], c.dots(), func(s placement) {
		if at := cellOf(s.dot(0)); room > 0 && c.write(at, "◆", theme.Ours) {
			c.label(at, s.name, theme.Ours)
			room--
		}
	})
	m.markDistances()
	const shortest = 20 // dots across
	c.each(m.files.shapes[overlay], c.dots(), func(s placement) {
		if room <= 0 || s.name == "" || (s.bounds.right-s.bounds.left)*c.scale < shortest {
			return
		}
		middle, _ := c.cellOf(s.bounds.middle())
		closed := s.dot(0) == s.dot(s.len()-1)
		if closed && c.labelAcross(middle, s.name, theme.Ours) || c.label(cellOf(s.dot(s.len()/2)), s.name, theme.Ours) {
			room--
		}
	})
}

// markDistances writes round numbers of kilometres or miles on the course.
func (m *model) markDistances() {
	const dotsApart, most = 80, 2000
	c, route := &m.canvas, m.env.Map.Course
	if route == nil {
		return
	}
	line, unitKm := &m.files.shapes[course][0], m.env.Config.APRS.Units.Km()
	whole := route.Km[len(route.Km)-1] / unitKm
	every := round(max(1, dotsApart*c.kmPerDot()/unitKm, whole/most))
	for mark := 0.0; mark < whole && every < whole; mark += every {
		next, _ := slices.BinarySearch(route.Km, mark*unitKm)
		next = max(1, min(next, len(route.Km)-1))
		a, b := line.at(next-1), line.at(next)
		share := (mark*unitKm - route.Km[next-1]) / cmp.Or(route.Km[next]-route.Km[next-1], 1)
		at, shows := c.cellOf(point{a.x + share*(b.x-a.x), a.y + share*(b.y-a.y)})
		if words := number(mark); shows && c.free(at, len(words), 1) {
			c.write(at, words, theme.Warn)
		}
	}
}

// captions returns two lines: about the selected station, and about the cursor.
func (m *model) captions(g ground, width int) []string {
	if m.naming != nil {
		const prompt = " Name of the object to put here: "
		return []string{m.aboutCursor(g, width), theme.Strong(prompt) + m.naming.View(width-len(prompt))}
	}
	return []string{m.aboutSelected(width), m.aboutCursor(g, width)}
}

// fitFacts joins those that fit. The earlier ones matter more.
func fitFacts(line string, width int, facts ...string) string {
	for _, fact := range facts {
		if longer := line + "  " + fact; fact != "" && theme.Width(longer) <= width {
			line = longer
		}
	}
	return theme.Cut(line, width)
}

func (m *model) aboutSelected(width int) string {
	k, units := m.find(m.env.Selected), m.env.Config.APRS.Units
	switch {
	case k == nil && m.env.Selected.Name != "":
		return theme.Dim(theme.Cut(" "+m.env.Net.Label(m.env.Selected.Name)+" has given no position.", width))
	case len(m.markers) == 0:
		return theme.Dim(theme.Cut(" No station has given a position yet. Made with "+earthCredit+".", width))
	case k == nil:
		return theme.Dim(theme.Cut(" "+theme.Count(len(m.markers), "station")+" on the map: n or enter selects one.", width))
	}
	var call, age, comment, speed string
	if k.label() != k.key.Name {
		call = k.key.Name
	}
	if k.heard != nil && !k.ours {
		age, comment = theme.Age(m.env.Now.Sub(k.heard.Placed))+" ago", ax25.Escape([]byte(k.heard.Report.Comment))
	}
	if kmh := k.position.SpeedKmh; kmh != nil && k.position.Symbol.Code != '_' {
		speed = units.Speed(*kmh)
	}
	kind := k.position.Symbol.Name()
	if k.ours && !k.key.Object {
		kind = "this station"
	}
	line := fitFacts(" "+theme.Strong(k.label()), width, theme.Bad(strings.ToUpper(string(k.alarm))), call, age, m.progress.of(m.env, k), m.fromHere(k.position.LatLon), speed, kind)
	if comment != "" && theme.Width(line) < width-len("  words") {
		line = theme.Cut(line+"  "+theme.Dim(comment), width)
	}
	return line
}

func (m *model) fromHere(at aprs.LatLon) string {
	km, bearing := m.env.Status.Here.To(at)
	if m.env.Status.Here.IsZero() || km < 0.001 {
		return ""
	}
	return m.way(km, bearing)
}

func (m *model) way(km, bearing float64) string {
	units := m.env.Config.APRS.Units
	if unitKm, unit := smallUnit(units); km < units.Km()/2 {
		return fmt.Sprintf("%.0f %s %s", km/unitKm, unit, aprs.Compass(bearing))
	}
	return units.Distance(km) + " " + aprs.Compass(bearing)
}

func degrees(at aprs.LatLon) string { return fmt.Sprintf("%.5f, %.5f", at.Lat, at.Lon) }

func (m *model) aboutCursor(g ground, width int) string {
	at := m.cursor.latLon()
	var along string
	if k := m.find(m.env.Selected); k == nil || k.at != m.cursor { // or the line above has it, and knows better
		along = alongCourse(m.env, at, nil)
	}
	return fitFacts(" "+theme.Cursor("┼")+" "+degrees(at), width, at.MGRS(), at.Grid(), along, m.canvas.roadNear(g, m.cursor), m.fromHere(at))
}
