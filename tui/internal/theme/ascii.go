package theme

import (
	"cmp"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"
)

// plainTerminals are the families of TERM that lack braille, eighth blocks and the like in any
// locale: the kernels' own consoles, whose fonts hold 512 glyphs at most, and serial terminals.
var plainTerminals = regexp.MustCompile(`^(screen\.)?(linux|cons\d|wsvt\d|pccon|vt\d|ansi|dumb|sun)`)

// Unicode reports whether the terminal can show the screen's symbols, and the locale allows UTF-8.
// With no locale set at all it is taken to.
func Unicode() bool {
	if plainTerminals.MatchString(os.Getenv("TERM")) {
		return false
	}
	locale := strings.ToLower(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG"), "utf8"))
	return strings.Contains(strings.ReplaceAll(locale, "-", ""), "utf8")
}

var lookalikes = map[rune]byte{
	'─': '-', '│': '|', '·': '.', '…': '~', '●': '*', '○': 'o', '✓': '+', '✗': 'x', '▸': '>', '°': 'o', '•': '*',
	'↑': '^', '↓': 'v', '←': '<', '→': '>', '▲': '^', '▼': 'v', '░': '.', '▒': ':', '▓': '%', '▁': '_', '▂': '_',
	'━': '=', '┃': '#', '◆': 'v', '◇': 'v', '▏': '|', '±': '~', '×': 'x', '⠀': ' ',
}

// ASCII redraws a screen for a terminal without [Unicode]. Every column stays where it is.
func ASCII(screen string) string {
	var out strings.Builder
	for _, r := range screen {
		lookalike, known := lookalikes[r]
		switch {
		case r < utf8.RuneSelf:
			out.WriteByte(byte(r))
		case known:
			out.WriteByte(lookalike)
		case r >= '─' && r <= '╿':
			out.WriteByte('+')
		case r >= '▀' && r <= '▟':
			out.WriteByte('#')
		case r >= '⠀' && r <= '⣿':
			out.WriteByte('.')
		default:
			out.WriteString(strings.Repeat("?", Width(string(r))))
		}
	}
	return out.String()
}
