package console

import (
	"slices"
	"strings"

	"markspace/station"
	"markspace/tui/internal/theme"
)

// Height returns the lines that the console wants of those that it shares with the pane above.
func (c *Console) Height(width, shared int, hasKeyboard bool) int {
	const leftForPane, resting = 3, 2
	most := max(min(shared, 1), shared-leftForPane)
	switch {
	case c.showing && hasKeyboard, c.scroll > 0:
		return min(most, shared*2/3)
	case c.showing:
		return min(most, shared/3)
	}
	fresh := 0
	for _, l := range c.log[len(c.log)-min(c.fresh, shared):] {
		fresh += len(l.draw(width))
	}
	if !hasKeyboard {
		return min(most, max(1, min(fresh, shared/4)))
	}
	return min(most, max(resting, min(fresh, shared*2/3)))
}

// View returns the end of the log or of the connection in front.
func (c *Console) View(width, height int) (rows []string) {
	want := height + c.scroll
	if c.showing {
		for _, l := range c.current.tail(want) {
			rows = append(rows, l.draw(width)...)
		}
	} else {
		for _, l := range c.log[max(0, len(c.log)-want):] {
			rows = append(rows, l.draw(width)...)
		}
		if len(c.log) > 0 && c.scroll == 0 {
			if last := c.log[len(c.log)-1].draw(width); len(last) > height && height > 0 {
				return append(last[:height-1], theme.Cut(last[height-1], width-2)+" …") // its start says more than its end
			}
		}
	}
	c.scroll = max(0, min(c.scroll, len(rows)-height))
	end := len(rows) - c.scroll
	return rows[max(0, end-height):end]
}

func (l logLine) draw(width int) []string {
	if l.typed {
		return theme.Paragraph("cmd: "+l.text, theme.Dim, 0, width)
	}
	ink, text := theme.Plain, l.text
	switch l.severity {
	case station.Warning:
		ink, text = theme.Warn, "! "+text
	case station.Alarm:
		ink, text = theme.Bad, "!! "+text
	}
	if l.at.IsZero() {
		return theme.Paragraph(text, ink, 0, width)
	}
	stamp := l.at.UTC().Format("15:04:05 ")
	rows := theme.Paragraph(text, ink, len(stamp), width)
	rows[0] = theme.Dim(stamp) + rows[0][len(stamp):]
	return rows
}

func (l line) draw(width int) []string {
	inks := [...]theme.Ink{theirs: theme.Plain, ours: theme.Ours, linkNews: theme.Dim}
	if theme.Width(l.prompt+l.text) <= width {
		return []string{l.prompt + inks[l.voice](l.text)}
	}
	return theme.Paragraph(l.prompt+l.text, inks[l.voice], 0, width)
}

// Tabs returns the labels for the rule above the console. A * marks a tab with unread text.
func (c *Console) Tabs(width int) string {
	label := func(name string, inFront, unread bool) string {
		switch {
		case inFront && len(c.sessions) > 0:
			return theme.Title("[" + name + "]")
		case unread:
			return " " + theme.Warn(name+"*") + " "
		}
		return " " + theme.Dim(name) + " "
	}
	labels := []string{label("cmd", !c.showing, c.unread)}
	for _, s := range c.sessions {
		labels = append(labels, label(s.name, c.showing && s == c.current, s.view.unread))
	}
	state := ""
	if c.showing {
		state = " " + c.current.view.summary + " "
		front := slices.Index(c.sessions, c.current) + 1
		for front > 0 && theme.Width(strings.Join(labels[:front+1], "─")) > width/2 {
			labels, front = labels[1:], front-1
		}
	}
	if c.scroll > 0 {
		state += theme.Warn(" scrolled back ")
	}
	return strings.Join(labels, theme.Dim("─")) + state
}

// Prompt returns the line being typed. Its label says who will get it.
func (c *Console) Prompt(width int, hasKeyboard bool) string {
	label, ink := "cmd:", theme.Title
	switch c.prompt {
	case toSession:
		if label, ink = "to "+c.current.name+">", theme.Ours; c.promptIsDead() {
			label, ink = c.current.name+" has gone>", theme.Warn
		}
	case toUnproto:
		label, ink = "UI to "+c.unprotoRoute()+">", theme.Ours
	}
	if !hasKeyboard {
		return theme.Dim(" " + label + " " + c.field.Value())
	}
	return " " + ink(label) + " " + c.field.View(width-theme.Width(label)-2)
}
