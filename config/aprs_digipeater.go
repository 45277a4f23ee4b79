package config

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/ax25/filter"
)

// Digipeater is the repeating of other stations' frames.
type Digipeater struct {
	Enabled      bool        `toml:"enabled"`
	Aliases      []ax25.Addr `toml:"aliases"`
	Generic      []string    `toml:"generic"`      // "WIDE2" answers to WIDE2-1 through WIDE2-7
	FillInOnly   bool        `toml:"fill_in_only"` // of the generic hops, only WIDE1-1
	MaxHops      int         `toml:"max_hops"`     // in a packet's whole path; 0 for no limit
	ViscousDelay Seconds     `toml:"viscous_delay_s"`
	Connected    bool        `toml:"connected"`   // also frames that are not APRS, by callsign or alias
	Duplicate    Seconds     `toml:"duplicate_s"` // for which a packet is not repeated again; 0 for 30
	Routes       []Route     `toml:"route"`       // with none, each port repeats what it hears
}

// Route has the digipeater send on one port what it hears on another, or on the same. A field
// that is empty leaves the matter to the Digipeater.
type Route struct {
	From   int         `toml:"from"`
	To     int         `toml:"to"`
	Frames RouteFrames `toml:"frames"`
	// The patterns are regular expressions, which are looked for anywhere in a hop such as WIDE2-1.
	AliasPattern   string  `toml:"alias_pattern"`
	GenericPattern string  `toml:"generic_pattern"`
	Preempt        Preempt `toml:"preempt"`
	Filter         string  `toml:"filter"` // as package filter reads it
}

// RouteFrames is what a route repeats.
type RouteFrames string

// The choices.
const (
	RouteAPRS      RouteFrames = "aprs"
	RouteConnected RouteFrames = "connected" // any frame, but only by callsign or alias
	RouteAll       RouteFrames = "all"
)

// Preempt is what becomes of the hops before ours, when we take a packet out of turn.
type Preempt string

// The choices.
const (
	PreemptOff   Preempt = "off"
	PreemptTrace Preempt = "trace" // the unused ones go
	PreemptMark  Preempt = "mark"  // they are marked as used
	PreemptDrop  Preempt = "drop"  // they all go
)

// checkChoice allows a word to be left out.
func checkChoice[T ~string](p *problems, key string, word T, choices ...T) {
	if word != "" && !slices.Contains(choices, word) {
		p.add(key, fmt.Sprintf("%q is not a choice here: use one of %s", word, strings.Trim(fmt.Sprint(choices), "[]")))
	}
}

const maxPatternLen = 256

var genericHop = regexp.MustCompile(`^(?i)[A-Z0-9]{1,5}[1-7]$`)

func (d Digipeater) check(p *problems) {
	for _, name := range d.Generic {
		if !genericHop.MatchString(name) {
			p.add("aprs.digipeater.generic", fmt.Sprintf(`%q is not a generic hop: write a prefix and a digit from 1 to 7 with no -N, such as "WIDE2"`, name))
		}
	}
	within(p, "aprs.digipeater.max_hops", d.MaxHops, 0, 7*ax25.MaxHops)
	within(p, "aprs.digipeater.viscous_delay_s", d.ViscousDelay, 0, 15) // well inside other stations' duplicate checks
	within(p, "aprs.digipeater.duplicate_s", d.Duplicate, 0, 600)
	seen := map[Route]bool{}
	for i, route := range d.Routes {
		key := fmt.Sprintf("aprs.digipeater.route.%d", i)
		route.check(p, key)
		if seen[route] {
			p.add(key, "this route is listed twice: remove one")
		}
		seen[route] = true
	}
}

func (r Route) check(p *problems, key string) {
	within(p, key+".from", r.From, 1, maxPorts)
	within(p, key+".to", r.To, 1, maxPorts)
	checkChoice(p, key+".frames", r.Frames, RouteAPRS, RouteConnected, RouteAll)
	checkChoice(p, key+".preempt", r.Preempt, PreemptOff, PreemptTrace, PreemptMark, PreemptDrop)
	checkEndpoint(p, key+".alias_pattern", r.AliasPattern, compilePattern)
	checkEndpoint(p, key+".generic_pattern", r.GenericPattern, compilePattern)
	checkEndpoint(p, key+".filter", r.Filter, filter.Parse)
}

func compilePattern(text string) (*regexp.Regexp, error) {
	if len(text) > maxPatternLen {
		return nil, fmt.Errorf("the pattern has %d bytes and the limit is %d: shorten it", len(text), maxPatternLen)
	}
	pattern, err := regexp.Compile(text)
	mistake, isSyntax := errors.AsType[*syntax.Error](err)
	if !isSyntax {
		return pattern, err
	}
	at := max(strings.Index(text, mistake.Expr), 0)
	switch mistake.Code { // for these the library quotes the whole pattern
	case syntax.ErrMissingParen, syntax.ErrUnexpectedParen:
		at = loneBracket(text)
	case syntax.ErrTrailingBackslash:
		at = len(text) - 1
	}
	return nil, fmt.Errorf("at character %d, %.30q: %v", utf8.RuneCountInString(text[:at])+1, text[at:], mistake.Code)
}

// loneBracket returns where the first round bracket is that lacks its fellow.
func loneBracket(text string) int {
	var open []int
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '(':
			open = append(open, i)
		case c == ')' && len(open) == 0:
			return i
		case c == ')':
			open = open[:len(open)-1]
		}
	}
	return append(open, 0)[0]
}
