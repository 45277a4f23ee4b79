package tui

import (
	"slices"
	"strings"
	"time"

	"markspace/tui/internal/meters"
	"markspace/tui/internal/theme"
)

// Below these sizes the frame, and then the panes, give way.
const (
	smallestFramedHeight = 10
	smallestFramedWidth  = 30
)

// picture is the screen as last drawn. The gauges move many times a second, and drawing the framed
// middle at that rate would cost several percent of a core.
type picture struct {
	whole        string   // "" if it must be drawn again
	middle       []string // nil if it must
	middleAt     area
	revision     int // the console's
	consoleLines []string
	spots        []spot
	hints        string // drawn with the middle
	rungAt       time.Time
}

// spoil has everything drawn again.
func (r *root) spoil() {
	r.picture.whole, r.picture.middle = "", nil
	for _, s := range r.panes {
		s.stale = true
	}
}

func (r *root) View() string {
	starting := !r.feed.begun && r.feed.lost == "" && r.env.Now.Sub(r.feed.askedAt) < silentAfter
	if r.width <= 0 || r.height <= 0 || starting {
		return ""
	}
	if r.picture.whole == "" {
		r.picture.whole = r.draw()
	}
	if r.ringing {
		return "\a" + r.picture.whole
	}
	return r.picture.whole
}

func (r *root) draw() string {
	p, top, prompt := &r.picture, r.gaugeLines(), r.promptLines()
	hintLines := 1
	if r.height < smallestFramedHeight {
		top, hintLines = top[1:], 0
	}
	at := area{0, len(top), r.width, max(0, r.height-len(top)-len(prompt)-hintLines)}
	if p.middle == nil || p.middleAt != at || p.revision != r.console.Revision() {
		p.spots = append(p.spots[:0], spot{area: area{0, at.y + at.height, r.width, len(prompt)}, kind: onPrompt})
		p.middle, p.middleAt, p.revision, p.hints = r.drawMiddle(at), at, r.console.Revision(), r.hintLine()
	}
	lines := slices.Concat(top, p.middle, prompt, []string{p.hints}[:hintLines])
	return strings.Join(lines[:min(len(lines), r.height)], "\n")
}

func (r *root) gaugeLines() []string {
	header := meters.Header(r.env, r.role == attachedScreen, r.width)
	if contact := r.contact(); contact != meters.InTouch {
		return []string{header, meters.OutOfTouch(contact, r.width)}
	}
	lines := []string{header, meters.Gauges(r.env.PortStatus(), r.width)}
	if banner := meters.Banner(r.env.Status); banner != "" {
		lines = append(lines, theme.Fit(banner, r.width))
	}
	if alarms := meters.Alarms(r.env, r.width); alarms != "" {
		lines = append(lines, alarms)
	}
	return lines
}

func (r *root) drawMiddle(at area) []string {
	const frameLines = 3
	if r.height < smallestFramedHeight || r.width < smallestFramedWidth {
		height := at.height - r.consoleHeight(at.width, at.height)
		return slices.Concat(r.frontView(area{0, at.y, at.width, height}), r.consoleView(area{0, at.y + height, at.width, at.height - height}))
	}
	inside, shared, g := at.width-boxEdges, at.height-frameLines, r.grid()
	consoleHeight := r.consoleHeight(inside, shared)
	if g.boxes() > 1 && consoleHeight < shared {
		consoleHeight = min(consoleHeight, max(1, shared-1-lowestTwoBoxes/2*g.down))
		boxes := area{0, at.y, at.width, at.height - consoleHeight - boxEdges}
		return append(r.drawBoxes(g, boxes), r.drawConsole(lightBorder, lightBorder.top, at.y+boxes.height, consoleHeight)...)
	}
	b, title, height := r.borderOf(r.front), "", shared-consoleHeight
	if r.overlay != nil {
		title, height = " "+theme.Title(r.overlay.Title())+" ", height+1
	} else {
		title = r.tabs(grid{1, 1}, 0, b, at)
	}
	lines := append([]string{b.rule(b.top, title, at.width)}, b.sides(r.frontView(area{1, at.y + 1, inside, height}))...)
	if r.overlay != nil {
		return append(lines, b.rule(b.bottom, "", at.width))
	}
	return append(lines, r.drawConsole(b, b.between, at.y+len(lines), consoleHeight)...)
}

func (r *root) consoleHeight(width, shared int) int {
	switch {
	case r.overlay != nil:
		return 0
	case r.wholeConsole && !r.onPane:
		return max(0, shared)
	}
	return max(0, r.console.Height(width, shared, !r.onPane))
}

