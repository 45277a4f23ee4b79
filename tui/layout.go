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
	whole    string   // "" if it must be drawn again
	middle   []string // nil if it must
	revision int      // the console's
	rungAt   time.Time
}

func (p *picture) spoil() { p.whole, p.middle = "", nil }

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
	top, bottom := r.gaugeLines(), append(r.promptLines(), r.hintLine())
	if r.height < smallestFramedHeight {
		top, bottom = top[1:], bottom[:len(bottom)-1]
	}
	p, height := &r.picture, max(0, r.height-len(top)-len(bottom))
	if len(p.middle) != height || p.revision != r.console.Revision() {
		p.middle, p.revision = r.drawMiddle(height), r.console.Revision()
	}
	lines := slices.Concat(top, p.middle, bottom)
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
	return lines
}

func (r *root) drawMiddle(height int) []string {
	const frameLines = 3
	framed := r.height >= smallestFramedHeight && r.width >= smallestFramedWidth
	inside := r.width
	if framed {
		inside, height = inside-2, height-frameLines
	}
	consoleHeight := r.console.Height(inside, height, !r.onPane)
	if r.overlay != nil {
		consoleHeight = 0
	} else if r.wholeConsole && !r.onPane {
		consoleHeight = max(0, height)
	}
	upper := fill(r.frontView(inside, height-consoleHeight), inside, height-consoleHeight)
	lower := fill(r.console.View(inside, consoleHeight), inside, consoleHeight)
	if !framed {
		return append(upper, lower...)
	}
	edge := theme.Dim
	if r.onPane || r.overlay != nil {
		edge = theme.Accent
	}
	lines := append([]string{rule("╭", r.tabs(), "╮", edge, r.width)}, sides(upper, edge)...)
	if consoleHeight == 0 {
		return append(append(lines, sides(fill(nil, inside, 1), edge)...), rule("╰", "", "╯", edge, r.width))
	}
	lines = append(lines, rule("├", r.console.Tabs(inside-2), "┤", edge, r.width))
	return append(append(lines, sides(lower, theme.Dim)...), rule("╰", "", "╯", theme.Dim, r.width))
}

func (r *root) frontView(width, height int) []string {
	switch {
	case height <= 0:
		return nil
	case r.overlay != nil:
		return r.overlay.View(width, height)
	}
	return r.panes[r.front].View(width, height)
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

func sides(lines []string, ink theme.Ink) []string {
	side := ink("│")
	for i, line := range lines {
		lines[i] = side + line + side
	}
	return lines
}

func rule(left, label, right string, ink theme.Ink, width int) string {
	label = theme.Cut(label, width-2)
	return ink(left) + label + ink(strings.Repeat("─", max(0, width-2-theme.Width(label)))+right)
}

func (r *root) tabs() string {
	if r.overlay != nil {
		return " " + theme.Title(r.overlay.Title()) + " "
	}
	labels := make([]string, len(r.panes))
	for i, p := range r.panes {
		if labels[i] = " " + p.Title() + " "; i == r.front {
			labels[i] = theme.Title("[" + p.Title() + "]")
		}
	}
	if tabs := strings.Join(labels, theme.Dim("─")); theme.Width(tabs) <= r.width-2 {
		return tabs
	}
	return labels[r.front]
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
