package theme

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

// Width returns the columns that styled text takes.
func Width(text string) int {
	if width, simple := simpleWidth(text); simple {
		return width
	}
	return ansi.StringWidth(text)
}

// Drawn reports whether r is one of the lines, blocks and marks that the screen itself is drawn
// with, which take one column on every terminal.
func Drawn(r rune) bool {
	return r >= '─' && r <= '▟' || r >= '⠀' && r <= '⣿' || strings.ContainsRune("·…°●○▸▲▼◆◇↑↓←→✓", r)
}

// simpleWidth measures text that has only ASCII, styles and what is Drawn, as nearly all has,
// several times as fast as finding its grapheme clusters.
func simpleWidth(text string) (width int, simple bool) {
	inStyle := false
	for i, r := range text {
		switch {
		case inStyle && (r == 'm' || r == ';' || r >= '0' && r <= '9' || r == '[' && text[i-1] == ansi.ESC):
			inStyle = r != 'm'
		case inStyle:
			return 0, false
		case r >= ' ' && r <= '~' || Drawn(r):
			width++
		case strings.HasPrefix(text[i:], "\x1b["):
			inStyle = true
		default:
			return 0, false
		}
	}
	return width, true
}

// Cut shortens styled text to at most width columns, and marks the cut.
func Cut(text string, width int) string {
	if width <= 0 {
		return ""
	}
	if Width(text) <= width {
		return text
	}
	return ansi.Truncate(text, width, "…")
}

// Fit cuts or pads styled text to exactly width columns.
func Fit(text string, width int) string {
	have := Width(text)
	if have > width {
		text = Cut(text, width)
		have = Width(text)
	}
	return text + strings.Repeat(" ", max(0, width-have))
}

// Spread puts left and right at the two ends of a line. If both do not fit, left is cut, and on a
// line too narrow for that, right is left out.
func Spread(left, right string, width int) string {
	room := width - Width(right) - 1
	if right == "" || room < width/3 {
		return Fit(left, width)
	}
	return Fit(left, room) + " " + right
}

// Wrap breaks styled text into lines of at most width columns, at spaces where it can. The lines
// also fit a terminal that does not join characters, so that it cuts nothing off their ends.
func Wrap(text string, width int) []string {
	if Width(text) <= width && unjoinedWidth(text) <= width && !strings.Contains(text, "\n") {
		return []string{text}
	}
	const narrowest = 2
	// ansi.Wrap breaks after any hyphen, which would part a longitude from its sign, or a callsign from its SSID.
	const unbreakable = "\u2011"
	text = strings.ReplaceAll(text, "-", unbreakable)
	for limit := max(narrowest, width); ; limit -= max(1, limit/8) {
		lines := strings.Split(strings.ReplaceAll(ansi.Wrap(text, limit, ""), unbreakable, "-"), "\n")
		overflows := slices.ContainsFunc(lines, func(line string) bool { return unjoinedWidth(line) > width })
		if !overflows || limit <= max(narrowest, width/4) {
			return lines
		}
	}
}

// unjoinedWidth is the width of styled text where each character is measured alone, as wcwidth does:
// a thumb and its skin tone then take four columns, and a half-width kana and its voicing mark two.
func unjoinedWidth(text string) (width int) {
	if width, simple := simpleWidth(text); simple {
		return width
	}
	for _, r := range ansi.Strip(text) {
		switch {
		case r < utf8.RuneSelf, r == '\u00ad': // terminals draw the soft hyphen
			width++
		case !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
			width += max(1, Width(string(r)))
		}
	}
	return width
}

// Paragraph wraps plain text, indents it and styles each line.
func Paragraph(text string, ink Ink, indent, width int) []string {
	lines := Wrap(text, width-indent)
	for i, line := range lines {
		lines[i] = strings.Repeat(" ", indent) + ink(line)
	}
	return lines
}

// Window returns the range of a list of n rows to show in height lines, with the cursor in view.
func Window(n, cursor, height int) (from, to int) {
	height = max(0, height)
	from = max(0, min(cursor-height/2, n-height))
	return from, min(n, from+height)
}

// Choice is one row of a list, marked if the cursor is on it.
func Choice(text string, selected bool) string {
	if selected {
		return Title("▸ ") + Strong(text)
	}
	return "  " + text
}

// Details goes under a list: a rule that names the selected row, counted from 0, and its text in exactly room lines.
func Details(name, text string, cursor, rows, width, room int) []string {
	place := fmt.Sprintf(" %d of %d ─", cursor+1, rows)
	fill := strings.Repeat("─", max(0, width-Width("─ "+name+" "+place)))
	lines := append([]string{Dim("─ ") + Strong(name) + Dim(" "+fill+place)}, Paragraph(text, Plain, 1, width)...)
	if len(lines) > 1+room {
		lines[room] = Cut(lines[room]+lines[room+1], width-1)
	}
	return append(lines, make([]string, room)...)[:1+room]
}

// Count gives "1 frame" or "2 frames".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Unstyled returns text without its styles.
func Unstyled(text string) string { return ansi.Strip(text) }

// DBFS gives a level to the nearest dB.
func DBFS(level float64) string {
	return fmt.Sprintf("%.0f dBFS", math.Round(level)+0) // adding 0 turns -0 into 0
}
