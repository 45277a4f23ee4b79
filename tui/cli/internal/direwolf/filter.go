package direwolf

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"markspace/ax25/aprs"
	"markspace/ax25/filter"
)

// nothing is the filter that takes the place of one that cannot be carried over.
const nothing = "0"

var filterHandlers = map[string]func(*importer) error{"FILTER": (*importer).filter, "CFILTER": (*importer).filter}

func (im *importer) filter() error {
	text, err := im.d.filterText(aprs.Hops(im.downlinkPath))
	if err != nil {
		return fmt.Errorf("%w; so nothing passes this way", err)
	}
	return im.setFilter(text)
}

// closeWay follows a filter that was left out.
func (im *importer) closeWay() {
	_ = im.setFilter(nothing) // a way that does not exist passes nothing either
}

// setFilter puts a filter on the way that the line names.
func (im *importer) setFilter(text string) error {
	isIGate := func(i int) bool {
		return im.d.keyword == "FILTER" && strings.HasPrefix(strings.ToUpper(im.d.arg(i)), "I")
	}
	from, errFrom := im.knownPort(im.d.arg(0))
	to, errTo := im.knownPort(im.d.arg(1))
	switch {
	case isIGate(0) && errTo == nil:
		im.Ports[to-1].IGate.DownlinkFilter = text
		return nil
	case isIGate(1) && errFrom == nil:
		rules := &im.Ports[from-1].IGate
		rules.Uplink, rules.UplinkFilter = text != nothing, text
		if !rules.Uplink {
			rules.UplinkFilter = ""
		}
		return nil
	case isIGate(0):
		return errTo
	case errFrom != nil || errTo != nil:
		return cmp.Or(errFrom, errTo)
	}
	i := im.findRoute(from, to)
	if i < 0 {
		return errors.New("no route that was carried over goes this way")
	}
	im.APRS.Digipeater.Routes[i].Filter = text
	return nil
}

var (
	// A term runs to the next space, even over a bracket.
	filterWord = regexp.MustCompile(`[&|!()]|[^ ]+`)
	term       = regexp.MustCompile(`^([01]|[bdvugotrsi][[:punct:]].*)$`)
)

// filterText returns the line's filter, written so that it means here what it does in Dire Wolf.
// There, one with a mistake passes nothing. nearbyHops is for an i term that names none.
func (d directive) filterText(nearbyHops int) (string, error) {
	if err := d.mustBeWhole(); err != nil {
		return "", err
	}
	words := filterWord.FindAllString(strings.Join(d.args[min(len(d.args), 2):], " "), -1)
	open, afterTerm := 0, false
	for i, word := range words {
		isOperator := strings.ContainsAny(word[:1], "&|!()")
		if afterTerm != (isOperator && word != "!" && word != "(") {
			return "", fmt.Errorf("%s is out of place, and Dire Wolf needs & or | between terms", word)
		}
		open += map[string]int{"(": 1, ")": -1}[word]
		afterTerm = !isOperator || word == ")"
		if isOperator {
			continue
		}
		var err error
		if words[i], err = d.filterTerm(word, nearbyHops); err != nil {
			return "", fmt.Errorf("%s: %w", word, err)
		}
	}
	if open != 0 {
		return "", errors.New("its brackets do not pair, and in Dire Wolf a space must come before )")
	}
	text := cmp.Or(strings.Join(words, " "), nothing)
	_, err := filter.Parse(text)
	return text, err
}

func (d directive) filterTerm(word string, nearbyHops int) (string, error) {
	if !term.MatchString(word) || d.keyword == "CFILTER" && !strings.ContainsAny(word[:1], "01bdvu") {
		return "", errors.New("this is no term that Dire Wolf takes here")
	}
	if len(word) == 1 {
		return word, nil
	}
	fields := strings.Split(word[2:], word[1:2])
	if err := checkFields(word[0], fields); err != nil {
		return "", err
	}
	if word[0] == 'i' && len(fields) == 1 {
		return fmt.Sprint(word, word[1:2], nearbyHops), nil
	}
	if word[0] == 'o' && (slices.Contains(fields, "") || slices.Contains(fields, "*")) {
		return "( ! o/* | " + word + " )", nil // Dire Wolf takes all other packets to have an empty name
	}
	return word, nil
}

// checkFields refuses what our filters take, and Dire Wolf's refuse or read otherwise.
func checkFields(letter byte, fields []string) error {
	hasCalls := strings.IndexByte("bdvu", letter) >= 0
	hasNames := hasCalls || letter == 'g' || letter == 'o'
	for _, field := range fields {
		switch {
		case hasNames && strings.Contains(strings.TrimSuffix(field, "*"), "*"):
			return errors.New("in Dire Wolf a star must come last")
		case hasCalls && field != strings.ToUpper(field):
			return errors.New("in Dire Wolf a callsign in lower case matches none")
		case letter == 't' && len(fields) > 1:
			return errors.New("only letters may follow t in Dire Wolf")
		case letter == 's' && (strings.ContainsAny(field, "|~") || len(fields) == 3 && !overlays.MatchString(fields[2])):
			return errors.New("this is no symbol that Dire Wolf takes")
		}
	}
	return nil
}

var overlays = regexp.MustCompile(`^[A-Z0-9\\]*$`)
