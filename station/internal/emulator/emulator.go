// Package emulator turns a far station's bytes into lines of styled text. It obeys a short list of
// ANSI sequences, on a page of its own, and passes no control on. Of this module it may import
// control, config and ax25.
package emulator

import (
	"slices"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
)

// The page is the last lines of the scrollback, and all that the far station can draw on.
const (
	pageRows    = 24
	pageColumns = 80
	// maxColumns is where a line is broken until the far station moves the cursor. So plain text
	// is left for the screen to wrap, at its own width and between words.
	maxColumns = 1024
	tabStop    = 8
)

// Terminal is one session's scrollback. Its zero value is empty, and guesses the character set.
// It is not safe for concurrent use.
type Terminal struct {
	decoder decoder
	parser  parser

	kept    []keptLine // above the page, and so final
	dropped int        // lines that have gone from before kept
	page    []row
	edits   int // counts the calls that may have changed a line
	now     time.Time

	cursor, saved place
	style         control.Style
	drawing       bool // the far station has moved the cursor
	afterCR       bool

	out Output
}

type keptLine struct {
	control.Line
	edit int
}

// place counts from 0 at the top left of the page. Its row need not be there yet.
type place struct{ row, column int }

// Output is the plain text that one call has added.
type Output struct {
	// Finished is whole lines, for a transcript. A line that is drawn over comes again.
	Finished []byte
	// Printed is the far station's characters in the order that they came, with a prompt's too.
	Printed []byte
}

// SetCharset says how to read the bytes from now on.
func (t *Terminal) SetCharset(name config.Charset) { t.decoder.charset = name }

// Receive takes bytes from the far station. The result does not depend on how they are cut up.
func (t *Terminal) Receive(now time.Time, data []byte) Output {
	t.begin(now)
	for _, b := range data {
		t.decoder.decode(b, t.take)
	}
	return t.out
}

// Typed adds a line of ours, after the far station's prompt if it left one.
func (t *Terminal) Typed(now time.Time, text string) Output {
	t.begin(now)
	t.interrupt()
	theirs := t.style
	t.style = control.Style{Ours: true}
	for _, r := range text {
		t.show(r)
	}
	t.style = theirs
	t.cursorRow().voice = control.Ours
	t.newLine()
	t.out.Printed = nil
	return t.out
}

// News adds a line about the link itself. The page starts below it, so it cannot be drawn over.
func (t *Terminal) News(now time.Time, text string) Output {
	t.begin(now)
	t.interrupt()
	t.newPage()
	line := control.Line{At: now, Voice: control.News, Text: "*** " + control.Safe(text)}
	t.keep(keptLine{line, t.edits})
	t.out.Finished = append(t.out.Finished, line.Text+"\n"...)
	return t.out
}

func (t *Terminal) begin(now time.Time) {
	t.now, t.out = now, Output{}
	t.edits++
}

// interrupt shows a character that never came whole, before a line that is not the far station's.
func (t *Terminal) interrupt() { t.decoder.flush(t.take) }

func (t *Terminal) take(r rune) {
	switch t.parser.next(r) {
	case inSequence:
	case escapeSequence:
		t.obeyEscape(r)
	case controlSequence:
		t.obeyControl(r, t.parser.numbers)
	case plainCharacter:
		t.obeyCharacter(r)
		t.afterCR = r == '\r'
	}
}

// obeyCharacter takes CR, LF and CR LF each for one line end, as packet radio does.
func (t *Terminal) obeyCharacter(r rune) {
	switch {
	case r == '\n' && t.afterCR:
	case r == '\r' || r == '\n':
		t.out.Printed = append(t.out.Printed, '\n')
		t.newLine()
	case r == '\b':
		t.cursor.column = max(0, t.cursor.column-1)
	case r == '\f':
		t.newPage()
	case r == '\a' || r == 0: // NUL is padding
	default:
		t.show(r)
	}
}

