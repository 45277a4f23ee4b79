// Package sieve is the filter that the operator types into a list: words to find, and terms for
// type, time, distance and port. Of the screen it imports only pane and theme.
package sieve

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
)

// Item is a frame or a station, as a filter sees it.
type Item struct {
	Text  string // all that the screen can show of it
	Types Types
	Port  int
	Place aprs.LatLon // zero if it is not known
	Frame *ax25.Frame // nil for a station
}

// Sieve passes what meets all its terms. The zero value passes everything.
type Sieve struct {
	tests    []func(Item, aprs.LatLon) bool
	ports    []int
	internet []filter.Filter // terms of APRS-IS, of which one is enough, as it is there

	newer, older time.Duration // than this; 0 for any age
	measures     bool          // it has a term that needs our position
}

// Parse reads a filter, in which a distance with no unit is in the operator's. It leaves out a term
// that it cannot read, as while one is being typed, and says what is wrong with it.
func Parse(text string, units aprs.Units) (s Sieve, problem error) {
	for word := range strings.FieldsSeq(text) {
		term, negated := strings.CutPrefix(word, "-")
		if err := s.add(term, !negated, units); err != nil {
			problem = err
		}
	}
	return s, problem
}

func (s *Sieve) add(term string, wanted bool, units aprs.Units) error {
	require := func(test func(Item, aprs.LatLon) bool) {
		s.tests = append(s.tests, func(item Item, here aprs.LatLon) bool { return test(item, here) == wanted })
	}
	word := strings.ToLower(term)
	name, value, _ := strings.Cut(word, ":")
	port, notPort := strconv.Atoi(value)
	internet, isInternet := internetTerm(term)
	switch {
	case word == "":
	case strings.HasPrefix(word, "type:"):
		types, err := parseTypes(value)
		if err != nil {
			return err
		}
		require(func(item Item, _ aprs.LatLon) bool { return item.Types&types != 0 })
	case strings.HasPrefix(word, "since:"):
		return s.addAge(value, wanted)
	case strings.HasPrefix(word, "within:"):
		km, ok := quantity(value, map[string]float64{"": units.Km(), "km": 1, "m": 0.001, "mi": aprs.Imperial.Km(), "nmi": aprs.Nautical.Km()})
		if !ok {
			return fmt.Errorf("give a distance, as in within:%s", strings.ReplaceAll(units.Distance(20*units.Km()), " ", ""))
		}
		s.measures = true
		s.tests = append(s.tests, func(item Item, here aprs.LatLon) bool {
			away, _ := here.To(item.Place)
			return !here.IsZero() && !item.Place.IsZero() && (away <= km) == wanted
		})
	case name == "port" && notPort == nil && wanted:
		s.ports = append(s.ports, port)
	case name == "port" && notPort == nil:
		require(func(item Item, _ aprs.LatLon) bool { return item.Port == port })
	case isInternet && wanted:
		s.internet = append(s.internet, internet)
	case isInternet:
		require(func(item Item, here aprs.LatLon) bool { return item.matches(internet, here) })
	default:
		require(func(item Item, _ aprs.LatLon) bool { return strings.Contains(item.Text, word) })
	}
	return nil
}

// internetTerm knows a term such as b/N0CALL*. What only looks like one, such as c/o, is a word.
func internetTerm(term string) (_ filter.Filter, ok bool) {
	if strings.Index(term, "/") != 1 {
		return filter.Filter{}, false
	}
	f, err := filter.Parse(term)
	return f, err == nil
}

func (item Item) matches(f filter.Filter, here aprs.LatLon) bool {
	return item.Frame != nil && f.Match(*item.Frame, filter.Known{Here: here})
}

func (s *Sieve) addAge(value string, newer bool) error {
	const longest = 1e9 // seconds, which a Duration can hold
	seconds, ok := quantity(value, map[string]float64{"": 60, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400})
	age := time.Duration(min(seconds, longest) * float64(time.Second))
	switch {
	case !ok:
		return errors.New("give a time, as in since:30s, since:10m or since:2h")
	case newer:
		s.newer = age
	default:
		s.older = age
	}
	return nil
}

var quantityForm = regexp.MustCompile(`^(\d*\.?\d+)([a-z]*)$`)

// quantity reads a number above zero, and multiplies it by the size of its unit.
func quantity(text string, sizes map[string]float64) (_ float64, ok bool) {
	parts := quantityForm.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	number, err := strconv.ParseFloat(parts[1], 64)
	number *= sizes[parts[2]]
	return number, err == nil && number > 0
}

// Passes applies all but the terms of time. describe is called only if there are any.
func (s Sieve) Passes(describe func() Item, here aprs.LatLon) bool {
	if len(s.tests)+len(s.ports)+len(s.internet) == 0 {
		return true
	}
	item := describe()
	item.Text = strings.ToLower(item.Text)
	fails := func(test func(Item, aprs.LatLon) bool) bool { return !test(item, here) }
	matches := func(f filter.Filter) bool { return item.matches(f, here) }
	return !slices.ContainsFunc(s.tests, fails) && (s.ports == nil || slices.Contains(s.ports, item.Port)) &&
		(s.internet == nil || slices.ContainsFunc(s.internet, matches))
}

// PassesAge applies the terms of time, whose verdict changes by itself.
func (s Sieve) PassesAge(age time.Duration) bool {
	return (s.newer == 0 || age <= s.newer) && (s.older == 0 || age > s.older)
}

// Timed reports that there is a term of time.
func (s Sieve) Timed() bool { return s.newer != 0 || s.older != 0 }
