// Package wire writes Go values as JSON so that every one comes back as it was. encoding/json would
// mend text that is not UTF-8, refuse NaN, and use text forms that round a position or that cannot
// hold a callsign off the air. docs/dev/control.md gives the rules. It may import only the standard library.
package wire

import (
	"encoding"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// shape is how the values of one type are written.
type shape struct {
	fields []reflect.StructField // those of embedded structs too
	byName map[string][]int
	asText bool // a time, a named number, or another type with no field to show
}

var shapes sync.Map // of reflect.Type to *shape

func shapeOf(t reflect.Type) *shape {
	if known, found := shapes.Load(t); found {
		return known.(*shape)
	}
	s := &shape{byName: map[string][]int{}}
	if t.Kind() == reflect.Struct {
		for _, f := range reflect.VisibleFields(t) {
			if f.IsExported() && !f.Anonymous {
				s.fields, s.byName[f.Name] = append(s.fields, f), f.Index
			}
		}
	}
	s.asText = s.fields == nil && t.Kind() != reflect.Slice && reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
	shapes.Store(t, s)
	return s
}

// Append adds a value as JSON on one line. It panics at a kind of value that it has no form for.
func Append[T any](out []byte, value T) []byte { return appendValue(out, reflect.ValueOf(value)) }

func appendValue(out []byte, v reflect.Value) []byte {
	s := shapeOf(v.Type())
	switch {
	case s.asText:
		text, err := v.Interface().(encoding.TextMarshaler).MarshalText()
		if err != nil { // a time past the year 9999
			return append(out, "null"...)
		}
		return appendString(out, string(text))
	case v.Kind() == reflect.Struct:
		return appendStruct(out, v, s.fields)
	case v.Kind() == reflect.String:
		return appendString(out, v.String())
	case v.Kind() == reflect.Bool:
		return strconv.AppendBool(out, v.Bool())
	case v.CanInt():
		return strconv.AppendInt(out, v.Int(), 10)
	case v.CanUint():
		return strconv.AppendUint(out, v.Uint(), 10)
	case v.CanFloat():
		return appendFloat(out, v.Float(), v.Type().Bits())
	case v.Kind() == reflect.Array:
		return appendList(out, v)
	case v.Kind() != reflect.Pointer && v.Kind() != reflect.Slice:
		panic(fmt.Sprintf("wire has no form for %v", v.Type()))
	case v.Kind() == reflect.Pointer && v.IsNil():
		return append(out, "null"...)
	case v.Kind() == reflect.Pointer:
		return appendValue(out, v.Elem())
	case v.Type() == bytesType:
		return appendBytes(out, v.Bytes())
	case v.Type() == samplesType:
		raw, _ := binary.Append(nil, binary.LittleEndian, v.Interface()) // they have a fixed size
		return appendBytes(out, raw)
	}
	return appendList(out, v)
}

var bytesType, samplesType = reflect.TypeFor[[]byte](), reflect.TypeFor[[]float32]()

func appendStruct(out []byte, v reflect.Value, fields []reflect.StructField) []byte {
	out = append(out, '{')
	empty := len(out)
	for _, f := range fields {
		member := v.FieldByIndex(f.Index)
		if member.IsZero() {
			continue
		}
		if len(out) > empty {
			out = append(out, ',')
		}
		out = append(append(append(out, '"'), f.Name...), `":`...)
		out = appendValue(out, member)
	}
	return append(out, '}')
}

func appendList(out []byte, v reflect.Value) []byte {
	out = append(out, '[')
	for i := range v.Len() {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendValue(out, v.Index(i))
	}
	return append(out, ']')
}

func appendFloat(out []byte, x float64, bits int) []byte {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return appendString(out, fmt.Sprint(x))
	}
	return strconv.AppendFloat(out, x, 'g', -1, bits)
}

// notText stands for a string that is not UTF-8.
type notText struct{ Bytes []byte }

func appendString(out []byte, text string) []byte {
	switch {
	case !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }):
		return append(append(append(out, '"'), text...), '"')
	case !utf8.ValidString(text):
		return Append(out, notText{[]byte(text)})
	}
	quoted, _ := json.Marshal(text) // any string can be
	return append(out, quoted...)
}

func appendBytes(out, raw []byte) []byte {
	return append(base64.StdEncoding.AppendEncode(append(out, '"'), raw), '"')
}
