package config

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"markspace/ax25"
)

// literal returns a setting as a TOML value on one line. Two settings mean the same if their
// literals are equal.
func literal(v reflect.Value) string {
	switch t := v.Type(); {
	case isText(t):
		return quote(marshalText(v))
	case t.Kind() == reflect.Pointer && v.IsNil():
		return ""
	case t.Kind() == reflect.Pointer:
		return literal(v.Elem())
	case t.Kind() == reflect.Struct:
		var pairs []string
		for _, f := range fieldsOf(t) {
			if value := literal(v.FieldByIndex(f.index)); value != "" {
				pairs = append(pairs, f.name+" = "+value)
			}
		}
		return "{ " + strings.Join(pairs, ", ") + " }"
	case t.Kind() == reflect.Slice:
		items := make([]string, v.Len())
		for i := range items {
			items[i] = literal(v.Index(i))
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return scalarLiteral(v)
}

func scalarLiteral(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.String:
		return quote(v.String())
	case v.CanFloat():
		return strings.ToLower(strconv.FormatFloat(v.Float()+0, 'f', -1, v.Type().Bits())) // adding 0 turns -0 into 0
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	}
	return strconv.FormatBool(v.Bool())
}

// marshalText gives the error's text for a value that has none of its own, so that Save's
// check of the result refuses it.
func marshalText(v reflect.Value) string {
	addressable := reflect.New(v.Type())
	addressable.Elem().Set(v)
	text, err := addressable.Interface().(encoding.TextMarshaler).MarshalText()
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// quote returns a TOML basic string. Go's own quoting has escapes that TOML lacks.
func quote(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case strings.ContainsRune("\"\\\r\n\t", r):
			quoted := strconv.Quote(string(r))
			out.WriteString(quoted[1 : len(quoted)-1])
		case ax25.Unsafe(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}

func same(a, b reflect.Value) bool { return literal(a) == literal(b) }
