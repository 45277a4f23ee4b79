// Package tui is the terminal screen: a Bubble Tea program over a running station. The root routes
// keys and lays out panes; no protocol logic lives here. It may import every other package.
package tui

import (
	"context"
	"errors"
	"fmt"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"

	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/noquery"
	"markspace/tui/internal/setup"
	"markspace/tui/internal/theme"
)

func init() { noquery.Restore() }

// framesPerSecond bounds how often the terminal is written to.
const framesPerSecond = 20

// Run shows the station until the operator quits, ctx ends or the station stops. It leaves the
// terminal as it found it, and the station running.
func Run(ctx context.Context, st *station.Station) error {
	events := st.Subscribe()
	defer events.Close()
	r := newRoot(st, events)
	r.piped = !inputIsKeyboard()
	defer r.console.Close()
	return runProgram(ctx, r)
}

// ErrSetupLeft is Setup's error when the operator quits before the end.
var ErrSetupLeft = errors.New("set-up was left, and nothing was saved")

// ErrDemoChosen is Setup's error when the operator asks for the demo instead.
var ErrDemoChosen = errors.New("the demo was chosen")

// Setup asks for a callsign, a sound card and PTT, and returns cfg with the answers.
func Setup(ctx context.Context, cfg config.Config) (config.Config, error) {
	wizard := setup.New(cfg, setup.RealBench(ctx))
	if err := errors.Join(runProgram(ctx, wizard), wizard.Close()); err != nil {
		return cfg, err
	}
	switch cfg, outcome := wizard.Result(); outcome {
	case setup.Finished:
		return cfg, nil
	case setup.WantsDemo:
		return cfg, ErrDemoChosen
	default:
		return cfg, ErrSetupLeft
	}
}

func runProgram(ctx context.Context, model tea.Model) error {
	if !theme.Unicode() {
		model = asciiScreen{model}
	}
	options := []tea.ProgramOption{tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond)}
	if !inputIsKeyboard() {
		options = append(options, tea.WithInputTTY()) // standard input may be the audio
	}
	program := tea.NewProgram(model, options...)
	defer context.AfterFunc(ctx, program.Quit)()
	if _, err := program.Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("the screen failed: %w", err)
	}
	return nil
}

func inputIsKeyboard() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

// asciiScreen draws a model for a terminal without UTF-8.
type asciiScreen struct{ tea.Model }

func (a asciiScreen) View() string { return theme.ASCII(a.Model.View()) }

func (a asciiScreen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	next, cmd := a.Model.Update(msg)
	return asciiScreen{next}, cmd
}
