package monitor

import (
	"slices"
	"strconv"
	"strings"
)

// filter passes a frame that has every wanted word, no unwanted one, and one of the ports if any
// are named. Letter case does not matter.
type filter struct {
	text             string
	wanted, unwanted []string
	ports            []int
}

func parseFilter(text string) filter {
	f := filter{text: strings.TrimSpace(text)}
	for word := range strings.FieldsSeq(strings.ToLower(text)) {
		digits, isPort := strings.CutPrefix(word, "port:")
		if port, err := strconv.Atoi(digits); isPort && err == nil {
			f.ports = append(f.ports, port)
		} else if rest, negated := strings.CutPrefix(word, "-"); !negated {
			f.wanted = append(f.wanted, word)
		} else if rest != "" {
			f.unwanted = append(f.unwanted, rest)
		}
	}
	return f
}

func (f filter) passes(port int, textOf func() string) bool {
	if f.text == "" {
		return true
	}
	text := strings.ToLower(textOf())
	has := func(word string) bool { return strings.Contains(text, word) }
	lacks := func(word string) bool { return !has(word) }
	return (f.ports == nil || slices.Contains(f.ports, port)) && !slices.ContainsFunc(f.wanted, lacks) && !slices.ContainsFunc(f.unwanted, has)
}
