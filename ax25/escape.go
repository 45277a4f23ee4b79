package ax25

import (
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf8"
)

const escapeLen = len("<0xNN>")

// Escape makes bytes off the air safe for a terminal or a text log. Control characters (C0, C1,
// DEL), bidi marks, line separators, invalid UTF-8 and a final space become <0xNN>; other UTF-8
// stays. A "<" that would read as such a form is escaped too, so Unescape restores every byte.
func Escape(raw []byte) string {
	var out strings.Builder
	out.Grow(len(raw))
	for len(raw) > 0 {
		if b := raw[0]; b > ' ' && b <= '~' && b != '<' { // nearly all text
			out.WriteByte(b)
			raw = raw[1:]
			continue
		}
		r, size := utf8.DecodeRune(raw)
		_, looksEscaped := escapedByte(raw)
		if looksEscaped || Unsafe(r) || r == utf8.RuneError && size == 1 || r == ' ' && len(raw) == 1 {
			for i := range size {
				out.WriteString("<0x" + hex.EncodeToString(raw[i:i+1]) + ">")
			}
		} else {
			out.Write(raw[:size])
		}
		raw = raw[size:]
	}
	return out.String()
}

// Unsafe reports whether r could drive a terminal, break a line or reorder the text around it.
func Unsafe(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7F
	}
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Unescape turns each <0xNN> of text back into its byte.
func Unescape(text string) []byte {
	in := []byte(text)
	out := in[:0]
	for len(in) > 0 {
		if b, ok := escapedByte(in); ok {
			out, in = append(out, b), in[escapeLen:]
		} else {
			out, in = append(out, in[0]), in[1:]
		}
	}
	return out
}

func escapedByte(text []byte) (byte, bool) {
	if len(text) < escapeLen || string(text[:3]) != "<0x" || text[escapeLen-1] != '>' {
		return 0, false
	}
	var b [1]byte
	_, err := hex.Decode(b[:], text[3:5])
	return b[0], err == nil
}
