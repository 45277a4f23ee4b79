package console

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/pane"
)

func (c *Console) run(line string) tea.Cmd {
	word, args, _ := strings.Cut(strings.TrimSpace(line), " ")
	if word == "" {
		return nil
	}
	c.showLog()
	c.fresh = 0
	c.print(logLine{text: safe(line), typed: true})
	command, err := c.find(word)
	if err != nil {
		return pane.Fail(err)
	}
	return command.Run(strings.TrimSpace(args))
}

// find takes a command's name, one of its short forms, or any start of it that no other shares.
func (c *Console) find(word string) (pane.Command, error) {
	word = strings.ToLower(word)
	var started []pane.Command
	var names []string
	for _, command := range c.commands {
		if command.Name == word || slices.Contains(command.Aliases, word) {
			return command, nil
		}
		if strings.HasPrefix(command.Name, word) {
			started, names = append(started, command), append(names, command.Name)
		}
	}
	switch len(started) {
	case 0:
		return pane.Command{}, fmt.Errorf("%q is not a command, and nothing was sent: help lists them, and send TEXT transmits", word)
	case 1:
		return started[0], nil
	}
	return pane.Command{}, fmt.Errorf("%q could be %s", word, strings.Join(names, ", "))
}

// complete finishes the last word as far as it is certain, and lists the choices if there are several.
func (c *Console) complete() {
	line := c.field.Value()
	start := strings.LastIndexAny(line, " ,") + 1
	var matches []string
	typed := strings.ToLower(line[start:])
	for _, word := range c.candidates(strings.Fields(line[:start])) {
		if strings.HasPrefix(strings.ToLower(word), typed) {
			matches = append(matches, word)
		}
	}
	slices.Sort(matches)
	matches = slices.Compact(matches)
	if len(matches) == 0 {
		return
	}
	if len(matches) == 1 {
		c.field.Set(line[:start] + matches[0] + " ")
		return
	}
	shared := []rune(matches[0])
	for !strings.HasPrefix(matches[len(matches)-1], string(shared)) {
		shared = shared[:len(shared)-1]
	}
	if len(string(shared)) > len(line)-start {
		c.field.Set(line[:start] + string(shared))
	}
	const listed = 40
	c.showLog()
	c.fresh = 0
	c.Say(station.Info, strings.Join(matches[:min(len(matches), listed)], "  "))
}

func (c *Console) candidates(before []string) (words []string) {
	if len(before) == 0 {
		for _, command := range c.commands {
			words = append(words, command.Name)
		}
		return words
	}
	if command, err := c.find(before[0]); err == nil && command.Complete != nil {
		return command.Complete(before[1:])
	}
	return nil
}