// show prints a character, or the spelling of one that could drive a terminal.
func (t *Terminal) show(r rune) {
	switch {
	case r == '\t':
		t.cursor.column = min(t.columns(), (t.cursor.column/tabStop+1)*tabStop)
		t.out.Printed = append(t.out.Printed, ' ')
	case ax25.Unsafe(r):
		for _, spelt := range ax25.Escape([]byte(string(r))) {
			t.print(spelt)
		}
	default:
		t.print(r)
	}
}

func (t *Terminal) print(r rune) {
	text, width := string(r), columnsOf(r)
	t.out.Printed = append(t.out.Printed, text...)
	if width == 0 {
		t.cursorRow().combine(t.cursor.column, text)
		return
	}
	if t.cursor.column+width > t.columns() {
		t.newLine()
	}
	t.cursorRow().put(t.cursor.column, width, cell{text, t.style})
	t.cursor.column += width
}

func (t *Terminal) columns() int {
	if t.drawing {
		return pageColumns
	}
	return maxColumns
}

// cursorRow returns the cursor's row, to be changed.
func (t *Terminal) cursorRow() *row {
	for len(t.page) <= t.cursor.row {
		t.page = append(t.page, row{at: t.now, voice: control.Theirs, edit: t.edits, unrecorded: true})
	}
	if len(t.page) > pageRows {
		t.retire(1)
		t.cursor.row--
	}
	return t.change(t.cursor.row)
}

func (t *Terminal) change(index int) *row {
	r := &t.page[index]
	r.edit, r.unrecorded = t.edits, true
	return r
}

func (t *Terminal) newLine() {
	if t.cursor.row >= len(t.page) {
		t.cursorRow()
	}
	t.record(t.cursor.row + 1)
	t.cursor = place{row: t.cursor.row + 1}
}

// newPage moves all that has been drawn up into the scrollback, so that clearing loses nothing.
func (t *Terminal) newPage() {
	t.retire(len(t.page))
	t.cursor = place{}
}

// record gives the transcript what is new in the first rows of the page.
func (t *Terminal) record(rows int) {
	for i := range t.page[:rows] {
		if r := &t.page[i]; r.unrecorded {
			t.out.Finished, r.unrecorded = append(t.out.Finished, r.line().Text+"\n"...), false
		}
	}
}

// retire makes the first rows of the page final.
func (t *Terminal) retire(rows int) {
	t.record(rows)
	for _, r := range t.page[:rows] {
		t.keep(keptLine{r.line(), r.edit})
	}
	t.page = slices.Delete(t.page, 0, rows)
}

func (t *Terminal) keep(line keptLine) {
	if len(t.kept) == control.MaxScrollback {
		t.kept[0] = keptLine{} // frees its text before append moves the rest
		t.kept = t.kept[1:]
		t.dropped++
	}
	t.kept = append(t.kept, line)
}

// Mark is how much of a Terminal a reader has had. Its zero value is nothing.
type Mark struct{ lines, edits int }

// Since returns the lines that are new or changed since a mark, and all after them. They take the
// place of the reader's last few, of which there are redrawn.
func (t *Terminal) Since(before Mark) (lines []control.Line, redrawn int, now Mark) {
	pageTop := t.dropped + len(t.kept)
	now = Mark{pageTop + len(t.page), t.edits}
	editOf := func(n int) int {
		if n < pageTop {
			return t.kept[n-t.dropped].edit
		}
		return t.page[n-pageTop].edit
	}
	first := max(before.lines-pageRows, now.lines-control.MaxScrollback, 0)
	for first < before.lines && editOf(first) <= before.edits {
		first++
	}
	for n := first; n < now.lines; n++ {
		if n < pageTop {
			lines = append(lines, t.kept[n-t.dropped].Line)
		} else {
			lines = append(lines, t.page[n-pageTop].line())
		}
	}
	return lines, max(0, before.lines-first), now
}
