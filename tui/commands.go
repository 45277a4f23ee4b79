package tui

import (
	"errors"
	"fmt"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/setup"
)

// commands are the console's words that act on the screen as a whole.
func (r *root) commands() []pane.Command {
	quitting := "stop the station and leave"
	if r.role == attachedScreen {
		quitting = "leave the station running, and detach"
	}
	return []pane.Command{
		{Usage: control.Usage{Name: "port", Args: "[NUMBER]", Help: "choose the port in use"}, Run: r.choosePort},
		{Usage: control.Usage{Name: "setup", Help: "go through the set-up again, for the port in use"}, Run: r.setUp},
		{Usage: control.Usage{Name: "help", Aliases: []string{"h"}, Help: "list keys and commands"}, Run: func(string) tea.Cmd {
			r.overlay = r.newHelp()
			return nil
		}},
		{Usage: control.Usage{Name: "quit", Aliases: []string{"q", "exit"}, Help: quitting}, Run: func(string) tea.Cmd { return r.quit(false) }},
	}
}

func (r *root) choosePort(args string) tea.Cmd {
	ports := len(r.env.Status.Ports)
	if ports == 0 {
		return pane.Fail(errors.New("the station has no port: setup adds one"))
	}
	if args != "" {
		number, err := strconv.Atoi(args)
		if err != nil || number < 1 || number > ports {
			return pane.Fail(fmt.Errorf("give a port number from 1 to %d", ports))
		}
		r.env.Port = number
	}
	return pane.Say(fmt.Sprintf("Port %d is in use.", r.env.Port))
}

func (r *root) setUp(string) tea.Cmd {
	if r.env.Status.Simulated {
		return pane.Fail(errors.New("the demo has no radio to set up: quit, and run markspace"))
	}
	again, cmd := setup.NewAgain(r.env, r.listDevices)
	r.overlay = again
	return cmd
}
