package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"markspace/config"
	"markspace/modem"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/decoder"
)

var completeOnOff = command.FirstWord("on", "off")

// stationCommands act on a port or on the station as a whole.
func (s *Station) stationCommands() command.Table {
	always := func(string) bool { return true }
	isOff := func(args string) bool {
		on, err := command.ParseOnOff(args)
		return err == nil && !on
	}
	names := func() []string { return s.console.commands.Names() }
	return command.Table{
		{Name: "mode", Args: "[MODE[,MODE]]", Help: "set the port's modem", Run: s.onPort(s.modeCommand), Complete: command.FirstOf(modem.ModeNames)},
		{Name: "freq", Args: "[MHZ [MODE]]", Help: "tune an SDR, or a radio through rigctld", Run: s.onPort(freqCommand)},
		{Name: "profile", Args: "[NAME]", Help: "switch to a named set of settings", Run: s.profileCommand, Complete: command.FirstOf(s.profileNames)},
		{Name: "stop", Help: "drop PTT, and give up all that waits", Run: s.stopCommand, Halts: always},
		{Name: "xmitok", Args: "[on|off]", Help: "allow or forbid all transmitting", Run: s.xmitokCommand, Halts: isOff, Complete: completeOnOff},
		{Name: "status", Aliases: []string{"st"}, Help: "each port's devices and counts", Run: s.statusCommand},
		{Name: "help", Aliases: []string{"h"}, Args: "[COMMAND]", Help: "list the commands", Run: s.helpCommand, Complete: command.FirstOf(names)},
	}
}

// onPort makes a command of something that needs the port in use.
func (s *Station) onPort(run func(command.Call, *Port) (control.Answer, error)) func(command.Call) (control.Answer, error) {
	return func(c command.Call) (control.Answer, error) {
		p, err := s.Port(c.Port)
		if err != nil {
			return command.Fail(err)
		}
		return run(c, p)
	}
}

func (s *Station) modeCommand(c command.Call, p *Port) (control.Answer, error) {
	if c.Args == "" {
		text := fmt.Sprintf("Port %d is %s. The modes: %s", c.Port, p.Status().Modes, strings.Join(modem.ModeNames(), ", "))
		return control.Answer{Text: text, Topic: control.TopicModes}, nil
	}
	modes, err := modem.LookupList(c.Args)
	names := decoder.Names(modes)
	if err == nil {
		err = s.assign(c, assignment{portKey(c, "mode"), names}, assignment{portKey(c, "tx_mode"), `""`})
	}
	return command.Report(fmt.Sprintf("Port %d is now %s.", c.Port, names), err)
}

func freqCommand(c command.Call, p *Port) (control.Answer, error) {
	words := slices.DeleteFunc(strings.Fields(c.Args), func(word string) bool { return strings.EqualFold(word, "MHz") })
	if len(words) == 0 && p.isSDR() {
		return command.Say(describeRig(c.Port, p.running().Setup().FrequencyMHz, ""))
	}
	if len(words) == 0 {
		rig, err := p.running().ReadRig()
		if err == nil && rig.Hz == 0 {
			err = errors.New("the radio cannot be asked while there is something to send: try again")
		}
		return command.Report(describeRig(c.Port, rig.Hz/1e6, rig.Mode), err)
	}
	megahertz, err := command.ParseNumber(words[0], "MHz", 144.39)
	if err != nil || megahertz <= 0 || len(words) > 2 {
		return command.Fail(errors.New("give the frequency in MHz, and perhaps the radio's mode: freq 144.39 FM"))
	}
	rigMode := strings.ToUpper(strings.Join(words[1:], ""))
	if err := p.Tune(megahertz, rigMode); err != nil {
		return command.Fail(err)
	}
	if rig, err := p.running().ReadRig(); err == nil && rig.Hz != 0 { // a radio has its own steps, and some cannot say
		megahertz, rigMode = rig.Hz/1e6, rig.Mode
	}
	return command.Say(describeRig(c.Port, megahertz, rigMode))
}

func describeRig(port int, megahertz float64, rigMode string) string {
	digits := strconv.FormatFloat(megahertz, 'f', 6, 64)
	for range 3 { // down to whole kHz
		digits = strings.TrimSuffix(digits, "0")
	}
	return strings.TrimSpace(fmt.Sprintf("Port %d is on %s MHz %s", port, digits, rigMode)) + "."
}

func (s *Station) profileNames() (names []string) {
	for _, p := range s.config.Load().Profiles {
		names = append(names, p.Name)
	}
	return names
}

func (s *Station) profileCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Say("Profiles: " + cmp.Or(strings.Join(s.profileNames(), ", "), "none. Add a [[profile]] to the configuration file."))
	}
	return command.Report("Profile "+c.Args+" is in use.", s.UseProfile(c.Args, c.Port))
}

func (s *Station) stopCommand(command.Call) (control.Answer, error) {
	s.StopTransmitting()
	text := "Unkeying, and giving up all that waits to be sent. ctrl+t forbids any more."
	if slices.ContainsFunc(s.config.Load().Ports, func(p config.Port) bool { return p.TNC != "" }) {
		text += "\nA hardware TNC still sends the frames that it already has."
	}
	return command.Say(text)
}

func (s *Station) xmitokCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Say("xmitok is " + command.OnOff(!s.transmit.forbidden.Load()))
	}
	allow, err := command.ParseOnOff(c.Args)
	switch {
	case err != nil:
	case allow: // but never after an "off" that has overtaken it
		err = s.console.commands.UnlessHalted(c, func() { s.ForbidTransmit(false) })
	default:
		s.console.desk.Halt()
		s.ForbidTransmit(true)
	}
	return command.Report("xmitok is "+command.OnOff(allow), err)
}

func (s *Station) statusCommand(command.Call) (control.Answer, error) {
	st := s.Status()
	var lines []string
	for _, p := range st.Ports {
		lines = append(lines, control.Port{Status: p}.Summary())
	}
	lines = append(lines, fmt.Sprintf("%d KISS and %d AGWPE clients; %s dropped for slow ones",
		st.KISSClients, st.AGWClients, command.Count(st.DroppedForClients, "frame")))
	return command.Say(strings.Join(lines, "\n"))
}

func (s *Station) helpCommand(c command.Call) (control.Answer, error) {
	table := s.console.commands.Table
	if c.Args != "" {
		one, err := table.Find(c.Args)
		if err != nil {
			return command.Fail(err)
		}
		table = command.Table{one}
	}
	var lines []string
	for _, entry := range table {
		line := fmt.Sprintf("%-32s %s", entry.Name+" "+entry.Args, entry.Help)
		if len(entry.Aliases) > 0 {
			line += " (" + strings.Join(entry.Aliases, ", ") + ")"
		}
		lines = append(lines, line)
	}
	return command.Say(strings.Join(lines, "\n"))
}
