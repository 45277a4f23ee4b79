package console

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

var (
	keyEndSearch = pane.Key("esc", "end the search")
	keyOlder     = pane.Key("↑", "older", "up", "enter", "ctrl+f")
	keyNewer     = pane.Key("↓", "newer", "down")
)

// search looks through the rows of what is in front, from the newest. It has its own field, so that
// a half-typed line waits for it.
type search struct {
	field        *pane.Field
	pattern      *regexp.Regexp // nil while the field is empty
	back         int            // rows below the one that was found
	number, hits int            // which of the rows that match it is, from 1
}

func (c *Console) pressInSearch(k tea.KeyMsg) {
	s := c.search
	switch {
	case key.Matches(k, keyEndSearch):
		c.search = nil
	case key.Matches(k, keyOlder):
		c.seek(1)
	case key.Matches(k, keyNewer):
		c.seek(-1)
	default:
		s.field.Edit(k)
		s.pattern, s.back = nil, 0
		if text := s.field.Value(); text != "" {
			s.pattern = regexp.MustCompile("(?i)" + regexp.QuoteMeta(text))
		}
		c.seek(0)
	}
}

// seek steps through the rows that match, round and round, and scrolls to the one that it stops at.
func (c *Console) seek(step int) {
	const rowsBelow = 2
	s := c.search
	var hits []int
	rows := c.rows(c.width, control.MaxScrollback)
	for i, row := range slices.Backward(rows) {
		if s.pattern != nil && s.pattern.MatchString(theme.Unstyled(row)) {
			hits = append(hits, len(rows)-1-i)
		}
	}
	s.hits = len(hits)
	if s.hits == 0 {
		return
	}
	at, _ := slices.BinarySearch(hits, s.back)
	at = (at + step + s.hits) % s.hits
	s.number, s.back, c.scroll = at+1, hits[at], max(0, hits[at]-rowsBelow)
}

// highlight marks the matches in rows that have so many below them.
func (s *search) highlight(rows []string, below int) []string {
	if s == nil || s.pattern == nil {
		return rows
	}
	for i, row := range rows {
		ink := theme.Invert
		if below+len(rows)-1-i == s.back {
			ink = theme.Cursor
		}
		if plain := theme.Unstyled(row); s.pattern.MatchString(plain) {
			rows[i] = s.pattern.ReplaceAllStringFunc(plain, ink)
		}
	}
	return rows
}

func (s *search) prompt(width int) string {
	label, count := " "+theme.Title("search:")+" ", ""
	switch {
	case s.hits > 0:
		count = fmt.Sprintf("%d of %d ", s.number, s.hits)
	case s.pattern != nil:
		count = theme.Warn("not found ")
	}
	return theme.Spread(label+s.field.View(width-theme.Width(label+count)-1), count, width)
}
