// Package terminal runs a Bubble Tea model on the whole terminal. Of this module it imports only
// theme and noquery.
package terminal

import (
	"context"
	"fmt"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"

	"markspace/tui/internal/noquery"
	"markspace/tui/internal/theme"
)

func init() { noquery.Restore() }

// framesPerSecond bounds how often the terminal is written to.
const framesPerSecond = 20

// Run shows a model until it quits or ctx ends, and leaves the terminal as it found it. A frozen
// terminal delays the end by a second at most, and gets back its modes but not its picture.
func Run(ctx context.Context, model tea.Model) error {
	out, release := newOutput(ctx, os.Stdout)
	defer release()
	options := []tea.ProgramOption{tea.WithOutput(out), tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond)}
	if !InputIsKeyboard() {
		options = append(options, tea.WithInputTTY()) // standard input may be the audio
	}
	program := tea.NewProgram(&screen{Model: model, ascii: !theme.Unicode()}, options...)
	defer context.AfterFunc(ctx, program.Quit)()
	if _, err := program.Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("the screen failed: %w", err)
	}
	return nil
}

// InputIsKeyboard is false when standard input is a pipe or a file.
func InputIsKeyboard() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

// screen suits a model's picture to the terminal.
type screen struct {
	tea.Model
	ascii bool
	size  tea.WindowSizeMsg

	// Bubble Tea asks for a view after every message, and most leave the picture as it was.
	picture, suited string
}

func (s *screen) View() string {
	picture := s.Model.View()
	if picture == s.picture {
		return s.suited
	}
	s.picture = picture
	if s.ascii {
		picture = theme.ASCII(picture)
	}
	s.suited = confine(picture, s.size.Width, s.size.Height)
	return s.suited
}

func (s *screen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if size, ok := msg.(tea.WindowSizeMsg); ok {
		s.size, s.picture, s.suited = size, "", ""
	}
	next, cmd := s.Model.Update(msg)
	s.Model = next
	return s, cmd
}
