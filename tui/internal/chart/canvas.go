package chart

import (
	"math"
	"slices"
	"strings"

	"markspace/tui/internal/braille"
	"markspace/tui/internal/theme"
)

// canvas is one picture of a view: lines in dots, with text over them.
type canvas struct {
	view
	ascii   bool
	webZoom float32

	spots   []spot
	winding []int16 // summed along a row, it is not 0 over water
	texts   []text
	textAt  []int32 // for each cell: 0, or 1 + the index of the text that covers it
}

// spot is the dots of one character.
type spot struct {
	dots  byte
	layer layer
}

type text struct {
	words string
	ink   theme.Ink
	width int
}

// clear makes it a blank picture of a view.
func (c *canvas) clear(v view) {
	c.view, c.texts = v, c.texts[:0]
	const widestZoom = 1.5 // the built-in map has no coasts before this
	c.webZoom = float32(max(v.zoom(), widestZoom))
	cells := v.columns * v.rows
	c.spots, c.winding, c.textAt = zeroed(c.spots, cells), zeroed(c.winding, cells), zeroed(c.textAt, cells)
}

func zeroed[T any](old []T, length int) []T {
	fresh := slices.Grow(old[:0], length)[:length]
	clear(fresh)
	return fresh
}

func (c *canvas) index(at cell) int { return at.row*c.columns + at.column }

func (c *canvas) set(x, y int, l layer) {
	if uint(x) >= uint(c.columns*dotsAcross) || uint(y) >= uint(c.rows*dotsDown) {
		return
	}
	switch s := &c.spots[uint(y)/dotsDown*uint(c.columns)+uint(x)/dotsAcross]; {
	case s.layer == l:
		s.dots |= braille.Bit(x, y)
	case s.layer < l:
		*s = spot{braille.Bit(x, y), l}
	}
}

// inked returns the share of the characters that have dots.
func (c *canvas) inked() float64 {
	var count int
	for _, s := range c.spots {
		if s.dots != 0 {
			count++
		}
	}
	return float64(count) / float64(len(c.spots))
}

// placement takes a shape's points to dots.
type placement struct {
	*shape
	corner point
	factor float64
}

func (p placement) dot(i int) point {
	return point{p.corner.x + p.factor*float64(p.xy[2*i]), p.corner.y + p.factor*float64(p.xy[2*i+1])}
}

// each visits the shapes that may show within a box of dots, once for each time round the world.
func (c *canvas) each(shapes []shape, clip box, visit func(placement)) {
	seen := c.worldOf(clip)
	for i := range shapes {
		s := &shapes[i]
		if s.bounds.top > seen.bottom || s.bounds.bottom < seen.top || s.fromZoom > c.webZoom {
			continue
		}
		for turns := math.Ceil(seen.left - s.bounds.right); s.bounds.left+turns <= seen.right; turns++ {
			visit(placement{s, c.toDots(point{s.origin.x + turns, s.origin.y}), s.size * c.scale})
		}
	}
}

// stroke draws shapes as lines, within a box of dots.
func (c *canvas) stroke(shapes []shape, l layer, clip box) {
	pen := pen{canvas: c, layer: l, gap: styles[l].gap, thick: styles[l].thick && !c.ascii}
	finest := 1.0 // squared dots: no shorter bend would show
	if pen.gap != 0 {
		finest = 6
	}
	c.each(shapes, clip, func(p placement) {
		from := p.dot(0)
		for i, last := 1, p.len()-1; i <= last; i++ {
			to := p.dot(i)
			if dx, dy := to.x-from.x, to.y-from.y; dx*dx+dy*dy < finest && i < last {
				continue
			}
			if clip.holds(from) && clip.holds(to) {
				pen.line(from, to)
			} else if a, b, shows := clipped(from, to, clip); shows {
				pen.line(a, b)
			}
			from = to
		}
	})
}

// clipped returns the part of a segment that is in a box, by the method of Liang and Barsky.
func clipped(a, b point, clip box) (from, to point, shows bool) {
	if a.x < clip.left && b.x < clip.left || a.x > clip.right && b.x > clip.right ||
		a.y < clip.top && b.y < clip.top || a.y > clip.bottom && b.y > clip.bottom {
		return a, b, false
	}
	dx, dy, enter, leave := b.x-a.x, b.y-a.y, 0.0, 1.0
	if dx != 0 {
		t0, t1 := (clip.left-a.x)/dx, (clip.right-a.x)/dx
		enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
	}
	if dy != 0 {
		t0, t1 := (clip.top-a.y)/dy, (clip.bottom-a.y)/dy
		enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
	}
	return point{a.x + enter*dx, a.y + enter*dy}, point{a.x + leave*dx, a.y + leave*dy}, enter <= leave
}

// pen draws the segments of one line.
type pen struct {
	*canvas
	layer layer
	gap   int
	thick bool
}

