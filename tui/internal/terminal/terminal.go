// Package terminal runs a Bubble Tea model on the whole terminal. Of this module it imports only
// theme and noquery.
package terminal

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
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
	if runtime.GOOS == "windows" {
		options = append(options, tea.WithFilter(asTerminalKey))
	}
	program := tea.NewProgram(&screen{Model: model, out: out, ascii: !theme.Unicode()}, options...)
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
	out   io.Writer
	ascii bool
	size  tea.WindowSizeMsg

	// Bubble Tea asks for a view after every message, and most leave the picture as it was.
	picture, suited string
	lines           []suitedLine
}

func (s *screen) View() string {
	picture := s.Model.View()
	if picture == s.picture {
		return s.suited
	}
	s.picture = picture
	lines := strings.Split(picture, "\n")
	if s.size.Height > 0 && len(lines) > s.size.Height {
		lines = lines[:s.size.Height] // Bubble Tea would drop the first ones
	}
	if len(s.lines) != len(lines) {
		s.lines = make([]suitedLine, len(lines))
	}
	for i, line := range lines {
		if line != s.lines[i].drawn {
			s.lines[i] = suitedLine{line, s.suit(line)}
		}
		lines[i] = s.lines[i].suited
	}
	s.suited = strings.Join(lines, "\n")
	return s.suited
}

type suitedLine struct{ drawn, suited string }

func (s *screen) suit(line string) string {
	if s.ascii {
		return theme.ASCII(line)
	}
	return confine(line, s.size.Width)
}

// Copied is a message that puts its text on the clipboard of the terminal, wherever that runs (OSC 52).
type Copied string

func (s *screen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		s.size, s.picture, s.suited, s.lines = msg, "", "", nil
	case Copied:
		return s, func() tea.Msg {
			_, _ = io.WriteString(s.out, ansi.SetSystemClipboard(string(msg))) // a terminal never says whether it took it
			return nil
		}
	}
	next, cmd := s.Model.Update(msg)
	s.Model = next
	return s, cmd
}
