// Package theme is the screen's colours and its helpers for lines of text.
// It imports only Lip Gloss, x/ansi and the standard library.
package theme

import (
	"strings"
	"sync"

	"github.com/charmbracelet/lipgloss"
)

// Ink styles one line of text. With NO_COLOR it does nothing, so meaning never rests on it alone.
type Ink func(text string) string

// The colours are mid-tones that read on a dark background and on a light one, which is never set.
var (
	Accent = ink(colour("32", "6"))
	Good   = ink(colour("35", "2"))
	Warn   = ink(colour("172", "3"))
	Bad    = ink(colour("196", "1").Bold(true))
	Ours   = ink(colour("170", "5"))               // what this station sent
	OnAir  = ink(colour("170", "5").Reverse(true)) // a prompt whose lines are transmitted
	Dim    = ink(lipgloss.NewStyle().Faint(true))
	Strong = ink(lipgloss.NewStyle().Bold(true))
	Title  = ink(colour("32", "6").Bold(true))
	Invert = ink(lipgloss.NewStyle().Reverse(true))
	Alarm  = ink(colour("196", "1").Bold(true).Reverse(true))
	Notice = ink(colour("172", "3").Bold(true).Reverse(true)) // an alarm that is no emergency
	Water  = ink(colour("31", "4"))
	Grey   = ink(colour("245", "7"))
	Cursor = ink(colour("32", "6").Bold(true).Reverse(true))
	Mail   = ink(colour("35", "2").Bold(true).Reverse(true)) // a message for this station
	Plain  = Ink(func(text string) string { return text })
)

func colour(of256, of16 string) lipgloss.Style {
	return lipgloss.NewStyle().Foreground(lipgloss.CompleteColor{TrueColor: of256, ANSI256: of256, ANSI: of16})
}

// InkOf is for a style that is known only while the screen runs.
func InkOf(style lipgloss.Style) Ink { return ink(style) }

// ink works out a style's escape codes once: rendering them anew was a quarter of the screen's time.
func ink(style lipgloss.Style) Ink {
	codes := sync.OnceValues(func() (on, off string) {
		const mark = "@"
		on, off, _ = strings.Cut(style.Render(mark), mark)
		return on, off
	})
	return func(text string) string {
		if text == "" {
			return ""
		}
		on, off := codes()
		return on + text + off
	}
}
