package tui

import (
	"slices"
	"time"

	"markspace/tui/internal/pane"
)

// A terminal this large has room for two boxes across, or two down.
const (
	narrowestBox    = 60
	twoAcross       = 2 * narrowestBox
	twoDown         = 38
	lowestTwoBoxes  = 18 // lines that the console leaves to two rows of boxes
	boxEdges        = 2
	upperRowPercent = 56
)

// corner is where a pane has its place on a large terminal.
type corner uint8

const (
	upperLeft corner = iota
	upperRight
	lowerLeft
	lowerRight
)

// slot is a pane, with its place and its picture.
type slot struct {
	pane.Pane
	corner corner
	chosen int // a box shows the one of its panes that has the highest

	drawing  bool      // the Look in flight brings what it needs to draw
	drawnFor time.Time // when the last such Look was asked
	lines    []string
	stale    bool // it must be drawn again
}

// grid is how many boxes there are across and down.
type grid struct{ across, down int }

// roomFor returns the most boxes that the terminal can take.
func (r *root) roomFor() grid {
	g := grid{1, 1}
	if r.width >= twoAcross && r.height >= smallestFramedHeight {
		g.across = 2
	}
	if r.height >= twoDown && r.width >= narrowestBox {
		g.down = 2
	}
	return g
}

func (r *root) grid() grid {
	if r.onePane || r.overlay != nil {
		return grid{1, 1}
	}
	return r.roomFor()
}

func (g grid) boxes() int { return g.across * g.down }

// boxOf numbers the boxes in reading order. Of two, the first has the left corners.
func (g grid) boxOf(c corner) int { return int(c) % g.boxes() }

// shownIn returns the index of the pane that a box shows.
func (r *root) shownIn(g grid, box int) int {
	if g.boxOf(r.panes[r.front].corner) == box {
		return r.front
	}
	shown := -1
	for i, s := range r.panes {
		if g.boxOf(s.corner) == box && (shown < 0 || s.chosen > r.panes[shown].chosen) {
			shown = i
		}
	}
	return shown
}

// visible reports whether the operator can see a pane.
func (r *root) visible(index int) bool {
	if r.overlay != nil || r.wholeConsole && !r.onPane {
		return false
	}
	g := r.grid()
	return r.shownIn(g, g.boxOf(r.panes[index].corner)) == index
}

// bringToFront shows a pane, and makes it the one that tab gives the keyboard to.
func (r *root) bringToFront(index int) {
	r.choices += 2
	r.panes[r.front].chosen, r.panes[index].chosen = r.choices-1, r.choices
	r.front = index
}

func (r *root) show(wanted pane.Pane) {
	if index := slices.IndexFunc(r.panes, func(s *slot) bool { return s.Pane == wanted }); index >= 0 {
		r.bringToFront(index)
	}
}

// area is a part of the screen, in columns and lines from its top left.
type area struct{ x, y, width, height int }

func (a area) holds(x, y int) bool {
	return x >= a.x && x < a.x+a.width && y >= a.y && y < a.y+a.height
}

func (a area) inside() area { return area{a.x + 1, a.y + 1, a.width - boxEdges, a.height - boxEdges} }

// divide shares an area among the boxes. The upper row has the height that it would have in
// steady lines, so that it holds still as the console grows and shrinks.
func (g grid) divide(all area, steady int) (boxes []area) {
	rows := []area{all}
	if g.down == 2 {
		upper := min(steady*upperRowPercent/100, all.height-min(all.height, lowestTwoBoxes)/2)
		rows = []area{{all.x, all.y, all.width, upper}, {all.x, all.y + upper, all.width, all.height - upper}}
	}
	if g.across == 1 {
		return rows
	}
	for i, row := range rows {
		right := row.width / 2
		if i == 1 { // the monitor's lines are the longest
			right = max(narrowestBox, row.width*3/8)
		}
		left := row.width - right
		boxes = append(boxes, area{row.x, row.y, left, row.height}, area{row.x + left, row.y, right, row.height})
	}
	return boxes
}
