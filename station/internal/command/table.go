// Package command is the mechanism of the station's console: the table that finds a command, the
// queues that run them in order, and the parsers of their arguments. It knows no command itself.
// Of this module it may import control, config, ax25 and task.
package command

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"markspace/station/control"
)

// Command is one word of the console.
type Command struct {
	Name    string
	Aliases []string // the short forms; any start of Name that no other shares works too
	Args    string   // for help: "CALL [via PATH]"
	Help    string   // a few words

	// Complete, if set, lists the words that may follow the arguments typed so far.
	Complete func(before []string) []string
	// Run's answer may go with an error, as Retype does.
	Run func(Call) (control.Answer, error)

	// Halts, if set, picks the arguments with which the command stops the transmitter. It then runs
	// at once, and so must not block, and all that is queued is discarded.
	Halts func(args string) bool
	// Busy marks a slow command, which lets later ones pass. It refuses a second while one runs.
	Busy string
}

// Call is one use of a command.
type Call struct {
	control.Command        // Port is at least 1, but there may be no such port
	Args            string // the rest of the line, trimmed
	// asked ends when the transmitter is next stopped.
	asked context.Context
}

// Path reads a file's name as it is typed at the console, where no shell removes quotes or expands ~.
func (c Call) Path(typed string) string {
	path := strings.Trim(typed, `"'`)
	if rest, found := strings.CutPrefix(path, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(c.Folder, path)
}

// Say answers with text.
func Say(text string) (control.Answer, error) { return control.Answer{Text: text}, nil }

// Fail refuses a command.
func Fail(err error) (control.Answer, error) { return control.Answer{}, err }

// Report is Fail if there is an error, and otherwise Say.
func Report(text string, err error) (control.Answer, error) {
	if err != nil {
		return Fail(err)
	}
	return Say(text)
}

// Table is all the commands, in the order of the help.
type Table []Command

// Find takes a command's name, one of its short forms, or any start of it that no other shares.
func (t Table) Find(word string) (Command, error) {
	word = strings.ToLower(word)
	var found Command
	var names []string
	for _, c := range t {
		if c.Name == word || slices.Contains(c.Aliases, word) {
			return c, nil
		}
		if word != "" && strings.HasPrefix(c.Name, word) {
			found, names = c, append(names, c.Name)
		}
	}
	switch len(names) {
	case 0:
		return Command{}, fmt.Errorf("%q is not a command, and nothing was sent: help lists them, and send TEXT transmits", word)
	case 1:
		return found, nil
	}
	return Command{}, fmt.Errorf("%q could be %s", word, strings.Join(names, ", "))
}

// Usages describes the commands to a client.
func (t Table) Usages() (all []control.Usage) {
	for _, c := range t {
		all = append(all, control.Usage{Name: c.Name, Aliases: c.Aliases, Args: c.Args, Help: c.Help})
	}
	return all
}

// Complete returns the words that could end a line, in order.
func (t Table) Complete(line string) (words []string) {
	start := strings.LastIndexAny(line, " ,") + 1
	typed := line[start:]
	for _, word := range t.candidates(strings.Fields(line[:start])) {
		if len(word) >= len(typed) && strings.EqualFold(word[:len(typed)], typed) {
			words = append(words, control.Safe(word))
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

func (t Table) candidates(before []string) []string {
	if len(before) == 0 {
		return t.Names()
	}
	if c, err := t.Find(before[0]); err == nil && c.Complete != nil {
		return c.Complete(before[1:])
	}
	return nil
}

// Names lists the commands' full names.
func (t Table) Names() (names []string) {
	for _, c := range t {
		names = append(names, c.Name)
	}
	return names
}

// FirstWord completes a command's first argument from a fixed list.
func FirstWord(words ...string) func([]string) []string {
	return FirstOf(func() []string { return words })
}

// FirstOf completes a command's first argument from a list that changes.
func FirstOf(list func() []string) func([]string) []string {
	return func(before []string) []string {
		if len(before) > 0 {
			return nil
		}
		return list()
	}
}
