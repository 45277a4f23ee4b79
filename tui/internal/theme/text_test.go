package theme

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"
)

func TestTheQuickWidthAgreesWithTheFullOne(t *testing.T) {
	pieces := []string{"a", "m", "[", "3", " ", "\x1b[1;31m", "\x1b[0m", "\x1b[2K", "\x1b", "─", "⣿", "°", "✓", "\ufe0f", "\u0301", "日", "\t", "\xff"}
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 6).Draw(t, "pieces"), "")
		if got, want := Width(text), ansi.StringWidth(text); got != want {
			t.Fatalf("%q has width %d, want %d", text, got, want)
		}
	})
}

func TestWrappedLinesFitATerminalThatJoinsNothing(t *testing.T) {
	for cluster, columns := range map[string]int{"ﾊﾟ": 2, "👍🏽": 4, "की": 2, "น้ำ": 2, "👨‍👩‍👧": 6, "e\u0301": 1} {
		text := strings.Repeat(cluster, 100)
		lines := Wrap(text, 78)
		if strings.Join(lines, "") != text {
			t.Errorf("%s: text is lost in %q", cluster, lines)
		}
		if got := strings.Count(lines[0], cluster) * columns; got > 78 || got < 60 {
			t.Errorf("%s: the first line takes %d of 78 columns", cluster, got)
		}
	}
}

func TestWrappingKeepsSignsAndSSIDsWithTheirWords(t *testing.T) {
	const text = "AID3 at 42.36010, -71.05890 from N0CALL-9, with --call"
	for width := len("N0CALL-9, "); width < len(text); width++ {
		if lines := Wrap(text, width); strings.Join(strings.Fields(strings.Join(lines, " ")), " ") != text {
			t.Errorf("in %d columns: %q", width, lines)
		}
	}
}

func TestFullScaleHasNoSign(t *testing.T) {
	if got := DBFS(-0.2); got != "0 dBFS" {
		t.Error(got)
	}
}
