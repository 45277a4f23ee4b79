// Package filter picks out packets by the filter language of APRS-IS, with the operators that Dire
// Wolf adds to it. docs/filters.md describes the language:
//
//	t/m & ! b/N0CALL*        messages, but none from N0CALL
//	r/42.6/-71.3/50 -t/w     all within 50 km, but no weather
//
// Of this module it imports only ax25 and ax25/aprs.
package filter

import (
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

// Filter is a parsed filter. The zero value passes everything. It is safe for concurrent use.
type Filter struct {
	test                      test
	withoutHere, withoutHeard error // about a term that needs that of Known
}

type test func(*packet) bool

// Known is what the terms f, i and m need besides the packet. With the zero value they match nothing.
type Known struct {
	Here       aprs.LatLon
	NearbyHops int // for an i term that names no number of hops
	// Heard describes a station, if it has been heard on the air. It may be nil.
	Heard func(call string) (Sighting, bool)
}

// Sighting is how a station was last heard.
type Sighting struct {
	Age  time.Duration
	Hops int         // used in its path
	At   aprs.LatLon // zero if it has given no position
}

// Lacks points at a term that can match nothing with no more than is known, or returns nil.
func (f Filter) Lacks(known Known) error {
	switch {
	case known.Heard == nil && f.withoutHeard != nil:
		return f.withoutHeard
	case known.Here.IsZero():
		return f.withoutHere
	}
	return nil
}

// Match reports whether a frame passes. One that is not APRS has only its addresses to go by.
func (f Filter) Match(frame ax25.Frame, known Known) bool {
	if f.test == nil {
		return true
	}
	p := packet{source: frame.Source.String(), dest: frame.Dest.String(), used: frame.Path.Used(), known: known}
	for _, hop := range frame.Path {
		p.path = append(p.path, hop.Addr.String())
	}
	if frame.Kind == ax25.UI && frame.PID == ax25.PIDNone {
		p.info = string(frame.Info)
	}
	return f.test(&p)
}

// MatchLine is Match for SRC>DST,PATH:information, as it comes from APRS-IS.
func (f Filter) MatchLine(line string, known Known) bool {
	if f.test == nil {
		return true
	}
	head, info, _ := strings.Cut(line, ":")
	source, route, _ := strings.Cut(head, ">")
	hops := strings.Split(route, ",")
	p := packet{source: source, dest: hops[0], path: hops[1:], info: info, known: known}
	for i, hop := range p.path {
		if name, starred := strings.CutSuffix(hop, "*"); starred {
			p.path[i], p.used = name, i+1
		}
	}
	return f.test(&p)
}

// packet is what the terms look at. A third-party packet is judged by its wrapper alone.
type packet struct {
	source, dest string
	path         []string
	used         int // hops of the path
	info         string
	known        Known
	meaning      *aprs.Packet // nil until a term needs it
}

// kind returns the APRS data type, or 0.
func (p *packet) kind() byte {
	if p.info == "" {
		return 0
	}
	return p.info[0]
}

func (p *packet) parsed() *aprs.Packet {
	if p.meaning == nil {
		p.meaning = new(aprs.Packet)
		if p.kind() != '}' {
			*p.meaning, _ = aprs.ParseLine(p.source + ">" + p.dest + ":" + p.info) // what cannot be read matches nothing
		}
	}
	return p.meaning
}

func (p *packet) place() aprs.LatLon {
	if at := p.parsed().Position; at != nil {
		return at.LatLon
	}
	return aprs.LatLon{}
}

func (p *packet) isWithin(km float64, centre aprs.LatLon) bool {
	distance, _ := centre.To(p.place())
	return !p.place().IsZero() && distance <= km
}

func (p *packet) heard(call string) (Sighting, bool) {
	if p.known.Heard == nil {
		return Sighting{}, false
	}
	return p.known.Heard(call)
}

// nameEnd is where the nine characters of an addressee or an object's name end.
const nameEnd = 10

func (p *packet) addressee() string {
	if p.kind() != ':' || len(p.info) <= nameEnd || p.info[nameEnd] != ':' {
		return ""
	}
	return strings.TrimRight(p.info[1:nameEnd], " ")
}

// name returns that of an object or an item, even if the rest cannot be read.
func (p *packet) name() string {
	switch p.kind() {
	case ';':
		return strings.TrimRight(p.info[1:min(len(p.info), nameEnd)], " ")
	case ')':
		if end := strings.IndexAny(p.info, "!_"); end > 0 {
			return p.info[1:end]
		}
	}
	return ""
}

func (p *packet) definesTelemetry() bool {
	return p.kind() == ':' && len(p.info) > nameEnd && hasPrefix(p.info[nameEnd:], ":PARM.", ":UNIT.", ":EQNS.", ":BITS.")
}

func (p *packet) isMessage() bool { return p.kind() == ':' && !p.definesTelemetry() }

// symbolsBySSID is from chapter 20 of the APRS reference, for SSIDs 1 to 15.
const symbolsBySSID = `aUfbYX's><OjRkv`

// symbol returns that of the position, or else the one that the sender's SSID stands for.
func (p *packet) symbol() aprs.Symbol {
	if at := p.parsed().Position; at != nil && at.Symbol.Code != 0 {
		return at.Symbol
	}
	if source, err := ax25.ParseAddr(p.source); err == nil && source.SSID > 0 {
		return aprs.Symbol{Table: '/', Code: symbolsBySSID[source.SSID-1]}
	}
	return aprs.Symbol{}
}

// construct returns the letter of the q construct and the gateway after it, if the path has them.
func (p *packet) construct() (letter, gateway string) {
	for i, hop := range p.path {
		if letter, found := strings.CutPrefix(hop, "qA"); found && len(letter) == 1 && i+1 < len(p.path) {
			return letter, p.path[i+1]
		}
	}
	return "", ""
}

func hasPrefix(text string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(text, prefix) {
			return true
		}
	}
	return false
}
