package sieve

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// Bar is a sieve, and the line under a list in which it is typed. The zero value is empty.
type Bar struct {
	Sieve
	text    string
	problem error
	typing  *pane.Field // nil unless it has the keyboard
}

// Text returns the filter as it was typed.
func (b *Bar) Text() string { return b.text }

// Typing reports that the bar has the keyboard.
func (b *Bar) Typing() bool { return b.typing != nil }

// Keys lists what can be typed.
func (*Bar) Keys() []key.Binding {
	return []key.Binding{
		pane.Key("enter", "keep"), pane.Key("esc", "clear"), pane.Key("-word", "hides"),
		pane.Key("type:", ""), pane.Key("since:", ""), pane.Key("within:", ""), pane.Key("port:", ""),
	}
}

// Set replaces the filter.
func (b *Bar) Set(text string, env *pane.Env) {
	b.text = strings.TrimSpace(text)
	b.Sieve, b.problem = Parse(text, env.Config.APRS.Units)
}

// Open takes the keyboard.
func (b *Bar) Open() {
	b.typing = pane.NewField()
	b.typing.Set(b.text)
}

// Press takes a key while the bar has the keyboard, and reports whether the filter has changed.
func (b *Bar) Press(k tea.KeyMsg, env *pane.Env) (changed bool) {
	before := b.text
	switch k.Type {
	case tea.KeyEnter:
		b.typing = nil
	case tea.KeyEsc:
		b.typing = nil
		b.Set("", env)
	default:
		b.typing.Edit(k)
		b.Set(b.typing.Value(), env)
	}
	return b.text != before
}

// Lines draws the bar, with how many of all pass, and a note at its right end. With no filter and
// no note there are none.
func (b *Bar) Lines(env *pane.Env, passing, all int, note string, width int) (lines []string) {
	const label = "filter: "
	if problem := cmp.Or(b.problem, b.lacks(env.Status.Here)); problem != nil {
		lines = theme.Paragraph(problem.Error(), theme.Warn, 0, width)
	}
	count := theme.Dim(fmt.Sprintf("  %d of %d", passing, all))
	switch {
	case b.typing != nil:
		return append(lines, theme.Title(label)+b.typing.View(width-theme.Width(label+count))+count)
	case b.text != "":
		return append(lines, theme.Spread(theme.Warn(label+b.text)+count, note, width))
	case note != "":
		return []string{theme.Spread("", note, width)}
	}
	return nil
}
