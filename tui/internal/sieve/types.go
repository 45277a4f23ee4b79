package sieve

import (
	"errors"
	"slices"
	"strings"

	"markspace/ax25/aprs"
)

// Types is a set of the kinds of thing that a frame is, or that a station has sent.
type Types uint16

// The types, in the order of their names.
const (
	Position Types = 1 << iota
	Object
	Message
	Bulletin
	Weather
	Telemetry
	Status
	Emergency
	Link // a frame of connected mode
)

var typeNames = []string{"position", "object", "message", "bulletin", "weather", "telemetry", "status", "emergency", "link"}

// String returns the names, so that a search finds them as words too.
func (t Types) String() string {
	var names []string
	for i, name := range typeNames {
		if t&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

// parseTypes reads names, or their starts, with commas between.
func parseTypes(list string) (types Types, err error) {
	for start := range strings.SplitSeq(strings.TrimSuffix(list, ","), ",") {
		i := slices.IndexFunc(typeNames, func(name string) bool { return strings.HasPrefix(name, start) || start == name+"s" })
		if i < 0 || start == "" {
			return 0, errors.New("use " + strings.Join(typeNames, " "))
		}
		types |= 1 << i
	}
	return types, nil
}

// TypesOf returns what a packet is. It may be nil.
func TypesOf(p *aprs.Packet) (types Types) {
	if p == nil {
		return 0
	}
	switch p.Type {
	case aprs.TypeLocation:
		types = Position
	case aprs.TypeObject, aprs.TypeItem:
		types = Object
	case aprs.TypeMessage:
		types = Message
	case aprs.TypeBulletin:
		types = Bulletin
	case aprs.TypeStatus:
		types = Status
	case aprs.TypeDefinition:
		types = Telemetry
	default:
	}
	if p.Weather != nil {
		types |= Weather
	}
	if p.Telemetry != nil {
		types |= Telemetry
	}
	if p.Emergency() {
		types |= Emergency
	}
	return types
}
