package terminal

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"

	"markspace/tui/internal/theme"
)

// looseJoiners are zero-width joiners with nothing to join. tmux keeps one for the next character
// beyond ASCII, however far off, which then takes no column.
var looseJoiners = regexp.MustCompile(`\x{200d}+([[:ascii:]│┃]|$)`)

// frameSides are the right sides of boxes: at the end of a line, or against the next box.
var frameSides = regexp.MustCompile(`[│┃](\x1b\[[\d;]*m)*([│┃]|$)`)

// confine keeps a line on its own row.
//
// Terminals disagree on the width of nearly everything beyond ASCII, so no count of ours can keep a
// line from wrapping. Such a line is written with wrapping off, and the right side of each box is
// put in its column by number.
func confine(line string, width int) string {
	if strings.ContainsFunc(line, isOfUnsureWidth) {
		line = looseJoiners.ReplaceAllString(line, "$1")
		// The erasure is for a line that comes out narrower than the one under it.
		line = ansi.EraseEntireLine + pinSides(line, width)
	}
	if strings.ContainsFunc(line, isBeyondASCII) {
		line = ansi.ResetModeAutoWrap + line + ansi.SetModeAutoWrap
	}
	return line
}

func isBeyondASCII(r rune) bool { return r >= utf8.RuneSelf }

func isOfUnsureWidth(r rune) bool { return isBeyondASCII(r) && !theme.Drawn(r) }

func pinSides(line string, width int) (pinned string) {
	from := 0
	for _, side := range frameSides.FindAllStringSubmatchIndex(line, -1) {
		at, last := side[0], side[4] == len(line)
		pinned += line[from:at]
		from = at
		if !last {
			pinned += ansi.CursorHorizontalAbsolute(theme.Width(line[:at]) + 1)
			continue
		}
		// An Arabic number sign swallows a space of the padding, and Bubble Tea erases a short line's end.
		end := ansi.CursorHorizontalAbsolute(width) + line[at:]
		return pinned + strings.Repeat(" ", max(0, width-ansi.StringWidth(pinned+end))) + end
	}
	return pinned + line[from:]
}
