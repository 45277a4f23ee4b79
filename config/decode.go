package config

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"markspace/config/internal/tomldoc"
	"markspace/modem"
)

// decode stores a value of the file in a setting. go-toml's own decoder would stop at the first
// mistake, and could not start each port from its defaults. A setting given wrongly stays as it was.
func decode(p *problems, key string, value any, into reflect.Value) {
	switch t := into.Type(); {
	case isText(t):
		decodeText(p, key, value, into)
	case t.Kind() == reflect.Pointer:
		into.Set(reflect.New(t.Elem()))
		decode(p, key, value, into.Elem())
	case t.Kind() == reflect.Struct:
		decodeTable(p, key, value, into)
	case t.Kind() == reflect.Slice:
		decodeList(p, key, value, into)
	case !decodeScalar(value, into):
		p.add(key, wrongType(key, value, t))
	}
}

func decodeText(p *problems, key string, value any, into reflect.Value) {
	text, ok := value.(string)
	if !ok && into.Type() == reflect.TypeFor[modem.Centre]() { // a number, or the word all
		text, ok = plain(value), true
	}
	if !ok {
		p.add(key, wrongType(key, value, into.Type()))
		return
	}
	parsed := reflect.New(into.Type())
	if err := parsed.Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)); err != nil {
		p.add(key, err.Error())
		return
	}
	into.Set(parsed.Elem())
}

func decodeTable(p *problems, key string, value any, into reflect.Value) {
	table, ok := value.(map[string]any)
	if !ok {
		p.add(key, wrongType(key, value, into.Type()))
		return
	}
	fields := fieldsOf(into.Type())
	for _, name := range slices.Sorted(maps.Keys(table)) {
		if i := slices.IndexFunc(fields, func(f field) bool { return f.name == name }); i >= 0 {
			decode(p, tomldoc.Join(key, name), table[name], into.FieldByIndex(fields[i].index))
		} else if len(*p) < maxReported {
			p.add(tomldoc.Join(key, name), unknownKey(key, name, fields))
		} else { // only counted, so not worth a search
			p.add(tomldoc.Join(key, name), "unknown key")
		}
	}
}

func decodeList(p *problems, key string, value any, into reflect.Value) {
	list, ok := value.([]any)
	if !ok {
		p.add(key, wrongType(key, value, into.Type()))
		return
	}
	into.SetZero()
	for i, item := range list {
		element := newElement(into.Type().Elem())
		decode(p, tomldoc.Join(key, strconv.Itoa(i)), item, element)
		into.Set(reflect.Append(into, element))
	}
}

func decodeScalar(value any, into reflect.Value) bool {
	switch value := value.(type) {
	case int64:
		return decodeNumber(float64(value), into)
	case float64:
		return decodeNumber(value, into)
	case bool, string:
		if v := reflect.ValueOf(value); v.Kind() == into.Kind() {
			into.Set(v.Convert(into.Type()))
			return true
		}
	}
	return false
}

func decodeNumber(x float64, into reflect.Value) bool {
	whole := x == math.Trunc(x) && math.Abs(x) <= 1<<53
	switch {
	case into.CanFloat():
		into.SetFloat(x)
	case whole && into.CanInt() && !into.OverflowInt(int64(x)):
		into.SetInt(int64(x))
	case whole && x >= 0 && into.CanUint() && !into.OverflowUint(uint64(x)):
		into.SetUint(uint64(x))
	default:
		return false
	}
	return true
}

// wrongType says what to write instead of a value that a setting of type t cannot take.
func wrongType(key string, value any, t reflect.Type) string {
	header := tomldoc.Header(key)
	name := lastPart(header)
	switch {
	case isTable(t):
		return fmt.Sprintf("this is a table: write [%s], in single brackets, with its keys on the lines below", header)
	case isTableList(t):
		return fmt.Sprintf("this table can repeat: write [[%s]], in double brackets, with its keys on the lines below", header)
	case isText(t) || t.Kind() == reflect.String:
		return fmt.Sprintf("write text in quotes: %s = %q", name, plain(value))
	case t.Kind() == reflect.Slice:
		return fmt.Sprintf("write a list in square brackets: %s = [%q]", name, plain(value))
	case fitsWithoutQuotes(value, t):
		return fmt.Sprintf("leave out the quotes: %s = %s", name, tidy(plain(value)))
	case t.Kind() == reflect.Bool:
		return "write true or false, without quotes"
	case reflect.Zero(t).CanFloat():
		return "write a number such as 1.5, without quotes or a unit"
	}
	return "write a whole number of up to nine digits, without quotes or a unit"
}

func fitsWithoutQuotes(value any, t reflect.Type) bool {
	doc, err := tomldoc.Parse("value = " + tidy(plain(value)))
	return err == nil && reflect.TypeOf(value).Kind() == reflect.String && decodeScalar(doc.Values()["value"], reflect.New(t).Elem())
}

// plain returns a value as it would stand between quotes.
func plain(value any) string {
	switch value := value.(type) {
	case map[string]any:
		return "..."
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = plain(item)
		}
		return strings.Join(items, ",")
	}
	return fmt.Sprint(value)
}

func lastPart(key string) string { return key[strings.LastIndex(key, ".")+1:] }