func (p *pen) line(a, b point) {
	dx, dy := b.x-a.x, b.y-a.y
	steep, steps := math.Abs(dy) > math.Abs(dx), 0
	if steep {
		steps = int(b.y) - int(a.y)
	} else {
		steps = int(b.x) - int(a.x)
	}
	if steps = max(steps, -steps); steps > 0 {
		dx, dy = dx/float64(steps), dy/float64(steps)
	}
	for range steps + 1 {
		x, y := int(a.x), int(a.y)
		a.x, a.y = a.x+dx, a.y+dy
		// The gaps go by place, so that lines along one road do not fill in one another's.
		along, besideX, besideY := x, x, y+1
		if steep {
			along, besideX, besideY = y, x+1, y
		}
		if p.gap != 0 && along&(p.gap-1) == 0 {
			continue
		}
		p.set(x, y, p.layer)
		if p.thick {
			p.set(besideX, besideY, p.layer)
		}
	}
}

// flood marks the characters that rings go round, within a box of dots.
func (c *canvas) flood(rings []shape, clip box) {
	column := func(x float64) int { return int(math.Ceil(max(clip.left, min(x, clip.right))/dotsAcross - 0.5)) }
	row := func(y float64) int { return int(math.Ceil(max(clip.top, min(y, clip.bottom))/dotsDown - 0.5)) }
	c.each(rings, clip, func(p placement) {
		for i := 1; i < p.len(); i++ {
			upper, lower, turn := p.dot(i-1), p.dot(i), int16(1)
			if upper.y > lower.y {
				upper, lower, turn = lower, upper, -1
			}
			for r, end := row(upper.y), row(lower.y); r < end; r++ {
				x := upper.x + (lower.x-upper.x)*(cell{row: r}.middle().y-upper.y)/(lower.y-upper.y)
				if at := column(x); at < c.columns {
					c.winding[c.index(cell{at, r})] += turn
				}
			}
		}
	})
}

// write puts text at a place, unless it would not fit or would cover other text.
func (c *canvas) write(at cell, words string, ink theme.Ink) bool {
	width := theme.Width(words)
	if width == 0 || !c.free(at, width, 0) {
		return false
	}
	c.texts = append(c.texts, text{words, ink, width})
	for i := range width {
		c.textAt[c.index(at)+i] = int32(len(c.texts))
	}
	return true
}

// free reports whether some cells are in view and have no text, nor any within a margin on each side.
func (c *canvas) free(at cell, width, margin int) bool {
	if at.row < 0 || at.row >= c.rows || at.column < 0 || at.column+width > c.columns {
		return false
	}
	row := c.textAt[at.row*c.columns:][:c.columns]
	return slices.Max(row[max(0, at.column-margin):min(c.columns, at.column+width+margin)]) == 0
}

func (c *canvas) lines() []string {
	lines := make([]string, c.rows)
	var line strings.Builder
	var run []rune // of one layer, and not yet in the line
	var ofLayer layer
	flush := func() {
		line.WriteString(styles[ofLayer].ink(string(run)))
		run = run[:0]
	}
	for row := range lines {
		var winding int16
		for column, covered := 0, 0; column < c.columns; column++ {
			i := c.index(cell{column, row})
			winding += c.winding[i]
			switch s := c.spots[i]; {
			case covered > 0:
				covered--
			case c.textAt[i] != 0:
				t := c.texts[c.textAt[i]-1]
				flush()
				line.WriteString(t.ink(t.words))
				covered = t.width - 1
			case s.dots == 0 && (winding == 0 || (column+2*row)%4 != 0):
				run = append(run, ' ')
			default:
				if s.layer != ofLayer {
					flush()
				}
				run, ofLayer = append(run, c.character(s)), s.layer
			}
		}
		flush()
		lines[row] = line.String()
		line.Reset()
	}
	return lines
}

func (c *canvas) character(s spot) rune {
	switch {
	case s.dots == 0:
		return '~'
	case !c.ascii:
		return '⠀' + rune(s.dots)
	case styles[s.layer].ascii != 0:
		return styles[s.layer].ascii
	}
	return slope(s.dots)
}

// slope returns the ASCII character that lies most as some dots do.
func slope(dots byte) rune {
	var count, sum [dotsAcross]int
	top, bottom := dotsDown, 0
	for y := range dotsDown {
		for x := range dotsAcross {
			if dots&braille.Bit(x, y) != 0 {
				count[x], sum[x], top, bottom = count[x]+1, sum[x]+y, min(top, y), max(bottom, y)
			}
		}
	}
	fall := sum[1]*count[0] - sum[0]*count[1] // from the left's mean to the right's, times their counts
	switch tall := bottom-top >= 2; {
	case tall && fall > 0:
		return '\\'
	case tall && fall < 0:
		return '/'
	case tall && min(count[0], count[1]) == 0:
		return '|'
	case tall:
		return '+'
	case top == dotsDown-1:
		return '_'
	case min(count[0], count[1]) > 0:
		return '-'
	case top == 0:
		return '\''
	}
	return '.'
}
