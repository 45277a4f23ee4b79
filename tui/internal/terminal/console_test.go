package terminal

import (
	"fmt"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

func TestTheKeysOfWindowsConsole(t *testing.T) {
	typed := func(c rune, alt bool) tea.Msg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{c}, Alt: alt} }
	for _, c := range []struct {
		name string
		msg  tea.Msg
		want string
	}{
		{"Ctrl or Caps Lock alone", typed(0, false), "<nil>"},
		{"Alt alone", typed(0, true), "<nil>"},
		{"AltGr and Q in Germany", typed('@', true), "@"},
		{"AltGr and L in Poland", typed('ł', true), "ł"},
		{"Alt and B", typed('b', true), "alt+b"},
		{"Y", typed('y', false), "y"},
		{"Ctrl and X", tea.KeyMsg{Type: tea.KeyCtrlX}, "ctrl+x"},
		{"no key", Copied("text"), "text"},
	} {
		if got := fmt.Sprint(asTerminalKey(nil, c.msg)); got != c.want {
			t.Errorf("%s gives %q, want %q", c.name, got, c.want)
		}
	}
}
