package console

import (
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"markspace/station/control"
	"markspace/tui/internal/theme"
)

// Places in the palette. The bright form of each of the first eight is eight further on.
const (
	black  = 0
	white  = 7
	bright = 8
)

// paints is the inks of the styles seen lately. The escape codes are always our own, never the far station's.
type paints map[control.Style]theme.Ink

// paint wraps a line. Each row carries its own styles, so that any may be left out.
func (p paints) paint(l control.Line, width int) []string {
	if l.Voice == control.News {
		return theme.Paragraph(l.Text, theme.Dim, 0, width)
	}
	rows, done := theme.Wrap(l.Text, width), 0
	if l.Runs == nil {
		return rows
	}
	for i, row := range rows {
		if skipped := strings.Index(l.Text[done:], row); skipped >= 0 { // wrapping drops spaces
			start := done + skipped
			done = start + len(row)
			rows[i] = p.paintPart(l, start, done)
		}
	}
	return rows
}

func (p paints) paintPart(l control.Line, from, to int) string {
	var painted strings.Builder
	end := 0
	for _, run := range l.Runs {
		end = min(to, end+run.Bytes)
		if end > from {
			painted.WriteString(p.ink(run.Style)(l.Text[from:end]))
			from = end
		}
	}
	return painted.String() + l.Text[from:to]
}

func (p paints) ink(s control.Style) theme.Ink {
	const mostKept = 1000
	if s.Ours {
		return theme.Ours
	}
	if p[s] == nil {
		if len(p) == mostKept {
			clear(p)
		}
		p[s] = theme.InkOf(styleOf(s))
	}
	return p[s]
}

// styleOf reads a style as a PC did, where text is white on black and bold is bright. White and black
// become the terminal's own colours, so that the text reads on a light background too.
func styleOf(s control.Style) lipgloss.Style {
	if s.Bold && s.Ink >= control.Palette(black) && s.Ink <= control.Palette(white) {
		s.Ink += bright
	}
	if s.Paper == control.Palette(black) {
		s.Paper = 0
	}
	switch {
	case s.Paper != 0:
	case s.Ink == control.Palette(black):
		s.Ink += bright
	case s.Ink == control.Palette(white) || s.Ink == control.Palette(white+bright):
		s.Ink = 0
	}
	style := lipgloss.NewStyle().Bold(s.Bold).Underline(s.Underline).Reverse(s.Reverse)
	return style.Foreground(colourOf(s.Ink)).Background(colourOf(s.Paper))
}

func colourOf(c control.Colour) lipgloss.TerminalColor {
	if c == 0 {
		return lipgloss.NoColor{}
	}
	return lipgloss.Color(strconv.Itoa(int(c - control.Palette(0))))
}
