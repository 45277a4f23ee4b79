// Package tomldoc knows where each key of a TOML document stands, and edits one key at a time,
// leaving every other byte alone. It imports nothing of this module.
//
// A key is dotted, with a table's index from 0 where it repeats: "port.1.mode".
package tomldoc

import (
	"errors"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// Doc is a valid TOML document.
type Doc struct {
	text    string
	values  map[string]any
	entries []entry // in the order of the text
}

// entry is a table's header, a key with its value, or an inline table within an array.
type entry struct {
	key        string
	owner      string // the key of the header or inline table that it is written in
	header     bool
	nested     bool // within another entry's value
	start, end int  // byte offsets; a header's end lies anywhere on its line
	value      int  // offset of the value
}

// Parse reads a document. Its error is a *SyntaxError.
func Parse(text string) (*Doc, error) {
	d := &Doc{text: text}
	// Without this a multi-line string would depend on how the file was saved.
	unix := strings.ReplaceAll(text, "\r\n", "\n")
	if err := toml.Unmarshal([]byte(unix), &d.values); err != nil {
		return nil, explain(unix, err)
	}
	if err := d.index(); err != nil {
		return nil, explain(unix, err)
	}
	return d, nil
}

// Text returns the document as it now stands.
func (d *Doc) Text() string { return d.text }

// Values returns the document's data, as go-toml gives it for an untyped target.
func (d *Doc) Values() map[string]any { return d.values }

// Line returns the line of a key, or else of the nearest table around it, or else 0.
func (d *Doc) Line(key string) int {
	for ; key != ""; key = parent(key) {
		for _, e := range d.entries {
			if under(e.key, key) {
				return 1 + strings.Count(d.text[:e.start], "\n")
			}
		}
	}
	return 0
}

// Has reports whether the document holds a key or a table.
func (d *Doc) Has(key string) bool {
	_, found := d.last(func(e entry) bool { return under(e.key, key) })
	return found
}

// Inline reports whether a key is, or lies within, a value that follows an equals sign.
func (d *Doc) Inline(key string) bool {
	_, found := d.last(func(e entry) bool { return !e.header && under(key, e.key) })
	return found
}

func (d *Doc) last(match func(entry) bool) (entry, bool) {
	for i := len(d.entries) - 1; i >= 0; i-- {
		if match(d.entries[i]) {
			return d.entries[i], true
		}
	}
	return entry{}, false
}

func (d *Doc) index() error {
	var parser unstable.Parser
	parser.Reset([]byte(d.text))
	table, lengths := "", map[string]int{}
	for parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			d.addPair(table, node, false)
		} else {
			table = d.addHeader(node, lengths)
		}
	}
	if err := parser.Error(); err != nil {
		return errors.New("a line ends with a stray carriage return")
	}
	return nil
}

// addHeader records a header and returns its key. lengths counts each array of tables so far.
func (d *Doc) addHeader(node *unstable.Node, lengths map[string]int) (key string) {
	at := 0
	for parts := node.Key(); parts.Next(); {
		key, at = Join(key, string(parts.Node().Data)), int(parts.Node().Raw.Offset)
		if parts.IsLast() && node.Kind == unstable.ArrayTable {
			lengths[key]++
		}
		if n := lengths[key]; n > 0 {
			key = Join(key, strconv.Itoa(n-1))
		}
	}
	d.entries = append(d.entries, entry{key: key, owner: key, header: true, start: d.lineStart(at), end: at})
	return key
}

func (d *Doc) addPair(owner string, node *unstable.Node, nested bool) {
	e := entry{key: owner, owner: owner, nested: nested, start: int(node.Raw.Offset), end: int(node.Raw.Offset + node.Raw.Length)}
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		e.key, e.value = Join(e.key, string(part.Data)), int(part.Raw.Offset+part.Raw.Length)
	}
	e.value = len(d.text) - len(strings.TrimLeft(d.text[e.value:], " \t="))
	d.entries = append(d.entries, e)
	d.addWithin(e.key, node.Value())
}

func (d *Doc) addWithin(key string, value *unstable.Node) {
	for i, children := 0, value.Children(); children.Next(); i++ {
		switch child := children.Node(); child.Kind {
		case unstable.KeyValue:
			d.addPair(key, child, true)
		case unstable.InlineTable:
			element, at := Join(key, strconv.Itoa(i)), int(child.Raw.Offset)
			d.entries = append(d.entries, entry{key: element, owner: key, nested: true, start: at, end: at, value: at})
			d.addWithin(element, child)
		}
	}
}

// Join returns the key of a name within a table; the top of the document is "".
func Join(table, name string) string {
	if table == "" {
		return name
	}
	return table + "." + name
}

// Header returns a table's name as a header has it, without indexes: "port.line".
func Header(key string) (name string) {
	for part := range strings.SplitSeq(key, ".") {
		if !isIndex(part) {
			name = Join(name, part)
		}
	}
	return name
}

func isIndex(part string) bool {
	_, err := strconv.Atoi(part)
	return err == nil
}

func parent(key string) string { return key[:max(0, strings.LastIndex(key, "."))] }

// under reports whether key is table or lies within it.
func under(key, table string) bool {
	rest, found := strings.CutPrefix(key, table)
	return table == "" || found && (rest == "" || rest[0] == '.')
}

func relative(key, table string) string { return strings.TrimPrefix(key[len(table):], ".") }

func (d *Doc) lineStart(at int) int { return strings.LastIndex(d.text[:at], "\n") + 1 }

// nextLine returns the offset just past the end of the line that holds at.
func (d *Doc) nextLine(at int) int {
	if n := strings.Index(d.text[at:], "\n"); n >= 0 {
		return at + n + 1
	}
	return len(d.text)
}
