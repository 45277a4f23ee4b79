package theme

import (
	"strings"
	"testing"
)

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
