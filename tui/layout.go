package tui

import (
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

// picture is the framed middle of the screen as last drawn. The gauges move many times a second,
// and drawing everything at that rate would cost several percent of a core.
type picture struct {
	lines    []string
	height   int
	drawnAt  time.Time
	revision int // the console's
	stale    bool
	rungAt   time.Time
}

func (r *root) View() string {
	if r.width <= 0 || r.height <= 0 {
		return ""
	}
	top := []string{
		meters.Header(r.env, r.env.Station.Callsign(), r.width),
		meters.Gauges(r.env.PortStatus(), meters.Verdict(r.advice), r.width),
	}
	if banner := meters.Banner(r.env.Status); banner != "" {
		top = append(top, theme.Fit(banner, r.width))
	}
	bottom := []string{theme.Fit(r.promptLine(), r.width), r.hintLine()}
	if r.height < smallestFramedHeight {
		top, bottom = top[1:], bottom[:1]
	}
	lines := append(append(top, r.middle(max(0, r.height-len(top)-len(bottom)))...), bottom...)
	screen := strings.Join(lines[:min(len(lines), r.height)], "\n")
	if r.ringing {
		return "\a" + screen
	}
	return screen
}

func (r *root) middle(height int) []string {
	p := &r.picture
	age := r.env.Now.Sub(p.drawnAt)
	if p.stale || p.height != height || p.revision != r.console.Revision() || age >= r.panes[r.front].Refresh()-tickEvery/4 {
		p.lines, p.height, p.drawnAt, p.revision, p.stale = r.drawMiddle(height), height, r.env.Now, r.console.Revision(), false
	}
	return p.lines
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
		return r.overlay.view(width, height)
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
		return " " + theme.Title(r.overlay.title()) + " "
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

func (r *root) promptLine() string {
	if r.question != nil {
		return theme.Spread(" "+theme.Warn(r.question.Text), theme.Strong("y/n "), r.width)
	}
	return r.console.Prompt(r.width, !r.onPane && r.overlay == nil)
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