func (r *root) borderOf(index int) border {
	if r.question == nil && (r.onPane && index == r.front || r.overlay != nil) {
		return heavyBorder
	}
	return lightBorder
}

func (r *root) drawBoxes(g grid, all area) []string {
	const restingLines = 8 // of the gauges, the console at rest, the prompt and the hints
	lines := make([]string, all.height)
	for box, at := range g.divide(all, r.height-restingLines) {
		if at.height < boxEdges {
			copy(lines[at.y-all.y:], fill(nil, all.width, at.height))
			continue
		}
		shown := r.shownIn(g, box)
		b := r.borderOf(shown)
		top, bottom := b.rule(b.top, r.tabs(g, box, b, at), at.width), b.rule(b.bottom, "", at.width)
		for y, line := range slices.Concat([]string{top}, b.sides(r.paneView(shown, at.inside())), []string{bottom}) {
			lines[at.y-all.y+y] += line
		}
	}
	return lines
}

// drawConsole returns the console with its rules, of which the upper is at line y.
func (r *root) drawConsole(upper border, ends [2]string, y, height int) []string {
	tabs := area{1, y, r.width - 2*boxEdges, 1}
	r.picture.spots = append(r.picture.spots, spot{area: tabs, kind: onConsoleTabs})
	var text []string
	if r.console.ShowsSession() { // with no sides, 80 columns fit in 80, and text can be selected clean
		text = r.consoleView(area{0, y + 1, r.width, height})
	} else {
		text = lightBorder.sides(r.consoleView(area{1, y + 1, r.width - boxEdges, height}))
	}
	bottom := lightBorder.rule(lightBorder.bottom, "", r.width)
	return slices.Concat([]string{upper.rule(ends, r.console.Tabs(tabs.width), r.width)}, text, []string{bottom})
}

func (r *root) consoleView(at area) []string {
	p := &r.picture
	p.spots = append(p.spots, spot{area: at, kind: onConsole})
	p.consoleLines = fill(r.console.View(at.width, at.height), at.width, at.height)
	return p.consoleLines
}

func (r *root) frontView(at area) []string {
	if r.overlay == nil || at.height <= 0 {
		return r.paneView(r.front, at)
	}
	r.picture.spots = append(r.picture.spots, spot{area: at, kind: onOverlay})
	return fill(r.overlay.View(at.width, at.height), at.width, at.height)
}

func (r *root) paneView(index int, at area) []string {
	if at.height <= 0 {
		return nil
	}
	s := r.panes[index]
	r.picture.spots = append(r.picture.spots, spot{at, onPane, index})
	if s.stale || len(s.lines) != at.height {
		s.lines, s.stale = fill(s.View(at.width, at.height), at.width, at.height), false
	}
	return s.lines
}

// promptLines always says who has the keyboard. Only that one has a cursor.
func (r *root) promptLines() []string {
	var lines []string
	switch {
	case r.question != nil:
		const choices = " y/n "
		lines = theme.Paragraph(r.question.Text, theme.Warn, 1, r.width-len(choices))
		lines = lines[:min(len(lines), max(1, r.height/3))]
		lines[len(lines)-1] = theme.Spread(lines[len(lines)-1], theme.Strong(choices[1:]), r.width)
	case r.overlay != nil:
		lines = []string{theme.Accent(" ↑ Keys go to " + r.overlay.Title() + ".")}
	case r.onPane && r.panes[r.front].Capturing():
		lines = []string{theme.Accent(" ↑ Keys go to " + r.panes[r.front].Title() + ".")}
	case r.onPane:
		lines = []string{theme.Accent(" ↑ Keys go to "+r.panes[r.front].Title()+".") + theme.Dim(" tab brings them back to the prompt.")}
	default:
		lines = []string{r.console.Prompt(r.width)}
	}
	return fill(lines, r.width, len(lines))
}

// hintLine shows as many keys as fit. The key that stops the transmitter is always there.
func (r *root) hintLine() string {
	hint := func(b binding) string { return b.Help().Key + " " + theme.Dim(b.Help().Desc) }
	stop := hint(keyStop) + " "
	var line string
	for _, b := range r.hints() {
		next := " " + hint(b)
		if line != "" {
			next = line + " " + next
		}
		if b.Enabled() && theme.Width(next)+theme.Width(stop)+2 <= r.width {
			line = next
		}
	}
	if line == "" {
		return theme.Fit(" "+stop, r.width)
	}
	return theme.Spread(line, stop, r.width)
}
