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

// Run shows a model until it quits or ctx ends, and leaves the terminal as it found it.
func Run(ctx context.Context, model tea.Model) error {
	if !theme.Unicode() {
		model = asciiScreen{model}
	}
	options := []tea.ProgramOption{tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond)}
	if !InputIsKeyboard() {
		options = append(options, tea.WithInputTTY()) // standard input may be the audio
	}
	program := tea.NewProgram(model, options...)
	defer context.AfterFunc(ctx, program.Quit)()
	if _, err := program.Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("the screen failed: %w", err)
	}
	return nil
}

// InputIsKeyboard is false when standard input is a pipe or a file.
func InputIsKeyboard() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

// asciiScreen draws a model for a terminal without UTF-8.
type asciiScreen struct{ tea.Model }

func (a asciiScreen) View() string { return theme.ASCII(a.Model.View()) }

func (a asciiScreen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	next, cmd := a.Model.Update(msg)
	return asciiScreen{next}, cmd
}
