package console

import (
	"slices"
	"strings"

	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/theme"
)

// Height returns the lines that the console wants of those that it shares with the pane above.
func (c *Console) Height(width, shared int, hasKeyboard bool) int {
	const leftForPane, resting = 3, 2
	most := max(min(shared, 1), shared-leftForPane)
	switch {
	case c.showing && hasKeyboard, c.scroll > 0, c.search != nil:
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
func (c *Console) View(width, height int) []string {
	c.width = width
	if !c.showing && len(c.log) > 0 && c.scroll == 0 && c.search == nil {
		if last := c.log[len(c.log)-1].draw(width); len(last) > height && height > 0 {
			return append(last[:height-1], theme.Cut(last[height-1], width-2)+" …") // its start says more than its end
		}
	}
	rows := c.rows(width, height+c.scroll)
	c.scroll = max(0, min(c.scroll, len(rows)-height))
	end := len(rows) - c.scroll
	return c.search.highlight(rows[max(0, end-height):end], c.scroll)
}

// rows draws the last lines of what is in front.
func (c *Console) rows(width, last int) (rows []string) {
	if c.showing {
		return c.sessionRows(width, last)
	}
	for _, l := range c.log[max(0, len(c.log)-last):] {
		rows = append(rows, l.draw(width)...)
	}
	return rows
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

// sessionRows draws the last lines of the session in front.
func (c *Console) sessionRows(width, last int) (rows []string) {
	text := c.env.Text[c.current.ID]
	for _, l := range text.Lines[max(0, len(text.Lines)-last):] {
		rows = append(rows, c.drawLine(l, width)...)
	}
	if c.current.Script != "" {
		rows = append(rows, theme.Paragraph("The script is "+control.Safe(c.current.Script)+". Type a line to take over.", theme.Accent, 0, width)...)
	}
	if c.refusal != "" {
		rows = append(rows, theme.Paragraph("! "+c.refusal, theme.Warn, 0, width)...)
	}
	return rows
}

// drawLine puts the time first if that is asked for, and always on a net.
func (c *Console) drawLine(l control.Line, width int) []string {
	if !c.env.Config.Console.Times && !c.current.Net {
		return c.paints.paint(l, width)
	}
	stamp := l.At.UTC().Format("15:04:05 ")
	rows, margin := c.paints.paint(l, width-len(stamp)), theme.Dim(stamp)
	for i := range rows {
		rows[i], margin = margin+rows[i], strings.Repeat(" ", len(stamp))
	}
	return rows
}

// summarise gives a session's state, for the title of its tab.
func (c *Console) summarise(s control.Session) string {
	if s.Transfer.UnderWay() {
		return theme.Warn(s.Transfer.Summary())
	}
	if s.Link != nil {
		return linkInk(*s.Link)(s.Link.Summary())
	}
	if s.Ended != "" || s.Port < 1 || s.Port > len(c.env.Status.Ports) {
		return "closed"
	}
	if s.Net {
		return "UI frames to " + c.unprotoRoute()
	}
	p := c.env.Status.Ports[s.Port-1]
	if p.Wire {
		p.Mode += "  wire"
	}
	if p.Busy {
		return p.Mode + "  carrier"
	}
	return p.Mode + "  no carrier"
}

func linkInk(link control.Link) theme.Ink {
	switch {
	case link.State == control.Failed:
		return theme.Bad
	case link.State == control.Disconnected:
		return theme.Plain
	case link.State == control.Connected && !link.PeerBusy && link.Retries == 0:
		return theme.Good
	}
	return theme.Warn
}

// Tabs returns the labels for the rule above the console. A * marks a tab with unread text.
func (c *Console) Tabs(width int) string {
	label := func(name string, inFront, unread bool) string {
		switch {
		case inFront && len(c.tabs) > 0:
			return theme.Title("[" + name + "]")
		case unread:
			return " " + theme.Warn(name+"*") + " "
		}
		return " " + theme.Dim(name) + " "
	}
	labels := []string{label("cmd", !c.showing, c.unread)}
	for _, t := range c.tabs {
		labels = append(labels, label(t.Name, c.inFront(t), t.unread))
	}
	state := ""
	if c.showing {
		state = " " + c.current.summary + " "
		if c.current.Charset != config.AutoCharset {
			state += " " + string(c.current.Charset) + " "
		}
		front := slices.Index(c.tabs, c.current) + 1
		for front > 0 && theme.Width(strings.Join(labels[:front+1], "─")) > width/2 {
			labels, front = labels[1:], front-1
		}
	}
	if c.scroll > 0 {
		state += theme.Warn(" scrolled back ")
	}
	return strings.Join(labels, theme.Dim("─")) + state
}

// Prompt returns the line being typed. Its label says who will get it, and while a session is open
// the right end says so again.
func (c *Console) Prompt(width int) string {
	label, ink, note := "cmd:", theme.Title, ""
	switch {
	case c.search != nil:
		return c.search.prompt(width)
	case c.promptIsDead():
		label, ink = c.current.Name+" has gone>", theme.Warn
	case c.prompt == toSession && c.current.Net:
		label, ink = "UI to "+c.unprotoRoute()+">", theme.OnAir
	case c.prompt == toSession:
		label, ink = "to "+c.current.Name+">", theme.OnAir
	case c.inSession():
		note = theme.Warn("a command, not for "+c.current.Name) + " "
	}
	if c.quoting {
		note = theme.Accent("press a letter, for its control character") + " "
	}
	line := " " + ink(label) + " " + c.field.View(width-theme.Width(label)-2)
	if theme.Width(line+note) >= width {
		return line
	}
	return theme.Spread(line, note, width)
}
