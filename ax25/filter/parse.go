package filter

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"markspace/ax25"
)

const (
	maxLen   = 1024 // bytes
	maxDepth = 20   // of brackets and negations
	maxShown = 30   // bytes of a word, in an error
)

// Parse reads a filter of up to 1,024 bytes, nested up to 20 deep. Empty text passes everything.
// An error is safe to print, and says at which character the mistake lies.
func Parse(text string) (Filter, error) {
	if len(text) > maxLen {
		return Filter{}, fmt.Errorf("the filter has %d bytes and the limit is %d: shorten it", len(text), maxLen)
	}
	p := &parser{text: text}
	if at := strings.IndexFunc(text, func(r rune) bool { return r != '\t' && ax25.Unsafe(r) }); at >= 0 {
		return Filter{}, fmt.Errorf("at character %d: take out the line break or other control character", utf8.RuneCountInString(text[:at])+1)
	}
	p.advance()
	if p.word == "" {
		return Filter{}, nil
	}
	whole, err := p.either()
	if err == nil && p.word != "" {
		err = p.mistake("no bracket is open")
	}
	if err != nil {
		return Filter{}, err
	}
	p.result.test = whole
	return p.result, nil
}

// parser descends through either, both and single. word is empty at the end of the text.
type parser struct {
	text     string
	start    int // of word
	word     string
	brackets int // open
	depth    int
	result   Filter
}

var operatorWords = map[string]string{"and": "&", "or": "|", "not": "!"}

func (p *parser) is(operator string) bool {
	return p.word == operator || operatorWords[strings.ToLower(p.word)] == operator
}

// advance moves to the next word. A term runs to the next space, since symbols and names may be
// any character, but leaves the brackets at its end to close those that are open.
func (p *parser) advance() {
	rest := strings.TrimLeft(p.text[p.start+len(p.word):], " \t")
	p.start, p.word = len(p.text)-len(rest), rest
	if end := strings.IndexAny(rest, " \t"); end >= 0 {
		p.word = rest[:end]
	}
	if p.word != "" && strings.ContainsAny(rest[:1], "&|!()-") {
		p.word = rest[:1]
		return
	}
	after := rest[len(p.word):]
	closedLater := strings.Count(after, ")") - strings.Count(after, "(")
	for range p.brackets - max(closedLater, 0) {
		p.word = strings.TrimSuffix(p.word, ")")
	}
}

func (p *parser) mistake(cure string) error {
	if p.word == "" {
		return fmt.Errorf("at the end of the filter: %s", cure)
	}
	shown := ax25.Escape([]byte(p.word[:min(len(p.word), maxShown)]))
	return fmt.Errorf(`at character %d, "%s": %s`, utf8.RuneCountInString(p.text[:p.start])+1, shown, cure)
}

// either reads choices, with | or only a space between them. One after a minus overrules the rest.
func (p *parser) either() (test, error) {
	var wanted, barred []test
	for {
		list := &wanted
		if p.is("-") {
			list = &barred
			p.advance()
		}
		choice, err := p.both()
		if err != nil {
			return nil, err
		}
		*list = append(*list, choice)
		if p.word == "" || p.is(")") {
			return func(p *packet) bool { return (wanted == nil || passesAny(wanted, p)) && !passesAny(barred, p) }, nil
		}
		if p.is("|") {
			p.advance()
		}
	}
}

func passesAny(tests []test, p *packet) bool {
	return slices.ContainsFunc(tests, func(t test) bool { return t(p) })
}

func (p *parser) both() (test, error) {
	var all []test
	for {
		one, err := p.single()
		if err != nil {
			return nil, err
		}
		all = append(all, one)
		if !p.is("&") {
			return func(p *packet) bool { return !slices.ContainsFunc(all, func(t test) bool { return !t(p) }) }, nil
		}
		p.advance()
	}
}

func (p *parser) single() (test, error) {
	p.depth++
	defer func() { p.depth-- }()
	switch {
	case p.depth > maxDepth+1:
		return nil, p.mistake(fmt.Sprintf("the filter is nested more than %d deep: flatten it", maxDepth))
	case p.is("!"):
		p.advance()
		inner, err := p.single()
		return func(p *packet) bool { return !inner(p) }, err
	case p.is("("):
		return p.bracketed()
	case p.word == "" || p.is("&") || p.is("|") || p.is(")") || p.is("-"):
		return nil, p.mistake("a term such as t/m must come here")
	}
	term, err := parseTerm(p.word)
	if err != nil {
		return nil, p.mistake(err.Error())
	}
	p.noteNeeds()
	p.advance()
	return term, nil
}

// noteNeeds looks at a valid term, for Lacks.
func (p *parser) noteNeeds() {
	switch letter := p.word[0]; {
	case letter == 'm':
		p.result.withoutHere = p.mistake("our position is not known here: use r/LAT/LON/KM")
	case letter == 'f' || letter == 'i' || letter == 't' && strings.Count(p.word, p.word[1:2]) > 1:
		p.result.withoutHeard = p.mistake("only the digipeater and the IGate can go by the stations heard")
	}
}

func (p *parser) bracketed() (test, error) {
	opening := *p
	p.brackets++
	p.advance()
	inner, err := p.either()
	if err != nil {
		return nil, err
	}
	if !p.is(")") {
		return nil, opening.mistake("this bracket is never closed")
	}
	p.brackets--
	p.advance()
	return inner, nil
}
