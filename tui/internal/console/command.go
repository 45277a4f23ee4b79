package console

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// Commands lists the station's commands, which have no Run, and then the screen's own. Where both
// have a name, the screen's is used.
func (c *Console) Commands() (all []pane.Command) {
	for _, usage := range c.env.Commands {
		if !slices.ContainsFunc(c.own, func(own pane.Command) bool { return own.Name == usage.Name }) {
			all = append(all, pane.Command{Usage: usage})
		}
	}
	return append(all, c.own...)
}

// run returns a question if the line needs a yes first.
func (c *Console) run(line string) (tea.Cmd, *pane.Question) {
	word, args, _ := strings.Cut(strings.TrimSpace(line), " ")
	if word == "" {
		return nil, nil
	}
	c.showLog()
	c.fresh = 0
	c.print(logLine{text: control.Safe(line), typed: true})
	command, err := c.find(word)
	args = strings.TrimSpace(args)
	switch {
	case err != nil:
		c.Say(station.Warning, err.Error())
		if c.inSession() {
			c.Say(station.Info, "If it was meant for "+c.current.Name+", press esc first.")
		}
		return nil, nil
	case command.Run != nil:
		return command.Run(args), nil
	}
	send := func() tea.Cmd { return c.send(command.Name, args) }
	// On a BBS, D is a command too.
	if command.Name == "disconnect" && len(word) == 1 && args == "" && c.inSession() {
		return nil, &pane.Question{Text: "Disconnect from " + c.current.Name + "?", Yes: send}
	}
	return send(), nil
}

func (c *Console) send(name, args string) tea.Cmd {
	request := control.Request{Command: c.command(strings.TrimSpace(name + " " + args))}
	return c.env.Ask(pane.Order{Request: request, Manner: pane.Typed, Then: func(a control.Answer) tea.Cmd {
		if a.Retype != "" && c.AtEmptyCommandLine() {
			c.field.Set(a.Retype)
		}
		session, found := c.session(a.Session)
		switch {
		case !found || a.Error != "" || a.Text != "":
		case c.prompt == toSession && c.inFront(session): // a macro's key
		case name == "disconnect" || !c.AtEmptyCommandLine():
			c.showTab(session)
		default:
			c.bringUp(session)
		}
		return nil
	}})
}

func (c *Console) command(line string) *control.Command {
	command := c.env.Command(line)
	if c.inSession() || c.showing {
		command.Session = c.current.ID
	}
	return command
}

// find takes a command's name, one of its short forms, or any start of it that no other shares.
func (c *Console) find(word string) (pane.Command, error) {
	word = strings.ToLower(word)
	var started []pane.Command
	var names []string
	for _, command := range c.Commands() {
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

func (c *Console) converse(string) tea.Cmd {
	if c.inSession() && !c.current.Net {
		c.bringUp(c.current)
		return nil
	}
	return c.send("net", "")
}

func (c *Console) unprotoRoute() string {
	settings := c.env.Config.Console
	if len(settings.UnprotoPath) == 0 {
		return settings.Unproto.String()
	}
	return fmt.Sprintf("%v via %v", settings.Unproto, settings.UnprotoPath)
}
