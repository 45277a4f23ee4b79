package messages

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/theme"
)

const (
	listWidth = len("> N0CALL-15 99")
	// Narrower than this, only the open conversation shows.
	smallestSplit = 44
	textIndent    = len("21:04 > ")
)

func (m *model) View(width, height int) []string {
	height = max(0, height)
	if m.showsBoard() {
		return m.board(width, height)
	}
	if m.choosing {
		return m.replies(width, height)
	}
	if len(m.conversations) == 0 {
		lines := append([]string{""}, theme.Paragraph("No messages yet. To write one, type: msg CALL TEXT", theme.Dim, 1, width)...)
		return lines[:min(len(lines), height)]
	}
	if width < smallestSplit {
		return m.thread(width, height)
	}
	lines := m.thread(width-listWidth-2, height)
	from, to := theme.Window(len(m.conversations), m.cursor(), height)
	for i := range lines {
		var entry string
		if from+i < to {
			c := m.conversations[from+i]
			if entry = m.env.Called(c.peer); c.unread > 0 {
				entry = theme.Fit(entry, len("N0CALL-15")) + " " + theme.Warn(strconv.Itoa(min(c.unread, 99)))
			}
			entry = theme.Choice(entry, c.peer == m.peer)
		}
		lines[i] = theme.Fit(entry, listWidth) + theme.Dim("│ ") + lines[i]
	}
	return lines
}

// board has the latest news first.
func (m *model) board(width, height int) []string {
	lines := []string{" " + theme.Title("Board") + theme.Dim("  bulletins, alerts, groups and our other SSIDs")}
	if len(m.env.Net.Board) == 0 {
		lines = append(lines, theme.Paragraph("Nothing has been posted. To post: bulletin 1 TEXT", theme.Dim, 1, width)...)
	}
	for _, post := range m.env.Net.Board {
		head := theme.Strong(m.env.Called(post.From)) + " to " + post.To + post.Way()
		if post.Kind == control.WeatherAlert {
			head = theme.Notice(" ALERT ") + " " + head
		}
		head = " " + theme.Dim(post.First.UTC().Format("15:04 ")) + head
		if theme.Width(head+": "+post.Text) <= width {
			lines = append(lines, head+": "+post.Text)
		} else {
			lines = append(append(lines, head), theme.Paragraph(post.Text, theme.Plain, len(" 21:04 "), width)...)
		}
	}
	m.page, m.scroll = height, max(0, min(m.scroll, len(lines)-height))
	return lines[m.scroll:min(len(lines), m.scroll+height)]
}

func (m *model) replies(width, height int) []string {
	lines := []string{" " + theme.Title("Reply to "+m.env.Net.Label(m.peer))}
	for i, reply := range m.env.Config.APRS.Messages.ReplyList() {
		lines = append(lines, fmt.Sprintf(" %s %s", theme.Strong(strconv.Itoa(i+1)), reply))
	}
	lines = append(lines, theme.Paragraph("To change these: set aprs.messages.replies", theme.Dim, 1, width)...)
	return lines[:min(len(lines), height)]
}

// thread returns exactly height lines, with the latest message last.
func (m *model) thread(width, height int) []string {
	var lines []string
	messages := m.conversations[m.cursor()].messages
	for i := 0; i < len(messages) && len(lines) < height+m.scroll; i++ {
		block := m.message(messages[i], width)
		before := m.env.Now // the date is given where it changes, and at the start unless that is today
		if i+1 < len(messages) {
			before = messages[i+1].At
		}
		if day := date(messages[i].At); day != date(before) {
			block = slices.Insert(block, 0, theme.Dim("── "+day+" ──"))
		}
		lines = append(block, lines...)
	}
	m.page, m.scroll = height, max(0, min(m.scroll, len(lines)-height))
	end := len(lines) - m.scroll
	return append(slices.Clip(lines[max(0, end-height):end]), make([]string, max(0, height-end))...)
}

func date(t time.Time) string { return t.UTC().Format("Mon 2 Jan 2006") }

func (m *model) message(message station.Message, width int) []string {
	arrow, ink := "→", theme.Ours
	if message.Incoming() {
		arrow, ink = "←", theme.Strong
	}
	lines := theme.Paragraph(message.Text, ink, textIndent, width)
	lines[0] = theme.Dim(message.At.UTC().Format("15:04 ")) + ink(arrow) + lines[0][textIndent-1:]
	if message.Incoming() {
		return lines
	}
	notes := []string{strings.TrimSpace(m.state(message) + "  " + echoes(message))}
	if theme.Width(notes[0]) >= width && len(message.Echoes) > 0 {
		notes = []string{m.state(message), echoes(message)}
	}
	for _, note := range notes {
		if last := len(lines) - 1; theme.Width(lines[last])+2+theme.Width(note) < width {
			lines[last] = theme.Fit(lines[last], width-1-theme.Width(note)) + note
		} else {
			lines = append(lines, strings.Repeat(" ", max(0, width-1-theme.Width(note)))+note)
		}
	}
	return lines
}

func (m *model) state(message station.Message) string {
	switch wait := message.NextTry.Sub(m.env.Now).Round(time.Second); {
	case message.State == station.MessageDelivered:
		return theme.Good("✓ delivered")
	case message.State == station.MessageRejected:
		return theme.Bad("✗ rejected")
	case message.State == station.MessageUnanswered:
		return theme.Bad("✗ no answer")
	case message.State != station.MessagePending:
		return theme.Dim(string(message.State))
	case message.Tries == 0:
		return theme.Warn("waiting to send")
	case message.Tries >= station.MaxMessageTries || wait <= 0:
		return theme.Warn(fmt.Sprintf("try %d of %d", message.Tries, station.MaxMessageTries))
	default:
		return theme.Warn(fmt.Sprintf("try %d of %d, next in %s", message.Tries, station.MaxMessageTries, wait))
	}
}

func echoes(message station.Message) string {
	if len(message.Echoes) == 0 {
		return ""
	}
	first := message.Echoes[0]
	text := fmt.Sprintf("repeated by %s in %.1f s", first.By, first.After.Seconds())
	for _, e := range message.Echoes[1:] {
		text += ", " + e.By.String()
	}
	return theme.Dim(text)
}
