package terminal

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

const frameSide = "│"

// looseJoiners are zero-width joiners with nothing to join. tmux keeps one for the next character
// beyond ASCII, however far off, which then takes no column.
var looseJoiners = regexp.MustCompile(`\x{200d}+([[:ascii:]│]|$)`)

// confine keeps each line of a screen on its own row, and the first on the top row.
//
// Terminals disagree on the width of nearly everything beyond ASCII, so no count of ours can keep a
// line from wrapping. Such a line is written with wrapping off, and the right side of the frame is
// put in its column by number.
func confine(screen string, width, height int) string {
	lines := strings.Split(screen, "\n")
	if height > 0 && len(lines) > height {
		lines = lines[:height] // Bubble Tea would drop the first ones
	}
	for i, line := range lines {
		if strings.ContainsFunc(line, isOfUnsureWidth) {
			line = looseJoiners.ReplaceAllString(line, "$1")
			// The erasure is for a line that comes out narrower than the one under it.
			line = ansi.EraseEntireLine + pinRightSide(line, width)
		}
		if strings.ContainsFunc(line, isBeyondASCII) {
			line = ansi.ResetModeAutoWrap + line + ansi.SetModeAutoWrap
		}
		lines[i] = line
	}
	return strings.Join(lines, "\n")
}

func isBeyondASCII(r rune) bool { return r >= utf8.RuneSelf }

// isOfUnsureWidth leaves out the lines, blocks and dots that the screen itself is drawn with.
func isOfUnsureWidth(r rune) bool {
	drawn := r >= '─' && r <= '▟' || unicode.Is(unicode.Braille, r)
	return isBeyondASCII(r) && !drawn
}

func pinRightSide(line string, width int) string {
	at := strings.LastIndex(line, frameSide)
	if at <= 0 || ansi.Strip(line[at:]) != frameSide {
		return line
	}
	inside, side := line[:at], ansi.CursorHorizontalAbsolute(width)+line[at:]
	// An Arabic number sign swallows a space of the padding, and Bubble Tea erases a short line's end.
	missing := max(0, width-ansi.StringWidth(inside+side))
	return inside + strings.Repeat(" ", missing) + side
}
