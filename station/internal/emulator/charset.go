package emulator

import (
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"markspace/config"
)

// charmaps has every character set but auto and utf-8.
var charmaps = map[config.Charset]*charmap.Charmap{
	"cp437":   charmap.CodePage437,
	"cp850":   charmap.CodePage850,
	"cp852":   charmap.CodePage852,
	"cp866":   charmap.CodePage866,
	"cp1250":  charmap.Windows1250,
	"cp1251":  charmap.Windows1251,
	"latin-1": charmap.Windows1252, // which is what is sent under that name: it adds € and quotes
	"koi8-r":  charmap.KOI8R,
}

// Encode returns UTF-8 text in a character set.
func Encode(name config.Charset, text string) ([]byte, error) {
	table := charmaps[name]
	if table == nil {
		return []byte(text), nil
	}
	encoded := make([]byte, 0, len(text))
	for _, r := range text {
		b, found := table.EncodeRune(r)
		if !found {
			return nil, fmt.Errorf("%s has no %q: leave it out, or choose another charset", name, r)
		}
		encoded = append(encoded, b)
	}
	return encoded, nil
}

// decoder turns bytes into characters. By default it reads what can be UTF-8 as that, and the rest
// as the CP437 of old bulletin boards.
type decoder struct {
	charset  config.Charset
	partial  []byte // of a character in UTF-8
	lastUTF8 bool   // so was the last character that left no doubt
}

func (d *decoder) decode(b byte, take func(rune)) {
	if table := charmaps[d.charset]; table != nil {
		d.flush(take)
		take(table.DecodeByte(b))
		return
	}
	d.partial = append(d.partial, b)
	for utf8.FullRune(d.partial) {
		r, size := utf8.DecodeRune(d.partial)
		switch {
		case r < utf8.RuneSelf:
		case size == 1 || d.charset != config.UTF8 && !d.lastUTF8 && drawsABox(d.partial[0], d.partial[1]):
			r, size, d.lastUTF8 = d.stray(d.partial[0]), 1, false
		default:
			d.lastUTF8 = true
		}
		d.partial = append(d.partial[:0], d.partial[size:]...)
		take(r)
	}
}

// flush gives up waiting for the rest of a character.
func (d *decoder) flush(take func(rune)) {
	for _, b := range d.partial {
		take(d.stray(b))
	}
	d.partial = d.partial[:0]
}

// stray reads a byte that is no part of UTF-8.
func (d *decoder) stray(b byte) rune {
	if d.charset == config.UTF8 {
		return utf8.RuneError
	}
	return charmap.CodePage437.DecodeByte(b)
}

// drawsABox picks the pairs that are common as CP437's lines and shades, as ─┐ and ═╗ are, and rare
// as a character of UTF-8. The letters of Europe's alphabets are not among them.
func drawsABox(first, second byte) bool {
	switch {
	case second < 0xb0:
		return false
	case first == 0xc4:
		return second == 0xb4 || second == 0xbf
	}
	return first >= 0xc6 && first <= 0xcd || first >= 0xda && first <= 0xdf
}
