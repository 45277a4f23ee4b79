package emulator

import "markspace/station/control"

// This file is the allow-list. Every other sequence is dropped, and none is ever answered, since an
// answer would let the far station key our radio.

func (t *Terminal) obeyEscape(final rune) {
	switch final {
	case '7':
		t.saved = t.cursor
	case '8':
		t.moveTo(t.saved.row, t.saved.column)
	case 'c':
		t.newPage()
		t.style, t.drawing = control.Style{}, false
	}
}

func (t *Terminal) obeyControl(final rune, numbers []int) {
	n, at := max(1, numbers[0]), t.cursor
	switch final {
	case 'm':
		t.style = restyle(t.style, numbers)
	case 'A':
		t.moveTo(at.row-n, at.column)
	case 'B':
		t.moveTo(at.row+n, at.column)
	case 'C':
		t.moveTo(at.row, at.column+n)
	case 'D':
		t.moveTo(at.row, at.column-n)
	case 'E':
		t.moveTo(at.row+n, 0)
	case 'F':
		t.moveTo(at.row-n, 0)
	case 'G':
		t.moveTo(at.row, n-1)
	case 'H', 'f':
		t.moveToNumbered(numbers)
	case 'J':
		t.erasePage(numbers[0])
	case 'K':
		t.eraseRow(numbers[0])
	case 's':
		t.saved = at
	case 'u':
		t.moveTo(t.saved.row, t.saved.column)
	}
}

func (t *Terminal) moveToNumbered(numbers []int) {
	t.scroll()
	column := 1
	if len(numbers) > 1 {
		column = numbers[1]
	}
	t.moveTo(numbers[0]-1, column-1)
}

// scroll makes room for the cursor after a line end on the last row. That is put off for as long
// as it can be, so that plain text does not end in an empty line.
func (t *Terminal) scroll() {
	if t.cursor.row == pageRows {
		t.cursorRow()
	}
}

func (t *Terminal) moveTo(row, column int) {
	lowest := max(pageRows-1, t.cursor.row)
	t.cursor = place{max(0, min(row, lowest)), max(0, min(column, pageColumns-1))}
	t.drawing = true
}

// What J and K erase.
const (
	toTheEnd = iota
	toTheStart
	all
)

func (t *Terminal) erasePage(which int) {
	if which == all || which == toTheEnd && t.cursor == (place{}) {
		t.newPage()
		t.drawing = true
		return
	}
	t.eraseRow(which)
	for i := range t.page {
		if len(t.page[i].cells) > 0 && (which == toTheEnd && i > t.cursor.row || which == toTheStart && i < t.cursor.row) {
			t.change(i).cut(0)
		}
	}
}

func (t *Terminal) eraseRow(which int) {
	if t.cursor.row >= len(t.page) {
		return
	}
	switch which {
	case toTheEnd:
		t.cursorRow().cut(t.cursor.column)
	case toTheStart:
		t.cursorRow().erase(0, t.cursor.column+1)
	case all:
		t.cursorRow().cut(0)
	}
}

// restyle obeys SGR, but neither blinks nor conceals.
func restyle(s control.Style, numbers []int) control.Style {
	for len(numbers) > 0 {
		n := numbers[0]
		numbers = numbers[1:]
		switch n {
		case 0:
			s = control.Style{}
		case 1, 22:
			s.Bold = n == 1
		case 4, 24:
			s.Underline = n == 4
		case 7, 27:
			s.Reverse = n == 7
		case 38:
			s.Ink, numbers = extendedColour(numbers)
		case 48:
			s.Paper, numbers = extendedColour(numbers)
		case 39:
			s.Ink = 0
		case 49:
			s.Paper = 0
		default:
			s = withBasicColour(s, n)
		}
	}
	return s
}

// withBasicColour takes one of the first sixteen: the tens say where it goes, and the units which it is.
func withBasicColour(s control.Style, n int) control.Style {
	const bright = 8
	switch tens, units := n/10, n%10; {
	case units >= bright:
	case tens == 3:
		s.Ink = control.Palette(units)
	case tens == 4:
		s.Paper = control.Palette(units)
	case tens == 9:
		s.Ink = control.Palette(units + bright)
	case tens == 10:
		s.Paper = control.Palette(units + bright)
	}
	return s
}

// extendedColour reads 5;INDEX, or 2;RED;GREEN;BLUE as the nearest of the palette's 6x6x6 cube.
func extendedColour(numbers []int) (_ control.Colour, rest []int) {
	const cubeStart, steps, brightest = 16, 6, 255
	switch {
	case len(numbers) >= 2 && numbers[0] == 5:
		return control.Palette(min(numbers[1], brightest)), numbers[2:]
	case len(numbers) >= 4 && numbers[0] == 2:
		index := 0
		for _, level := range numbers[1:4] {
			index = index*steps + (min(level, brightest)*(steps-1)+brightest/2)/brightest
		}
		return control.Palette(cubeStart + index), numbers[4:]
	}
	return 0, nil
}
