package mail

import (
	"fmt"
	"strings"

	"markspace/station/control"
	"markspace/tui/internal/theme"
)

func (m *model) View(width, height int) []string {
	m.page = height
	var lines []string
	switch call := m.env.Config.MailboxCall(); {
	case m.writing:
		lines = m.draft.view(width, height)
	case !m.env.Status.Mailbox.Open:
		lines = hint("The mailbox is off. When it is on, other stations connect to it to leave and read mail.", width)
	case m.text != "":
		lines = m.message(width, height)
	case len(m.env.Mail) == 0:
		lines = hint(fmt.Sprintf("No mail yet. Others leave it by connecting to %v.", call), width)
	default:
		lines = m.list(height)
	}
	return lines[:max(0, min(len(lines), height))]
}

func hint(text string, width int) []string {
	return append([]string{""}, theme.Paragraph(text, theme.Dim, 1, width)...)
}

func (m *model) list(height int) []string {
	lines := []string{theme.Dim("    Msg          To     From   Date   Subject")}
	cursor := m.cursor()
	from, to := theme.Window(len(m.env.Mail), cursor, max(0, height-1))
	for i, mail := range m.env.Mail[from:to] {
		row := fmt.Sprintf("%5d %-8s %-6s %-6s %s %s", mail.Number, kind(mail), mail.To, mail.From, mail.At.UTC().Format("02 Jan"), mail.Subject)
		if mail.Unread && mail.To == m.env.Status.Call.Call {
			row = theme.Warn(row)
		}
		lines = append(lines, theme.Choice(row, from+i == cursor))
	}
	return lines
}

func kind(mail control.Mail) string {
	switch {
	case mail.Bulletin:
		return "bulletin"
	case mail.Unread:
		return "new"
	}
	return "read"
}

func (m *model) message(width, height int) (lines []string) {
	for line := range strings.SplitSeq(m.text, "\n") {
		if theme.Width(line) < width {
			lines = append(lines, " "+line) // as it was laid out
		} else {
			lines = append(lines, theme.Paragraph(line, theme.Plain, 1, width)...)
		}
	}
	m.scroll = max(0, min(m.scroll, len(lines)-height))
	return lines[m.scroll:]
}

func (d *draft) view(width, height int) (lines []string) {
	from, to := theme.Window(len(d.lines), d.at, height)
	for i := from; i < to; i++ {
		heading, text := "", d.lines[i]
		if i < len(headings) {
			heading = headings[i]
		}
		if i == d.at {
			text = d.field.View(width - len(heading) - 1)
		}
		lines = append(lines, " "+theme.Dim(heading)+text)
	}
	return lines
}
