package pane

import (
	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"markspace/tui/internal/theme"
)

// maxFieldLen is in characters, and above the longest text that fits in a frame.
const maxFieldLen = 8192

// Field is one line of text being typed. Its cursor does not blink.
type Field struct{ input textinput.Model }

// NewField returns an empty field.
func NewField() *Field {
	input := textinput.New()
	input.Prompt, input.CharLimit = "", maxFieldLen
	input.KeyMap.Paste.SetEnabled(false) // that runs a clipboard program; the terminal pastes for us
	input.Cursor.SetMode(cursor.CursorStatic)
	input.Focus()
	return &Field{input}
}

// Value returns the text.
func (f *Field) Value() string { return f.input.Value() }

// Set replaces the text, and puts the cursor at its end.
func (f *Field) Set(text string) {
	f.input.SetValue(text)
	f.input.CursorEnd()
}

// Insert adds text at the cursor.
func (f *Field) Insert(text string) {
	f.Edit(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
}

// Edit applies a key.
func (f *Field) Edit(k tea.KeyMsg) { f.input, _ = f.input.Update(k) }

// View returns the text with its cursor, scrolled to fit the width.
func (f *Field) View(width int) string {
	width = max(0, width)
	text, at := []rune(f.input.Value()), f.input.Position()
	before, under, after := text[:at], "▏", ""
	before = before[max(0, len(before)-width):]
	for len(before) > 0 && theme.Width(string(before)) >= width {
		before = before[1:]
	}
	if at < len(text) {
		under, after = theme.Invert(string(text[at])), string(text[at+1:])
		if lipgloss.ColorProfile().Name() == "Ascii" { // no reverse video either
			under = "▏" + under
		}
	}
	return theme.Cut(string(before)+under+after, width)
}
