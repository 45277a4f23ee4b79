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
	"unicode/utf8"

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
	internet *filter.Filter // all the terms of APRS-IS, and their operators

	newer, older time.Duration // than this; 0 for any age
	measures     bool          // it has a term that needs our position
}

// Parse reads a filter, in which a distance with no unit is in the operator's. It leaves out a term
// that it cannot read, as while one is being typed, and says what is wrong with it.
func Parse(text string, units aprs.Units) (s Sieve, problem error) {
	words, internet := splitLanguages(text)
	if internet != "" {
		var parsed filter.Filter
		if parsed, problem = filter.Parse(internet); problem == nil {
			s.internet = &parsed
		}
	}
	for _, word := range words {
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
	default:
		require(func(item Item, _ aprs.LatLon) bool { return strings.Contains(item.Text, word) })
	}
	return nil
}

var (
	wordForm     = regexp.MustCompile(`\S+`)
	operatorForm = regexp.MustCompile(`^(?i)[-&|!()]*(and|or|not)?$`)
	mistypedTerm = regexp.MustCompile(`^[aimr]/-?\d|^[a-z]/.*[&|]`)
)

// splitLanguages parts our own words from a filter of APRS-IS, which is "" if there is no term of that.
// It keeps each character's place, for an error to point at.
func splitLanguages(text string) (words []string, internet string) {
	if !slices.ContainsFunc(strings.Fields(text), isInternetTerm) {
		return strings.Fields(text), ""
	}
	internet = wordForm.ReplaceAllStringFunc(text, func(word string) string {
		if isInternetTerm(word) || operatorForm.MatchString(word) {
			return word
		}
		words = append(words, word)
		return strings.Repeat(" ", utf8.RuneCountInString(word))
	})
	return words, internet
}

// isInternetTerm knows one such as b/N0CALL*. What only looks like one, such as c/o or a/c, is a word.
func isInternetTerm(word string) bool {
	term := strings.TrimLeft(word, "-&|!(")
	if strings.Index(term, "/") != 1 {
		return false
	}
	_, err := filter.Parse(strings.TrimRight(term, ")"))
	return err == nil || mistypedTerm.MatchString(term)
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
	if len(s.tests)+len(s.ports) == 0 && s.internet == nil {
		return true
	}
	item := describe()
	item.Text = strings.ToLower(item.Text)
	fails := func(test func(Item, aprs.LatLon) bool) bool { return !test(item, here) }
	return !slices.ContainsFunc(s.tests, fails) && (s.ports == nil || slices.Contains(s.ports, item.Port)) &&
		(s.internet == nil || item.Frame != nil && s.internet.Match(*item.Frame, filter.Known{Here: here}))
}

// PassesAge applies the terms of time, whose verdict changes by itself.
func (s Sieve) PassesAge(age time.Duration) bool {
	return (s.newer == 0 || age <= s.newer) && (s.older == 0 || age > s.older)
}

// lacks says why a term can pass nothing, or returns nil.
func (s Sieve) lacks(here aprs.LatLon) error {
	switch {
	case s.measures && here.IsZero():
		return errors.New("within: needs our own position: see the Beacon pane")
	case s.internet != nil:
		return s.internet.Lacks(filter.Known{Here: here})
	}
	return nil
}

// Timed reports that there is a term of time.
func (s Sieve) Timed() bool { return s.newer != 0 || s.older != 0 }
