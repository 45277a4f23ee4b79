// Package braille draws dots on a grid of braille characters, two across and four down in each.
// It imports only the standard library.
package braille

// Canvas is a grid of dots. Dot (0, 0) is at the top left.
type Canvas struct {
	columns, rows int
	cells         []byte
}

// New returns an empty canvas of so many characters.
func New(columns, rows int) *Canvas {
	columns, rows = max(0, columns), max(0, rows)
	return &Canvas{columns, rows, make([]byte, columns*rows)}
}

// Size returns the width and height in dots.
func (c *Canvas) Size() (width, height int) { return 2 * c.columns, 4 * c.rows }

var bits = [4][2]byte{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

// Bit returns what a dot adds to the blank braille character that it lies in.
func Bit(x, y int) byte { return bits[y&3][x&1] }

// Set draws a dot, unless it lies outside.
func (c *Canvas) Set(x, y int) {
	if x >= 0 && y >= 0 && x < 2*c.columns && y < 4*c.rows {
		c.cells[y/4*c.columns+x/2] |= Bit(x, y)
	}
}

// Cell returns one character: a space if it has no dots.
func (c *Canvas) Cell(column, row int) rune {
	if dots := c.cells[row*c.columns+column]; dots != 0 {
		return '⠀' + rune(dots)
	}
	return ' '
}

// Lines returns the picture, a string for each row.
func (c *Canvas) Lines() []string {
	lines := make([]string, c.rows)
	for row := range lines {
		cells := make([]rune, c.columns)
		for column := range cells {
			cells[column] = c.Cell(column, row)
		}
		lines[row] = string(cells)
	}
	return lines
}
