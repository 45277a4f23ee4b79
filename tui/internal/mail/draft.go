package mail

import (
	"errors"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

var (
	keyFinish   = pane.Key("ctrl+z", "save it, as does /ex")
	keyPutAside = pane.Key("esc", "put aside")
)

// headings start the first lines of a draft. The text follows them.
var headings = []string{"To: ", "Subject: "}

// draft is a message being written, a line at a time.
type draft struct {
	lines []string
	at    int // the line that field holds
	field *pane.Field
}

func (m *model) Draft() string {
	if m.draft == nil || len(m.draft.lines) <= len(headings) || strings.Join(m.draft.lines[len(headings):], "") == "" {
		return ""
	}
	return "the mail that you are writing"
}

// begin starts a message with its first lines. One that has text and was put aside comes back instead.
func (m *model) begin(first ...string) {
	m.writing = true
	if m.Draft() == "" {
		m.draft = &draft{lines: append(first, ""), at: len(first), field: pane.NewField()}
	}
}

func (m *model) write(k tea.KeyMsg) tea.Cmd {
	d := m.draft
	isEnd := k.Type == tea.KeyEnter && strings.EqualFold(strings.TrimSpace(d.field.Value()), "/ex")
	switch {
	case key.Matches(k, keyPutAside):
		m.writing = false
	case isEnd:
		d.set("")
		return m.save()
	case key.Matches(k, keyFinish):
		return m.save()
	default:
		d.edit(k)
	}
	return nil
}

func (d *draft) edit(k tea.KeyMsg) {
	switch {
	case k.Paste:
		for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(k.Runes)), "\n") {
			if i > 0 {
				d.newLine()
			}
			d.field.Insert(line)
			d.lines[d.at] = d.field.Value()
		}
	case k.Type == tea.KeyEnter:
		d.newLine()
	case k.Type == tea.KeyUp:
		d.moveTo(d.at - 1)
	case k.Type == tea.KeyDown:
		d.moveTo(d.at + 1)
	case k.Type == tea.KeyBackspace && d.field.Value() == "" && d.at > len(headings):
		d.lines = slices.Delete(d.lines, d.at, d.at+1)
		d.moveTo(d.at - 1)
	default:
		d.field.Edit(k)
		d.lines[d.at] = d.field.Value()
	}
}

func (d *draft) set(text string) {
	d.lines[d.at] = text
	d.field.Set(text)
}

func (d *draft) newLine() {
	if d.at >= len(headings) || d.at == len(d.lines)-1 {
		d.lines = slices.Insert(d.lines, d.at+1, "")
	}
	d.moveTo(d.at + 1)
}

func (d *draft) moveTo(line int) {
	d.at = max(0, min(line, len(d.lines)-1))
	d.field.Set(d.lines[d.at])
}

// save keeps the draft until the station has the message.
func (m *model) save() tea.Cmd {
	lines := m.draft.lines
	switch {
	case len(lines) <= len(headings) || m.env.Running("mail"):
		return nil
	case len(strings.Fields(lines[0])) != 1: // the command would take a word of the subject for it, or the reverse
		m.draft.moveTo(0)
		return pane.Fail(errors.New("address it to one callsign"))
	}
	command := "mail send " + strings.TrimSpace(lines[0]) + " " + lines[1] + "\n" + strings.Join(lines[len(headings):], "\n")
	return m.ask(command, pane.Spoken, func(control.Answer) { m.draft, m.writing, m.text, m.selected = nil, false, "", 0 })
}
