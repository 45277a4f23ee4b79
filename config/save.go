package config

import (
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"strconv"

	"markspace/config/internal/textfile"
	"markspace/config/internal/tomldoc"
)

var newFile = fmt.Sprintf(`# Settings of markspace. Edit them freely: saving from the screen keeps your comments.
# What is left out has its default. docs/configuration.md lists every key.
# Each radio is a [[port]]; 'markspace devices' lists names for its input, output and ptt.
# With no call, the station only listens.

version = %d
`, Version)

// Save writes the settings that differ between before and after into the file as it is now, so
// that neither flags given for one run nor edits made meanwhile are disturbed. A changed port that
// the file lacks is written whole. Save creates a missing file, and keeps the comments, order,
// encoding and permissions of an existing one. On any error the file stays as it was.
func Save(path string, before, after Config) error {
	text, form, err := textfile.Read(path, maxFileBytes)
	missing := errors.Is(err, fs.ErrNotExist)
	if missing {
		text, err = newFile, nil
	}
	edited := text
	if err == nil {
		edited, err = edit(path, text, before, after)
	}
	if err == nil && (missing || edited != text) {
		err = textfile.Write(path, edited, form)
	}
	if err != nil {
		return fmt.Errorf("the settings were not saved: %w", err)
	}
	return nil
}

// edit returns the text with the changes made, once it has been read back and found right.
func edit(path, text string, before, after Config) (string, error) {
	doc, err := parse(path, text)
	if err != nil {
		return "", err
	}
	stored, found := decodeDoc(doc)
	if len(found) > 0 {
		return "", found.inFile(path, doc)
	}
	e := editor{doc: doc}
	e.merge("", reflect.ValueOf(&stored).Elem(), reflect.ValueOf(before), reflect.ValueOf(after.Clone()))
	if err := stored.Validate(); err != nil {
		return "", err
	}
	stored.tidyWords()
	reloaded, err := load(path, doc)
	if e.err != nil || err != nil || !same(reflect.ValueOf(reloaded), reflect.ValueOf(stored)) || len(doc.Text()) > maxFileBytes {
		return "", errors.Join(fmt.Errorf("%s would not read back the same: make this change in an editor", path), e.err, err)
	}
	return doc.Text(), nil
}

// editor makes each change twice: in the document, and in the settings that were read from it.
type editor struct {
	doc *tomldoc.Doc
	err error
}

func (e *editor) note(err error) { e.err = errors.Join(e.err, err) }

func (e *editor) merge(key string, stored, before, after reflect.Value) {
	switch t := stored.Type(); {
	case same(before, after):
	case isTable(t):
		e.mergeTable(key, stored, before, after)
	case isTableList(t):
		e.mergeList(key, stored, before, after)
	case same(stored, after):
	case t.Kind() == reflect.Pointer && after.IsNil():
		stored.SetZero()
		e.note(e.doc.Delete(key))
	default:
		stored.Set(after)
		e.note(e.doc.Set(key, literal(after)))
	}
}

// mergeTable goes in the order of the fields, so that new keys and tables come in that order.
func (e *editor) mergeTable(key string, stored, before, after reflect.Value) {
	for _, f := range fieldsOf(stored.Type()) {
		e.merge(tomldoc.Join(key, f.name), stored.FieldByIndex(f.index), before.FieldByIndex(f.index), after.FieldByIndex(f.index))
	}
}

// mergeList matches tables by their position, after taking out any that were removed.
func (e *editor) mergeList(key string, stored, before, after reflect.Value) {
	// A list in square brackets, or one that is only a default, has no headers to add or remove.
	if e.doc.Inline(key) && (before.Len() != after.Len() || stored.Len() < after.Len()) || !e.doc.Has(key) && stored.Len() > 0 {
		stored.Set(after)
		e.note(e.doc.Set(key, literal(after)))
		return
	}
	for before.Len() > after.Len() {
		i := firstRemoved(before, after)
		before = without(before, i)
		if i < stored.Len() {
			stored.Set(without(stored, i))
			e.note(e.doc.Delete(tomldoc.Join(key, strconv.Itoa(i))))
		}
	}
	changed := after.Len()
	for changed > 0 && changed <= before.Len() && same(before.Index(changed-1), after.Index(changed-1)) {
		changed--
	}
	for i := range changed {
		if i == stored.Len() {
			stored.Set(reflect.Append(stored, newElement(stored.Type().Elem())))
			e.note(e.doc.Append(key))
		} else if i < before.Len() {
			e.merge(tomldoc.Join(key, strconv.Itoa(i)), stored.Index(i), before.Index(i), after.Index(i))
			continue
		}
		e.merge(tomldoc.Join(key, strconv.Itoa(i)), stored.Index(i), stored.Index(i), after.Index(i))
	}
}

// firstRemoved returns the place in long of the first table that short lacks. One that is more like its
// counterpart than the next is was only edited.
func firstRemoved(long, short reflect.Value) (i int) {
	for i < short.Len() && (same(long.Index(i), short.Index(i)) ||
		differingKeys(long.Index(i), short.Index(i)) < differingKeys(long.Index(i+1), short.Index(i))) {
		i++
	}
	return i
}

func differingKeys(a, b reflect.Value) (n int) {
	for _, f := range fieldsOf(a.Type()) {
		if !same(a.FieldByIndex(f.index), b.FieldByIndex(f.index)) {
			n++
		}
	}
	return n
}

func without(list reflect.Value, i int) reflect.Value {
	return reflect.AppendSlice(list.Slice3(0, i, i), list.Slice(i+1, list.Len()))
}
