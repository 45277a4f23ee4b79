package chart

import (
	"cmp"
	"slices"
	"sort"
	"strconv"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/theme"
)

const (
	// staleAfter is when a station that has not said where it is goes dim.
	staleAfter = time.Hour
	// recentTrail is how much of a trail shows, unless its station is selected.
	recentTrail = 20 * time.Minute
	// cellsPerSymbol and cellsPerLabel keep a crowd readable. The stations past them are dots.
	cellsPerSymbol, cellsPerLabel = 16, 50
)

// rank is who gets a symbol and a label first.
type rank uint8

const (
	alarming rank = iota
	chosen
	late
	ours
	notable
	ordinary
	stale
	rankCount
)

// marker is a station or an object on the map.
type marker struct {
	key      control.HeardKey
	at       point
	position *aprs.Position
	heard    *station.HeardStation // nil for this station, and perhaps for its objects
	ours     bool
	tactical string
	alarm    control.AlarmKind // empty if it has none
}

func (k *marker) label() string { return cmp.Or(k.tactical, k.key.Name) }

func (k *marker) rank(now time.Time) rank {
	switch {
	case k.alarm == control.Emergency:
		return alarming
	case k.alarm == control.Overdue:
		return late
	case k.ours:
		return ours
	case now.Sub(k.heard.Placed) > staleAfter:
		return stale
	case k.key.Object || k.tactical != "":
		return notable
	}
	return ordinary
}

var rankInks = [rankCount]theme.Ink{
	alarming: theme.Alarm, chosen: theme.Invert, late: theme.Notice, ours: theme.Ours, notable: theme.Strong, ordinary: theme.Strong, stale: theme.Dim,
}

// gather lists all that has a position: this station, its objects, and then those heard, the latest first.
func (m *model) gather() {
	env := m.env
	m.markers = m.markers[:0]
	own := func(key control.HeardKey, at aprs.LatLon, symbol aprs.Symbol) {
		m.markers = append(m.markers, marker{key: key, at: project(at), position: &aprs.Position{LatLon: at, Symbol: symbol}, ours: true})
	}
	if !env.Status.Here.IsZero() {
		own(m.ownKey(), env.Status.Here, aprs.Symbol{Table: '/', Code: '@'})
	}
	objects := env.Config.APRS.Objects
	for _, o := range objects {
		if !o.Killed {
			own(control.HeardKey{Name: ax25.Escape([]byte(o.Name)), Object: true}, o.Position, cmp.Or(o.Symbol, aprs.Symbol{Table: '/', Code: '/'}))
		}
	}
	for _, s := range env.Heard {
		listed := s.Owner != "" && slices.ContainsFunc(objects, func(o config.Object) bool { return o.Name == s.Name })
		if s.Report != nil && !listed {
			m.markers = append(m.markers, marker{key: control.KeyOf(s), at: project(s.Report.Position.LatLon), position: s.Report.Position, heard: s})
		}
	}
	names, alarms := map[string]string{}, map[string]control.AlarmKind{}
	for _, n := range env.Net.Names {
		names[n.Call] = n.Name
	}
	for _, a := range env.Net.Alarms {
		if alarms[a.Call] != control.Emergency {
			alarms[a.Call] = a.Kind
		}
	}
	for i := range m.markers {
		k := &m.markers[i]
		k.alarm = alarms[k.key.Name]
		if !k.key.Object {
			k.tactical = names[k.key.Name]
		}
	}
}

func (m *model) ownKey() control.HeardKey {
	if m.env.Status.Call.IsZero() {
		return control.HeardKey{Name: "here"}
	}
	return control.HeardKey{Name: m.env.Status.Call.String()}
}

// find returns nil for what is not on the map.
func (m *model) find(key control.HeardKey) *marker {
	if at := slices.IndexFunc(m.markers, func(k marker) bool { return k.key == key }); at >= 0 {
		return &m.markers[at]
	}
	return nil
}

// shown is a marker in view.
type shown struct {
	*marker
	cell     cell
	rank     rank
	selected bool
}

// inView lists the markers that show, by rank.
func (m *model) inView() []shown {
	var byRank [rankCount][]shown
	for i := range m.markers {
		k := &m.markers[i]
		if at, shows := m.view.cellOf(k.at); shows {
			r := k.rank(m.env.Now)
			if k.key == m.env.Selected {
				r = min(r, chosen)
			}
			byRank[r] = append(byRank[r], shown{k, at, r, k.key == m.env.Selected})
		}
	}
	return slices.Concat(byRank[:]...)
}

// symbol is one that has been written, and how many others it hides.
type symbol struct {
	shown
	hides int
}

func (c *canvas) drawSymbols(all []shown, cursor cell) (symbols []symbol) {
	first := len(c.texts) + 1
	for _, s := range all {
		ink := rankInks[s.rank]
		if s.cell == cursor {
			ink = theme.Cursor
		}
		switch covering := int(c.textAt[c.index(s.cell)]) - first; {
		case covering >= 0:
			symbols[covering].hides++
		case len(symbols) > len(c.spots)/cellsPerSymbol && s.rank > notable:
			dot := c.toDots(s.at.beside(c.centre))
			c.set(int(dot.x), int(dot.y), crowd)
		case c.write(s.cell, symbolOf(s.position, c.ascii), ink):
			symbols = append(symbols, symbol{shown: s})
		}
	}
	return symbols
}

var alarmMarks = map[control.AlarmKind]string{control.Emergency: " SOS", control.Overdue: " late"}

func (c *canvas) labelSymbols(symbols []symbol) {
	room := len(c.spots) / cellsPerLabel
	for _, s := range symbols {
		name := s.label()
		if s.selected {
			name = "[" + name + "]"
		}
		name += alarmMarks[s.alarm]
		if s.hides > 0 {
			name += " +" + strconv.Itoa(s.hides)
		}
		if (room > 0 || s.rank <= notable) && c.label(s.cell, name, rankInks[s.rank]) {
			room--
		}
	}
}

// trails are the choices of which trails show.
type trails uint8

const (
	recentTrails trails = iota
	wholeTrails
	noTrails
	trailChoices
)

var trailNames = [trailChoices]string{"recent trails", "whole trails", "no trails"}

// followTrails keeps a shape for each of the snapshot's trails.
func (m *model) followTrails(changes []control.TrailNews) {
	for _, news := range changes {
		fixes := m.env.Trails[news.Of]
		if len(fixes) == 0 {
			delete(m.trails, news.Of)
			continue
		}
		places := make([]aprs.LatLon, len(fixes))
		for i, fix := range fixes {
			places[i] = aprs.LatLon{Lat: fix.Lat, Lon: fix.Lon}
		}
		m.trails[news.Of] = shapeThrough("", places)
	}
}

func (m *model) drawTrails(c *canvas) {
	if m.trailsShown == noTrails {
		return
	}
	since := m.env.Now.Add(-recentTrail).Unix()
	for key, whole := range m.trails {
		l := trail
		if key == m.env.Selected {
			l = chosenTrail
		} else if m.trailsShown == recentTrails {
			fixes := m.env.Trails[key]
			first := sort.Search(len(fixes), func(i int) bool { return fixes[i].Unix >= since })
			whole.xy = whole.xy[2*max(0, first-1):]
		}
		c.stroke([]shape{whole}, l, c.dots())
	}
}
