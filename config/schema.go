package config

import (
	"encoding"
	"iter"
	"reflect"
	"strings"

	"markspace/config/internal/tomldoc"
)

// The toml tags of Config and of all that it holds are the file's schema. A setting is a bool, a
// number, a string or a type that marshals as text; or a struct, slice or pointer of settings.

// field is one key of a table.
type field struct {
	name  string
	index []int
	typ   reflect.Type
}

func fieldsOf(table reflect.Type) (fields []field) {
	for _, f := range reflect.VisibleFields(table) {
		if name, _, _ := strings.Cut(f.Tag.Get("toml"), ","); name != "" && name != "-" {
			fields = append(fields, field{name, f.Index, f.Type})
		}
	}
	return fields
}

func isText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func isTable(t reflect.Type) bool { return t.Kind() == reflect.Struct && !isText(t) }

func isTableList(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && !isText(t) && isTable(t.Elem())
}

// newElement returns what an element of a list is before the file changes it.
func newElement(t reflect.Type) reflect.Value {
	element := reflect.New(t)
	switch table := element.Interface().(type) {
	case *Port:
		*table = DefaultPort()
	case *Service:
		*table = DefaultService()
	}
	return element.Elem()
}

// allKeys yields every key and table of the file, without indexes: "port.line".
func allKeys() iter.Seq2[string, reflect.Type] {
	return func(yield func(string, reflect.Type) bool) { walkKeys("", reflect.TypeFor[Config](), yield) }
}

func walkKeys(table string, t reflect.Type, yield func(string, reflect.Type) bool) bool {
	if isTableList(t) || t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if !isTable(t) {
		return true
	}
	for _, f := range fieldsOf(t) {
		if key := tomldoc.Join(table, f.name); !yield(key, f.typ) || !walkKeys(key, f.typ, yield) {
			return false
		}
	}
	return true
}

// Clone returns a copy that shares no memory with c.
func (c Config) Clone() Config {
	unshare(reflect.ValueOf(&c).Elem())
	return c
}

// unshare gives v its own copy of everything that it points to.
func unshare(v reflect.Value) {
	switch {
	case !v.CanSet() || v.IsZero():
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	case v.Kind() == reflect.Pointer:
		target := reflect.New(v.Type().Elem())
		target.Elem().Set(v.Elem())
		v.Set(target)
		unshare(v.Elem())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			unshare(v.Index(i))
		}
	}
}
