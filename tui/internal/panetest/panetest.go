// Package panetest presses keys and compares whole screens, for the tests of the screen.
// Of this module it imports only control.
package panetest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"markspace/station/control"
)

// Key returns the press of a key by its name, such as "enter", "ctrl+x" or "a".
func Key(name string) tea.KeyMsg {
	for t := tea.KeyF20; t <= tea.KeyBackspace; t++ {
		if t != tea.KeyRunes && t.String() == name {
			if t == tea.KeySpace {
				return tea.KeyMsg{Type: t, Runes: []rune(name)}
			}
			return tea.KeyMsg{Type: t}
		}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

// Messages runs a command, and those batched in it, and returns what they gave.
func Messages(cmd tea.Cmd) (msgs []tea.Msg) {
	if cmd == nil {
		return nil
	}
	switch msg := cmd().(type) {
	case nil:
	case tea.BatchMsg:
		for _, c := range msg {
			msgs = append(msgs, Messages(c)...)
		}
	default:
		msgs = append(msgs, msg)
	}
	return msgs
}

// Station is a client that notes each command, and gives them all one answer.
type Station struct {
	Lines  []string
	Answer control.Answer
}

// Ask answers at once.
func (s *Station) Ask(r control.Request) <-chan control.Answer {
	if r.Command != nil {
		s.Lines = append(s.Lines, r.Command.Line)
	}
	answer := make(chan control.Answer, 1)
	answer <- s.Answer
	return answer
}

// Close does nothing.
func (*Station) Close() error { return nil }

// Golden compares lines, without styles or trailing spaces, with testdata/NAME.screen.
// MARKSPACE_UPDATE=1 writes the file instead.
func Golden(t *testing.T, name string, lines []string) {
	t.Helper()
	var got string
	for _, line := range lines {
		got += strings.TrimRight(ansi.Strip(line), " ") + "\n"
	}
	path := filepath.Join("testdata", name+".screen")
	if os.Getenv("MARKSPACE_UPDATE") == "1" {
		if err := os.MkdirAll("testdata", 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if got != string(want) {
		t.Errorf("the screen is\n%s\nbut %s is\n%s", got, path, want)
	}
}
