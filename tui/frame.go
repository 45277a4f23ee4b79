package tui

import (
	"cmp"
	"strconv"
	"strings"

	"markspace/tui/internal/theme"
)

// border is the look of a box. That of the box with the keyboard is heavy, so that it needs no colour.
type border struct {
	ink                  theme.Ink
	line, side           string
	top, between, bottom [2]string // the left and right ends of a rule
}

var (
	lightBorder = border{theme.Dim, "─", "│", [2]string{"╭", "╮"}, [2]string{"├", "┤"}, [2]string{"╰", "╯"}}
	heavyBorder = border{theme.Accent, "━", "┃", [2]string{"┏", "┓"}, [2]string{"┡", "┩"}, [2]string{"┗", "┛"}}
)

func (b border) rule(ends [2]string, label string, width int) string {
	label = theme.Cut(label, width-boxEdges)
	return b.ink(ends[0]) + label + b.ink(strings.Repeat(b.line, max(0, width-boxEdges-theme.Width(label)))+ends[1])
}

func (b border) sides(lines []string) []string {
	side, framed := b.ink(b.side), make([]string, len(lines))
	for i, line := range lines {
		framed[i] = side + line + side
	}
	return framed
}

// fill cuts and pads lines to exactly width by height.
func fill(lines []string, width, height int) []string {
	out := make([]string, max(0, height))
	for i := range out {
		line := ""
		if i < len(lines) {
			line = lines[i]
		}
		out[i] = theme.Fit(line, width)
	}
	return out
}

// tabForm is how much is said of a pane that does not show.
type tabForm uint8

const (
	spacedTabs tabForm = iota // " 2 Heard "
	tightTabs                 // "2Heard"
	shortTabs                 // "2Hea"
	numberTabs                // "2"
)

// tabs draws the labels of a box's panes as fully as they fit, and notes where each is.
func (r *root) tabs(g grid, box int, b border, at area) string {
	var labels []string
	var spots []spot
	shown := r.shownIn(g, box)
	for form := range numberTabs + 1 {
		labels, spots = labels[:0], spots[:0]
		x := at.x + 1
		for i, s := range r.panes {
			if g.boxOf(s.corner) != box {
				continue
			}
			label := tabLabel(i+1, s.Title(), form)
			if i == shown {
				label = r.shownLabel(i, g)
			}
			labels = append(labels, label)
			spots = append(spots, spot{area{x, at.y, theme.Width(label), 1}, onTab, i})
			x += theme.Width(label) + 1
		}
		if x <= at.x+at.width {
			break
		}
	}
	r.picture.spots = append(r.picture.spots, spots...)
	return strings.Join(labels, b.ink(b.line))
}

func tabLabel(number int, title string, form tabForm) string {
	digit := tabNumber(number)
	mark := ""
	if strings.Contains(title, " ") { // it tells of something unread
		mark = theme.Warn("*")
	}
	switch form {
	case spacedTabs:
		return " " + strings.TrimLeft(digit+" ", " ") + title + " "
	case tightTabs:
		return digit + title
	case shortTabs:
		return digit + title[:min(len(title), 3)] + mark
	}
	return cmp.Or(digit, title[:1]) + mark
}

// tabNumber is "" for a pane that has no key of its own.
func tabNumber(number int) string {
	if number > 9 {
		return ""
	}
	return theme.Dim(strconv.Itoa(number))
}

// shownLabel keeps the number where several panes show, and points at the one in front.
func (r *root) shownLabel(index int, g grid) string {
	title := "[" + r.panes[index].Title() + "]"
	switch {
	case g.boxes() == 1:
		return theme.Title(title)
	case index == r.front:
		return theme.Title(" ▸ " + title + " ")
	}
	return " " + tabNumber(index+1) + " " + theme.Strong(title) + " "
}
