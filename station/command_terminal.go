package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
)

// terminalCommands work on a session's text and tab, and on the address book and the macros.
func (s *Station) terminalCommands() command.Table {
	return command.Table{
		{Name: "type", Args: "TEXT", Help: "send one line over the connection", Run: s.typeCommand},
		{Name: "charset", Args: "[NAME]", Help: "the connection's character set", Run: s.charsetCommand, Complete: command.FirstOf(config.Charsets)},
		{Name: "close", Args: "[CALL]", Help: "close a tab", Run: s.closeCommand, Complete: command.FirstOf(s.tabNames)},
		{Name: "net", Args: "[CALL [via PATH]]", Help: "join a round table in UI frames", Run: s.onPort(s.netCommand)},
		{Name: "book", Args: "[NAME CALL [via PATH]]", Help: "list the address book, or change it", Run: s.bookCommand, Complete: command.FirstOf(s.addressNames)},
		{Name: "macro", Args: "[NAME [TEXT]]", Help: "list the macros, send one, or set one", Run: s.macroCommand, Complete: command.FirstOf(s.macroNames)},
	}
}

func (s *Station) tabNames() (names []string) {
	for _, tab := range s.console.desk.List() {
		names = append(names, tab.Name)
	}
	return names
}

func (s *Station) addressNames() (names []string) {
	for _, a := range s.config.Load().Addresses {
		names = append(names, a.Name)
	}
	return names
}

func (s *Station) macroNames() (names []string) {
	for _, m := range s.config.Load().Macros {
		names = append(names, m.Name)
	}
	return names
}

func (s *Station) typeCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find("", c.Session)
	if err != nil {
		return command.Fail(err)
	}
	return control.Answer{Session: open.ID()}, open.Say(c.Args + "\n")
}

func (s *Station) charsetCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find("", c.Session)
	if err != nil {
		return command.Fail(fmt.Errorf("%w. For those to come, set console.charset", err))
	}
	if c.Args == "" {
		return command.Say(fmt.Sprintf("charset is %s, of %s", open.Charset(), strings.Join(config.Charsets(), ", ")))
	}
	name, err := config.ParseCharset(c.Args)
	if err != nil {
		return command.Fail(err)
	}
	open.SetCharset(name)
	return control.Answer{Session: open.ID()}, nil
}

func (s *Station) closeCommand(c command.Call) (control.Answer, error) {
	tabs := slices.DeleteFunc(s.console.desk.List(), func(tab control.Session) bool {
		if c.Args != "" {
			return !strings.EqualFold(tab.Name, c.Args)
		}
		return c.Session != 0 && tab.ID != c.Session
	})
	switch {
	case len(tabs) == 0:
		return command.Fail(errors.New("there is no such tab to close"))
	case len(tabs) > 1 && c.Args == "":
		return command.Fail(errors.New("there are several tabs: name one, or go to it with ctrl+n"))
	}
	switch tab := tabs[0]; {
	case tab.Ended != "" || tab.Net:
	case tab.Link == nil:
		return command.Fail(fmt.Errorf("%s has a tab for as long as it is in a character mode: change its mode", tab.Name))
	case !c.Agreed:
		return control.Answer{Question: "Disconnect from " + tab.Name + ", and close its tab?"}, nil
	}
	s.console.desk.Close(tabs[0].ID)
	return control.Answer{}, nil
}

func (s *Station) netCommand(c command.Call, _ *Port) (control.Answer, error) {
	if _, err := s.unprotoCommand(c); err != nil {
		return command.Fail(err)
	}
	net := s.console.desk.OpenNet(c.Port, func(info []byte) error { return s.sendUnproto(c.Port, info) })
	return control.Answer{Session: net.ID()}, nil
}

func (s *Station) bookCommand(c command.Call) (control.Answer, error) {
	name, route := command.Cut(c.Args)
	if route != "" {
		if err := s.changeBook(name, route); err != nil {
			return command.Fail(err)
		}
	}
	var lines []string
	for _, a := range s.config.Load().Addresses {
		if name == "" || strings.EqualFold(a.Name, name) {
			lines = append(lines, describeAddress(a))
		}
	}
	switch {
	case len(lines) > 0:
		return command.Say(strings.Join(lines, "\n"))
	case route != "":
		return command.Say(name + " is removed")
	case name != "":
		return command.Fail(fmt.Errorf("the book has no %s: add it with book %s CALL", name, name))
	}
	return command.Say("The address book is empty. Add to it as in: book home N0BBS via N0DIG")
}

// changeBook keeps the script and the character set of an entry whose route changes.
func (s *Station) changeBook(name, route string) error {
	if command.IsNone(route) {
		return s.Adjust(func(cfg *config.Config) {
			cfg.Addresses = slices.DeleteFunc(cfg.Addresses, func(a config.Address) bool { return strings.EqualFold(a.Name, name) })
		})
	}
	to, err := parseAddress(route, &config.Config{})
	if err != nil {
		return err
	}
	to.Name = name
	return s.Adjust(func(cfg *config.Config) {
		if at := cfg.FindAddress(name); at >= 0 {
			to.Charset, to.Script = cfg.Addresses[at].Charset, cfg.Addresses[at].Script
			cfg.Addresses[at] = to
		} else {
			cfg.Addresses = append(cfg.Addresses, to)
		}
	})
}

func describeAddress(a config.Address) string {
	line := fmt.Sprintf("%-10s %s", a.Name, command.Route(a.Call, a.Via))
	if a.Port != 0 {
		line += fmt.Sprintf(" port %d", a.Port)
	}
	if a.Charset != "" {
		line += ", in " + string(a.Charset)
	}
	if a.Script != "" {
		line += ", then: " + onOneLine(a.Script)
	}
	return line
}

func onOneLine(script config.Script) string {
	var lines []string
	for line := range strings.Lines(strings.TrimSpace(string(script))) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return strings.Join(lines, " | ")
}

func (s *Station) macroCommand(c command.Call) (control.Answer, error) {
	name, text := command.Cut(c.Args)
	cfg := s.config.Load()
	at := cfg.FindMacro(name)
	switch {
	case name == "":
		return command.Say(listMacros(cfg.Macros))
	case text != "":
		return s.setMacro(name, text)
	case at < 0:
		return command.Fail(fmt.Errorf("there is no macro %s: set it with macro %s TEXT", name, name))
	}
	open, err := s.console.desk.Find("", c.Session)
	if err != nil {
		return command.Fail(err)
	}
	return control.Answer{Session: open.ID()}, s.console.desk.Play(open, cfg.Macros[at].Text)
}

func listMacros(macros []config.Macro) string {
	var lines []string
	for _, m := range macros {
		lines = append(lines, fmt.Sprintf("%-10s %s", m.Name, onOneLine(m.Text)))
	}
	return cmp.Or(strings.Join(lines, "\n"), "There are no macros. Set one as in: macro F1 73 de {mycall}")
}

func (s *Station) setMacro(name, text string) (control.Answer, error) {
	removing := command.IsNone(text)
	err := s.Adjust(func(cfg *config.Config) {
		switch at := cfg.FindMacro(name); {
		case removing && at >= 0:
			cfg.Macros = slices.Delete(cfg.Macros, at, at+1)
		case removing:
		case at >= 0:
			cfg.Macros[at].Text = config.Script(text)
		default:
			cfg.Macros = append(cfg.Macros, config.Macro{Name: name, Text: config.Script(text)})
		}
	})
	if removing {
		return command.Report(name+" is removed", err)
	}
	return command.Report(name+" is now "+text, err)
}
