package config

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"markspace/ax25"
	"markspace/config/internal/textfile"
	"markspace/config/internal/tomldoc"
)

const (
	maxFileBytes = 64 << 10
	// maxReported is more mistakes than a configuration has; beyond it the file is something else.
	maxReported = 50
)

// Load reads and validates a file. The error lists every mistake, one a line, each with the file
// and line; for a missing file it wraps fs.ErrNotExist.
func Load(path string) (Config, error) {
	text, _, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return Config{}, err
	}
	doc, err := parse(path, text)
	if err != nil {
		return Config{}, err
	}
	return load(path, doc)
}

func parse(path, text string) (*tomldoc.Doc, error) {
	doc, err := tomldoc.Parse(text)
	if syntax, ok := errors.AsType[*tomldoc.SyntaxError](err); ok {
		return nil, errors.New(place(path, syntax.Line) + ax25.Escape([]byte(syntax.Text)))
	}
	return doc, err
}

func load(path string, doc *tomldoc.Doc) (Config, error) {
	c, found := decodeDoc(doc)
	if c.Version <= Version {
		found = append(found, c.problems().apartFrom(found)...)
	}
	if len(found) > 0 {
		return Config{}, found.inFile(path, doc)
	}
	return c, nil
}

// decodeDoc returns a document's settings, not yet validated.
func decodeDoc(doc *tomldoc.Doc) (Config, problems) {
	c := Default()
	var found problems
	decode(&found, "", doc.Values(), reflect.ValueOf(&c).Elem())
	if c.Version > Version { // its other keys may mean anything
		found = nil
		checkVersion(&found, c.Version)
	}
	c.tidyWords()
	return c, found
}

// tidyWords spells the names of modes and formats as their tables do.
func (c *Config) tidyWords() {
	c.Console.Charset.tidy()
	for i := range c.Addresses {
		c.Addresses[i].Charset.tidy()
	}
	for i := range c.Ports {
		port := &c.Ports[i]
		port.Mode, port.TXMode, port.IQ = tidy(port.Mode), tidy(port.TXMode), tidy(port.IQ)
	}
	for i := range c.APRS.Digipeater.Routes {
		route := &c.APRS.Digipeater.Routes[i]
		route.Frames, route.Preempt = RouteFrames(tidy(string(route.Frames))), Preempt(tidy(string(route.Preempt)))
	}
	for i := range c.Profiles {
		c.Profiles[i].Mode = tidy(c.Profiles[i].Mode)
	}
}

func tidy(word string) string { return strings.ToLower(strings.TrimSpace(word)) }

// apartFrom drops the mistakes that only follow from earlier ones: those of the same key, and
// those of a whole table that has a key wrong.
func (p problems) apartFrom(earlier problems) problems {
	explained := map[string]bool{}
	for _, e := range earlier {
		explained[e.key], explained[strings.TrimSuffix(e.key, "."+lastPart(e.key))] = true, true
	}
	return slices.DeleteFunc(p, func(later problem) bool { return explained[later.key] })
}

// inFile lists the mistakes in the order of their lines.
func (p problems) inFile(path string, doc *tomldoc.Doc) error {
	shown := p[:min(len(p), maxReported)]
	lineOf := map[string]int{}
	for _, mistake := range shown {
		lineOf[mistake.key] = doc.Line(mistake.key)
	}
	slices.SortStableFunc(shown, func(a, b problem) int { return cmp.Compare(lineOf[a.key], lineOf[b.key]) })
	var errs []error
	for _, mistake := range shown {
		errs = append(errs, errors.New(place(path, lineOf[mistake.key])+mistake.describe()))
	}
	if len(p) > len(shown) {
		errs = append(errs, fmt.Errorf("%s: and %d more mistakes", path, len(p)-len(shown)))
	}
	return errors.Join(errs...)
}

func place(path string, line int) string {
	if line == 0 {
		return path + ": "
	}
	return fmt.Sprintf("%s:%d: ", path, line)
}

// describe names the key as people count, "port 2 mode" for "port.1.mode", and then the mistake.
func (p problem) describe() string {
	parts := strings.Split(p.key, ".")
	for i, part := range parts {
		if index, err := strconv.Atoi(part); err == nil && i > 0 {
			parts[i] = strconv.Itoa(index + 1)
		}
	}
	return ax25.Escape([]byte(strings.Join(parts, " ") + ": " + withSuggestion(p.text)))
}
