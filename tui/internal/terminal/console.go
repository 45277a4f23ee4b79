package terminal

import (
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
)

// asTerminalKey makes a key of Windows' console what a terminal would have sent. The console reports
// Ctrl, Alt, Caps Lock and a dead key alone, as the character 0, and any key would answer a question.
// It also reports the @ or \ that AltGr types as if Alt were held.
func asTerminalKey(_ tea.Model, msg tea.Msg) tea.Msg {
	k, isKey := msg.(tea.KeyMsg)
	if !isKey || k.Type != tea.KeyRunes || len(k.Runes) != 1 {
		return msg
	}
	c := k.Runes[0]
	if c == 0 {
		return nil
	}
	k.Alt = k.Alt && c <= unicode.MaxASCII && (unicode.IsLetter(c) || unicode.IsDigit(c))
	return k
}
