package demo

import "strings"

// The BBS's colours, as ANSI.SYS took them.
const (
	yellow = "\x1b[1;33m"
	cyan   = "\x1b[36m"
	plain  = "\x1b[0m"
)

// drawPicture does as the boards of the 1990s did: it clears the screen, draws a frame of the full 80
// columns in CP437, and then moves the cursor back into it.
func (b *bbs) drawPicture() {
	const inside = 78
	rule := strings.Repeat("\xcd", inside)
	b.say("\x1b[2J\x1b[H%s\xc9%s\xbb\n", cyan, rule)
	for range 5 {
		b.say("\xba\x1b[%dC\xba\n", inside)
	}
	b.say("\xc8%s\xbc\n\x1b[s", rule)
	b.say("\x1b[2;28H\x1b[1;37;44m  N0BBS  Hilltop Packet  %s", plain)
	b.say("\x1b[4;13H")
	for colour := 31; colour <= 36; colour++ {
		b.say("\x1b[%dm\xb0\xb1\xb2\xdb\xdb\xdb\xb2\xb1\xb0", colour)
	}
	b.say("\x1b[6;13H%sColour, CP437 and the cursor%s, at 1200 baud. H is help.\x1b[u", yellow, plain)
}
