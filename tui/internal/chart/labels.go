package chart

import (
	"math"
	"strconv"
	"strings"

	"markspace/ax25/aprs"
	"markspace/tui/internal/theme"
)

const longestLabel = 22 // columns

func (c *canvas) shortened(name string) (string, int) {
	if c.ascii {
		name = withoutAccents(name)
	}
	name = theme.Cut(name, longestLabel)
	return name, theme.Width(name)
}

// label writes a name by a mark, clear of all other text, and where it hides least of what matters.
func (c *canvas) label(mark cell, name string, ink theme.Ink) bool {
	name, width := c.shortened(name)
	best, least := cell{}, math.MaxInt
	for rank, from := range [...]cell{{2, 0}, {-width - 1, 0}, {-width / 2, -1}, {-width / 2, 1}, {1, -1}, {-width, -1}, {1, 1}, {-width, 1}} {
		at := cell{mark.column + from.column, mark.row + from.row}
		if width == 0 || !c.free(at, width, 1) {
			continue
		}
		if cost := rank + 2*c.hidden(at, width); cost < least {
			best, least = at, cost
		}
	}
	if least == math.MaxInt {
		return false
	}
	c.writeClear(best, name, width, ink)
	return true
}

// writeClear rubs out the ground on each side of text, which would else read as part of it.
func (c *canvas) writeClear(at cell, words string, width int, ink theme.Ink) {
	c.write(at, words, ink)
	for _, column := range []int{at.column - 1, at.column + width} {
		if beside := (cell{column, at.row}); c.free(beside, 1, 0) && c.hidden(beside, 1) == 0 {
			c.spots[c.index(beside)] = spot{}
		}
	}
}

// hidden counts the characters of the course, trails and overlays that text would cover.
func (c *canvas) hidden(at cell, width int) (count int) {
	for _, s := range c.spots[c.index(at):][:width] {
		if s.layer >= overlay {
			count++
		}
	}
	return count
}

// labelAcross writes a name over a place, if there is room all round and only ground there.
func (c *canvas) labelAcross(middle cell, name string, ink theme.Ink) bool {
	name, width := c.shortened(name)
	at := cell{middle.column - width/2, middle.row}
	if width == 0 || !c.roomy(at, width) {
		return false
	}
	c.writeClear(at, name, width, ink)
	return true
}

func (c *canvas) roomy(at cell, width int) bool {
	above, below := cell{at.column, max(0, at.row-1)}, cell{at.column, min(c.rows-1, at.row+1)}
	return c.free(at, width, 2) && c.free(above, width, 0) && c.free(below, width, 0) && c.hidden(at, width) == 0
}

// markPlace gives a town a dot with its name. A district or a hill has no one spot to mark.
func (c *canvas) markPlace(at cell, name string, l layer) bool {
	if l != city && l != town {
		return c.labelAcross(at, name, theme.Grey)
	}
	name, width := c.shortened(name)
	switch left := (cell{at.column - width, at.row}); {
	case c.roomy(at, width+1):
		c.writeClear(at, "•"+name, width+1, theme.Grey)
	case c.roomy(left, width+1):
		c.writeClear(left, name+"•", width+1, theme.Grey)
	default:
		return false
	}
	return true
}

// round returns the largest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no more than x.
func round(x float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, step := range []float64{5, 2} {
		if step*decade <= x {
			return step * decade
		}
	}
	return decade
}

func unitOf(units aprs.Units) string {
	_, unit, _ := strings.Cut(units.Distance(0), " ")
	return unit
}

func smallUnit(units aprs.Units) (km float64, name string) {
	if units == aprs.Imperial {
		return 0.0003048, "ft"
	}
	return 0.001, "m"
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 32) }

// scaleBar is a round distance, from the middle of its first character to that of its last.
func scaleBar(v view, units aprs.Units) string {
	const mostColumns = 16
	columnKm := v.kmPerDot() * dotsAcross
	mostKm, unitKm, unit := columnKm*float64(min(mostColumns, v.columns/4)), units.Km(), unitOf(units)
	if v.columns < mostColumns {
		return ""
	}
	if mostKm < unitKm {
		unitKm, unit = smallUnit(units)
	}
	length := round(mostKm / unitKm)
	columns := int(math.Round(length * unitKm / columnKm))
	return " " + number(length) + " " + unit + " ├" + strings.Repeat("─", max(0, columns-1)) + "┤"
}
