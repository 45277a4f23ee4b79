package theme

import (
	"cmp"
	"os"
	"strings"
	"unicode/utf8"
)

// Unicode reports whether the locale allows UTF-8. With no locale set at all it is taken to.
func Unicode() bool {
	locale := strings.ToLower(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG"), "utf8"))
	return strings.Contains(strings.ReplaceAll(locale, "-", ""), "utf8")
}

var lookalikes = map[rune]byte{
	'─': '-', '│': '|', '·': '.', '…': '~', '●': '*', '○': 'o', '✓': '+', '✗': 'x', '▸': '>', '°': 'o', '•': '*',
	'↑': '^', '↓': 'v', '←': '<', '→': '>', '▲': '^', '▼': 'v', '░': '.', '▒': ':', '▓': '%', '▁': '_', '▂': '_',
	'▏': '|', '±': '~', '×': 'x', '⠀': ' ',
}

// ASCII redraws a screen for a terminal without UTF-8. Every column stays where it is.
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
