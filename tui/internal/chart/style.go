package chart

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"markspace/ax25/aprs"
	"markspace/tui/internal/theme"
)

// layer is a sort of shape. A character has one colour, so there a later layer hides an earlier one.
type layer uint8

const (
	nothing layer = iota
	path
	stream
	street
	rail
	border
	river
	road
	water
	coast
	highway
	overlay
	trail
	chosenTrail
	course
	crowd // the stations that there is no room to give a symbol

	// These have only names.
	roadName
	landmark
	village
	town
	city
	waypoint

	layerCount
)

// style tells layers apart by more than colour.
type style struct {
	ink   theme.Ink
	gap   int // one dot in 2, or in 4, is left out of a line; 0 for none
	thick bool
	ascii rune // 0 for the character that slopes as the line does
}

var styles = [layerCount]style{
	nothing:     {ink: theme.Water}, // which shows only as ripples
	path:        {ink: theme.Dim, gap: 2, ascii: '.'},
	stream:      {ink: theme.Water, gap: 2, ascii: '~'},
	street:      {ink: theme.Dim},
	rail:        {ink: theme.Dim, gap: 4, ascii: '='},
	border:      {ink: theme.Dim, gap: 2, ascii: '.'},
	river:       {ink: theme.Water, ascii: '~'},
	water:       {ink: theme.Water},
	coast:       {ink: theme.Water},
	road:        {ink: theme.Grey},
	highway:     {ink: theme.Plain},
	overlay:     {ink: theme.Ours, ascii: '%'},
	trail:       {ink: theme.Good, gap: 2, ascii: ':'},
	course:      {ink: theme.Warn, thick: true, ascii: '#'},
	chosenTrail: {ink: theme.Good, thick: true, ascii: '"'},
	crowd:       {ink: theme.Strong, ascii: 'o'},
}

// symbolOf is an arrow for what moves, and else the character of its APRS symbol, which operators
// know. Those that would be lost among the lines get a plainer one.
func symbolOf(at *aprs.Position, ascii bool) string {
	const walkingKmh = 2
	arrows, code := []rune("↑↗→↘↓↙←↖"), at.Symbol.Code
	if ascii {
		arrows = []rune("^>v<")
	}
	switch primary := at.Symbol.Table == '/'; {
	case code == '_':
		return "*" // weather, whose course and speed are the wind's
	case at.Course != 0 && at.SpeedKmh != nil && *at.SpeedKmh >= walkingKmh:
		return string(arrows[(at.Course*len(arrows)+180)/360%len(arrows)])
	case primary && (code == 'A' || code == 'h'):
		return "+"
	case code == '-' && !ascii:
		return "⌂"
	case code <= ' ' || code > '~' || strings.ContainsRune(`-.,:;'"/\|~`+"`", rune(code)):
		return "●"
	}
	return string(rune(code))
}

// withoutAccents keeps a name readable where only ASCII shows.
func withoutAccents(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(name))
}
