package emulator

import (
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"

	"markspace/station/control"
)

const (
	maxCellBytes = 16  // a letter and its accents; more are dropped
	maxRuns      = 128 // changes of style in a line; the rest has the last
)

// cell is one column. The second of a wide character has no text.
type cell struct {
	text  string
	style control.Style
}

var blank = cell{text: " "}

// row is a line of the page.
type row struct {
	at         time.Time
	voice      control.Voice
	cells      []cell
	edit       int // the Terminal's edits when it last changed
	unrecorded bool
}

func columnsOf(r rune) int {
	const softHyphen = '\u00ad' // a format character, but terminals draw it
	switch {
	case r <= softHyphen:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

func (r *row) put(column, columns int, c cell) {
	for len(r.cells) < column+columns {
		r.cells = append(r.cells, blank)
	}
	r.erase(column, column+columns)
	r.cells[column] = c
	if columns == 2 {
		r.cells[column+1] = cell{style: c.style}
	}
}

// combine adds an accent to the character before a column.
func (r *row) combine(column int, accent string) {
	if column < 1 || column > len(r.cells) {
		return
	}
	if r.cells[column-1].text == "" {
		column--
	}
	if c := &r.cells[column-1]; len(c.text+accent) <= maxCellBytes {
		c.text += accent
	}
}

// erase blanks the columns from one up to another, and the other half of any wide character.
func (r *row) erase(from, to int) {
	if from < len(r.cells) && r.cells[from].text == "" {
		from--
	}
	if to < len(r.cells) && r.cells[to].text == "" {
		to++
	}
	for i := from; i < min(to, len(r.cells)); i++ {
		r.cells[i] = blank
	}
}

// cut erases from a column to the end.
func (r *row) cut(column int) {
	r.erase(column, len(r.cells))
	r.cells = r.cells[:min(column, len(r.cells))]
}

func (r *row) line() control.Line {
	var text strings.Builder
	var runs []control.Run
	for _, c := range r.cells {
		if len(runs) == 0 || runs[len(runs)-1].Style != c.style && len(runs) < maxRuns {
			runs = append(runs, control.Run{Style: c.style})
		}
		runs[len(runs)-1].Bytes += len(c.text)
		text.WriteString(c.text)
	}
	if len(runs) == 1 && runs[0].Style == (control.Style{}) {
		runs = nil
	}
	return control.Line{At: r.at, Voice: r.voice, Text: text.String(), Runs: runs}
}
