package tui

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// commands are the console's words that act on the screen or the station as a whole.
func (r *root) commands() []pane.Command {
	return []pane.Command{
		{Name: "port", Args: "[NUMBER]", Help: "choose the port in use", Run: r.choosePort},
		{Name: "mode", Args: "[MODE]", Help: "set the port's modem", Run: r.chooseMode,
			Complete: func([]string) []string { return modem.ModeNames() }},
		{Name: "profile", Args: "[NAME]", Help: "switch to a named set of settings", Run: r.useProfile,
			Complete: func([]string) []string { return r.profileNames() }},
		{Name: "xmitok", Args: "[on|off]", Help: "allow or forbid all transmitting", Run: r.allowTransmit, Complete: pane.OnOff},
		{Name: "status", Help: "each port's devices and counts", Run: r.status},
		{Name: "save", Aliases: []string{"perm"}, Help: "write the settings to the configuration file", Run: r.save},
		{Name: "help", Aliases: []string{"h"}, Help: "list keys and commands", Run: func(string) tea.Cmd {
			r.overlay = r.newHelp()
			return nil
		}},
		{Name: "quit", Aliases: []string{"q", "exit"}, Help: "drop PTT and leave", Run: func(string) tea.Cmd { return tea.Quit }},
	}
}

func (r *root) choosePort(args string) tea.Cmd {
	if args != "" {
		number, err := strconv.Atoi(args)
		if err != nil || number < 1 || number > len(r.env.Status.Ports) {
			return pane.Fail(fmt.Errorf("give a port number from 1 to %d", len(r.env.Status.Ports)))
		}
		r.env.Port = number
	}
	return pane.Say(fmt.Sprintf("Port %d is in use.", r.env.Port))
}

func (r *root) chooseMode(args string) tea.Cmd {
	if args == "" {
		r.overlay = newModePicker(r.env)
		return nil
	}
	return setMode(r.env, args)
}

func (r *root) profileNames() (names []string) {
	for _, p := range r.env.Station.Config().Profiles {
		names = append(names, p.Name)
	}
	return names
}

func (r *root) useProfile(name string) tea.Cmd {
	if name == "" {
		return pane.Say("Profiles: " + cmp.Or(strings.Join(r.profileNames(), ", "), "none. Add a [[profile]] to the configuration file."))
	}
	st, port := r.env.Station, r.env.Port
	return func() tea.Msg { return pane.Outcome("Profile "+name+" is in use.", st.UseProfile(name, port)) }
}

func (r *root) allowTransmit(args string) tea.Cmd {
	if args != "" {
		allow, err := pane.ParseOnOff(args)
		if err != nil {
			return pane.Fail(err)
		}
		r.env.Station.ForbidTransmit(!allow)
	}
	return pane.Say("xmitok is " + pane.FormatOnOff(!r.env.Station.Status().TransmitForbidden))
}

func (r *root) save(string) tea.Cmd {
	st := r.env.Station
	return func() tea.Msg {
		path, err := st.SaveConfig()
		return pane.Outcome("Saved in "+path, err)
	}
}

func (r *root) status(string) tea.Cmd {
	st := r.env.Station.Status()
	var lines []string
	for _, p := range st.Ports {
		lines = append(lines, describePort(p)...)
	}
	lines = append(lines, fmt.Sprintf("%d KISS and %d AGWPE clients; %s dropped for slow ones",
		st.KISSClients, st.AGWClients, theme.Count(st.DroppedForClients, "frame")))
	return pane.Say(strings.Join(lines, "\n"))
}

func describePort(p station.PortStatus) []string {
	lines := []string{
		fmt.Sprintf("Port %d %s: in %s, out %s", p.Number, p.Mode, cmp.Or(p.Input, "none"), cmp.Or(p.Output, "none")),
		fmt.Sprintf("  %d heard, %d missed, %d sent, %d queued, %d dropped, %d samples lost",
			p.Heard, p.Missed, p.Sent, p.Queued, p.DroppedFrames, p.DroppedSamples),
	}
	if p.Fault != "" {
		lines = append(lines, "  "+ax25.Escape([]byte(p.Fault)))
	}
	return lines
}
