package config

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"markspace/config/internal/tomldoc"
)

// maxWordLen is longer than any valid word, and keeps the search for the nearest one quick.
const maxWordLen = 64

// nearest returns the valid word that word is most likely a slip for, if any is close.
func nearest(word string, valid []string) (best string, found bool) {
	if word = strings.ToLower(word); word == "" || len(word) > maxWordLen {
		return "", false
	}
	least := 2 + len(word)/4
	for _, candidate := range valid {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(word, lower)
		if min(len(word), len(lower)) >= 3 && (strings.Contains(lower, word) || strings.Contains(word, lower)) {
			distance = min(distance, 1+len(word)/4) // "txdelay" for "txdelay_ms", "callsign" for "call"
		}
		if distance < least {
			best, least = candidate, distance
		}
	}
	return best, best != ""
}

// unknownKey says what was probably meant by a name that a table lacks.
func unknownKey(table, name string, fields []field) string {
	var homes []string
	for key, t := range allKeys() {
		if lastPart(key) == name {
			homes = append(homes, home(key, t))
		}
	}
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	word, found := nearest(name, names)
	switch {
	case len(homes) > 0 && (!found || len(homes) == 1 && !strings.Contains(word, name)):
		return "this belongs " + strings.Join(homes, " or ")
	case found:
		return fmt.Sprintf("unknown key: did you mean %s?", spelling(tomldoc.Join(tomldoc.Header(table), word)))
	}
	return "unknown key: use one of " + strings.Join(names, ", ")
}

// home says where in the file a key goes.
func home(key string, t reflect.Type) string {
	dot := strings.LastIndex(key, ".")
	switch {
	case isTable(t) || isTableList(t):
		return "in a header of its own, " + spelling(key)
	case dot < 0:
		return "at the top of the file, above the first [table]"
	}
	return "under " + spelling(key[:dot])
}

// spelling returns a key as the file has it: a table in its brackets, or else the bare name.
func spelling(key string) string {
	for known, t := range allKeys() {
		if known == key && isTable(t) {
			return "[" + key + "]"
		} else if known == key && isTableList(t) {
			return "[[" + key + "]]"
		}
	}
	return lastPart(key)
}

var (
	// refusal is how every enumeration words its error: the word in quotes, then the choices.
	refusal    = regexp.MustCompile(`"([\w-]+)[^"]*"[^"]*?: (?:use|write|choose) (.*(?:,| or ).*)`)
	choiceWord = regexp.MustCompile(`[\w-]+`)
	fillers    = []string{"one", "of", "or", "and", "a", "the", "such", "as", "for", "to"}
)

// withSuggestion adds the nearest choice to a text that refuses a word and lists the valid ones.
func withSuggestion(text string) string {
	match := refusal.FindStringSubmatch(text)
	if match == nil {
		return text
	}
	choices := slices.DeleteFunc(choiceWord.FindAllString(match[2], -1), func(w string) bool { return slices.Contains(fillers, w) })
	if word, found := nearest(match[1], choices); found && !strings.EqualFold(word, match[1]) {
		return fmt.Sprintf("%s (did you mean %q?)", text, word)
	}
	return text
}
