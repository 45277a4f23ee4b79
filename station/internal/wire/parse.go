package wire

import (
	"bytes"
	"encoding"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"unicode/utf8"
)

// Parse reads what Append wrote, or any JSON of that form. It passes over fields that T lacks.
func Parse[T any](text []byte) (value T, err error) {
	if !json.Valid(text) || !utf8.Valid(text) {
		return value, errors.New("it is not JSON")
	}
	p := parser{text}
	err = p.value(reflect.ValueOf(&value).Elem())
	return value, err
}

// parser is what is left of JSON that is known to be valid, so it looks for no mistakes of syntax.
type parser struct{ rest []byte }

// peek returns the first byte of the next token. Commas and colons count as space.
func (p *parser) peek() byte {
	for {
		switch b := p.rest[0]; b {
		case ' ', '\t', '\r', '\n', ',', ':':
			p.rest = p.rest[1:]
		default:
			return b
		}
	}
}

func (p *parser) token() []byte {
	end := 1
	switch p.peek() {
	case '{', '}', '[', ']':
	case '"':
		for ; p.rest[end] != '"'; end++ {
			if p.rest[end] == '\\' {
				end++
			}
		}
		end++
	default:
		end = bytes.IndexAny(p.rest, ",]} \t\r\n")
		if end < 0 {
			end = len(p.rest)
		}
	}
	token := p.rest[:end]
	p.rest = p.rest[end:]
	return token
}

func (p *parser) skip() {
	for depth := 0; ; {
		switch p.token()[0] {
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		}
		if depth == 0 {
			return
		}
	}
}

// text takes the next token, and returns it without its quotes and escapes.
func (p *parser) text() []byte {
	token := p.token()
	switch {
	case token[0] != '"':
		return token
	case bytes.IndexByte(token, '\\') < 0:
		return token[1 : len(token)-1]
	}
	var text string
	_ = json.Unmarshal(token, &text) // it is a valid string
	return []byte(text)
}

var errKind = errors.New("the value is of the wrong kind")

func (p *parser) value(v reflect.Value) error {
	first, s := p.peek(), shapeOf(v.Type())
	switch {
	case first == 'n':
		p.token()
		return nil
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return p.value(v.Elem())
	case first == '{' && v.Kind() == reflect.String:
		var raw notText
		err := p.value(reflect.ValueOf(&raw).Elem())
		v.SetString(string(raw.Bytes))
		return err
	case first == '{' && v.Kind() == reflect.Struct:
		return p.object(v, s)
	case first == '[' && (v.Kind() == reflect.Slice || v.Kind() == reflect.Array):
		return p.list(v)
	case first == '{' || first == '[':
		return errKind
	case s.asText:
		return v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText(p.text())
	case first == '"':
		return setQuoted(v, p.text())
	}
	return setBare(v, p.text())
}

func (p *parser) object(v reflect.Value, s *shape) error {
	p.token()
	for p.peek() != '}' {
		name := p.text()
		index, known := s.byName[string(name)]
		if !known {
			p.skip()
		} else if err := p.value(v.FieldByIndex(index)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	p.token()
	return nil
}

func (p *parser) list(v reflect.Value) error {
	p.token()
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	}
	for i := 0; p.peek() != ']'; i++ {
		switch {
		case v.Kind() == reflect.Slice:
			v.Grow(1)
			v.SetLen(i + 1)
		case i == v.Len():
			return errors.New("the list is too long")
		}
		if err := p.value(v.Index(i)); err != nil {
			return err
		}
	}
	p.token()
	return nil
}

func setQuoted(v reflect.Value, text []byte) error {
	switch {
	case v.Kind() == reflect.String:
		v.SetString(string(text))
		return nil
	case v.CanFloat(): // NaN, or an infinity
		return setBare(v, text)
	case v.Type() != bytesType && v.Type() != samplesType:
		return errKind
	}
	raw, err := base64.StdEncoding.AppendDecode([]byte{}, text)
	if err != nil {
		return err
	}
	if v.Type() == bytesType {
		v.SetBytes(raw)
		return nil
	}
	samples := make([]float32, len(raw)/4)
	v.Set(reflect.ValueOf(samples))
	_, err = binary.Decode(raw, binary.LittleEndian, samples)
	return err
}

func setBare(v reflect.Value, text []byte) error {
	var err error
	switch {
	case v.Kind() == reflect.Bool && (text[0] == 't' || text[0] == 'f'):
		v.SetBool(text[0] == 't')
	case v.CanInt():
		var n int64
		n, err = strconv.ParseInt(string(text), 10, v.Type().Bits())
		v.SetInt(n)
	case v.CanUint():
		var n uint64
		n, err = strconv.ParseUint(string(text), 10, v.Type().Bits())
		v.SetUint(n)
	case v.CanFloat():
		var x float64
		x, err = strconv.ParseFloat(string(text), v.Type().Bits())
		v.SetFloat(x)
	default:
		return errKind
	}
	if err != nil {
		return errKind
	}
	return nil
}
