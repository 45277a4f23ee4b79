package tomldoc

import (
	"slices"
	"strings"
)

// Set gives a key a value, which is written in TOML. It makes the key's table if need be.
func (d *Doc) Set(key, value string) error {
	if e, found := d.last(func(e entry) bool { return e.key == key && !e.header }); found {
		return d.replace(e.value, e.end, value)
	}
	if table, found := d.last(func(e entry) bool { return !e.header && under(key, e.key) }); found {
		return d.addInline(table, relative(key, table.key)+" = "+value)
	}
	table := parent(key)
	if sibling, found := d.last(func(e entry) bool { return !e.nested && writtenIn(e, table) }); found {
		indent := d.text[d.lineStart(sibling.start):sibling.start]
		return d.insertLines(d.nextLine(sibling.end), indent+relative(key, sibling.owner)+" = "+value)
	}
	line := relative(key, table) + " = " + value
	if table == "" {
		return d.addFirstKey(line)
	}
	return d.addTable(enclosingElement(table), "["+Header(table)+"]", line)
}

// writtenIn reports whether a new key of the table can follow e: e is the table's header or one
// of its lines, or a dotted key that defines the table from further out.
func writtenIn(e entry, table string) bool {
	return e.owner == table || !e.header && under(e.key, table) && under(table, e.owner)
}

// Append adds an empty table to an array of tables that is not Inline.
func (d *Doc) Append(key string) error {
	after := key
	if !d.Has(key) {
		after = enclosingElement(key)
	}
	return d.addTable(after, "[["+Header(key)+"]]")
}

// Delete removes a key, or a table with all that it holds. Comments stay.
func (d *Doc) Delete(key string) error {
	text := d.text
	for _, e := range slices.Backward(d.entries) {
		switch {
		case e.nested && e.key == key:
			text = text[:e.start] + strings.TrimPrefix(strings.TrimLeft(text[e.end:], " \t"), ",")
		case !e.nested && under(e.key, key):
			end := d.nextLine(e.end)
			if comment := strings.Index(d.text[e.end:end], "#"); comment >= 0 {
				end = e.end + comment
			}
			text = text[:d.lineStart(e.start)] + text[end:]
		}
	}
	return d.replace(0, len(d.text), text)
}

// enclosingElement returns the innermost element of an array of tables around a key, or "".
func enclosingElement(key string) string {
	for key != "" && !isIndex(relative(key, parent(key))) {
		key = parent(key)
	}
	return key
}

func (d *Doc) addInline(table entry, pair string) error {
	if last, found := d.last(func(e entry) bool { return e.nested && e.owner == table.key }); found {
		return d.replace(last.end, last.end, ", "+pair)
	}
	return d.replace(table.value+1, table.value+1, pair)
}

// addFirstKey puts a line above the first header and the comment that introduces it.
func (d *Doc) addFirstKey(line string) error {
	if len(d.entries) == 0 {
		return d.insertLines(len(d.text), line)
	}
	at := d.entries[0].start
	for at > 0 && d.isComment(d.lineStart(at-1)) {
		at = d.lineStart(at - 1)
	}
	return d.insertLines(at, line, "")
}

// addTable starts a table after all that lies under the given key, or at the end for "".
func (d *Doc) addTable(after string, lines ...string) error {
	at := len(d.text)
	if last, found := d.last(func(e entry) bool { return !e.nested && under(e.key, after) }); found && after != "" {
		at = d.nextLine(last.end)
	}
	if at > 0 && strings.TrimSpace(d.text[d.lineStart(at-1):at]) != "" {
		lines = slices.Insert(lines, 0, "")
	}
	return d.insertLines(at, lines...)
}

func (d *Doc) isComment(lineStart int) bool {
	return strings.HasPrefix(strings.TrimLeft(d.text[lineStart:], " \t"), "#")
}

func (d *Doc) insertLines(at int, lines ...string) error {
	lineEnd := "\n"
	if 2*strings.Count(d.text, "\r\n") > strings.Count(d.text, "\n") {
		lineEnd = "\r\n"
	}
	text := strings.Join(lines, lineEnd) + lineEnd
	if at > 0 && d.text[at-1] != '\n' {
		text = lineEnd + text
	}
	return d.replace(at, at, text)
}

// replace changes the text, unless the result would not be TOML.
func (d *Doc) replace(start, end int, with string) error {
	edited, err := Parse(d.text[:start] + with + d.text[end:])
	if err != nil {
		return err
	}
	*d = *edited
	return nil
}
