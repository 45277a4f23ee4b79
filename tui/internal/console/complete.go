package console

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// complete finds the words that could end the line, asking the station if the command is its own.
func (c *Console) complete() tea.Cmd {
	line := c.field.Value()
	word, args, hasArgs := strings.Cut(strings.TrimLeft(line, " "), " ")
	if !hasArgs {
		var names []string
		for _, command := range c.Commands() {
			names = append(names, command.Name)
		}
		c.finishWord(names)
		return nil
	}
	command, err := c.find(word)
	if err != nil || command.Run != nil {
		c.finishWord(command.Words)
		return nil
	}
	request := control.Request{Complete: c.command(command.Name + " " + args)}
	return c.env.Ask(pane.Order{Request: request, Manner: pane.Quiet, Then: func(a control.Answer) tea.Cmd {
		if c.prompt == toCommand && c.field.Value() == line {
			c.finishWord(a.Words)
		}
		return nil
	}})
}

// finishWord ends the last word as far as it is certain, and lists the choices if there are several.
func (c *Console) finishWord(candidates []string) {
	line := c.field.Value()
	start := strings.LastIndexAny(line, " ,") + 1
	var matches []string
	typed := strings.ToLower(line[start:])
	for _, word := range candidates {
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
