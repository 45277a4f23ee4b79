package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/links"
	"markspace/station/internal/session"
)

func (s *Station) linkCommands() command.Table {
	return command.Table{
		{Name: "connect", Aliases: []string{"c"}, Args: "CALL [via PATH] [port N]", Help: "call a station, or a name in the book", Run: s.connectCommand, Complete: s.heardCalls},
		{Name: "disconnect", Aliases: []string{"d"}, Args: "[CALL]", Help: "end a connection, or cancel a call", Run: s.disconnectCommand, Complete: command.FirstOf(s.linkedCalls)},
		{Name: "cstatus", Aliases: []string{"cs"}, Help: "list the connections", Run: s.cstatusCommand},
		{Name: "sendfile", Args: "FILE", Help: "send a text file over the connection", Run: s.sendfileCommand},
		{Name: "capture", Args: "FILE|off", Help: "append the connection's text to a file", Run: s.captureCommand},
		{Name: "send", Aliases: []string{"ui"}, Args: "TEXT", Help: "transmit one UI frame to the unproto address", Run: s.sendCommand},
		{Name: "unproto", Aliases: []string{"u"}, Args: "[CALL [via PATH]]", Help: "where UI frames go", Run: s.unprotoCommand},
	}
}

func (s *Station) heardCalls([]string) []string {
	calls := append(s.addressNames(), "via")
	for _, heard := range s.aprs.Heard() {
		if call, err := ax25.ParseAddr(heard.Name); err == nil {
			calls = append(calls, call.String())
		}
	}
	return calls
}

func (s *Station) linkedCalls() (calls []string) {
	for _, open := range s.console.desk.List() {
		if open.Ended == "" {
			calls = append(calls, open.Name)
		}
	}
	return calls
}

func (s *Station) connectCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" && len(s.linkedCalls()) > 0 {
		return s.cstatusCommand(c)
	}
	to, err := parseAddress(c.Args, s.config.Load())
	if err != nil {
		return command.Fail(err)
	}
	conn, err := s.Open(Call{Port: cmp.Or(to.Port, c.Port), To: to.Call, Via: to.Via.Addrs()})
	if err != nil {
		return command.Fail(err)
	}
	return control.Answer{Session: s.console.desk.Call(conn.inner(), to).ID()}, nil
}

// parseAddress reads "CALL [via PATH]" or a name in the book. A port may follow as "port N", or come
// first as a bare number, as on a node.
func parseAddress(text string, book *config.Config) (to config.Address, err error) {
	words, port := strings.Fields(text), ""
	switch n := len(words); {
	case n > 2 && strings.EqualFold(words[n-2], "port"):
		words, port = words[:n-2], words[n-1]
	case n > 1 && strings.Trim(words[0], "0123456789") == "":
		words, port = words[1:], words[0]
	}
	if at := book.FindAddress(strings.Join(words, " ")); at >= 0 {
		to = book.Addresses[at]
	} else {
		to.Call, to.Via, err = command.ParseRoute(words)
	}
	if err != nil || port == "" {
		return to, err
	}
	to.Port, err = strconv.Atoi(port)
	if err != nil || to.Port < 1 {
		return to, fmt.Errorf("give a port's number, from 1, not %q", port)
	}
	return to, nil
}

// linksWithoutTabs returns the live links of the mailbox, the services and other programs.
func (s *Station) linksWithoutTabs() []*links.Conn {
	tabs := s.console.desk.List()
	return slices.DeleteFunc(s.links.manager.Conns(), func(conn *links.Conn) bool {
		l := session.DescribeLink(conn)
		return l.State == control.Disconnected || l.State == control.Failed || slices.ContainsFunc(tabs, func(tab control.Session) bool {
			return tab.Ended == "" && tab.Link != nil && tab.Link.Port == l.Port && tab.Link.Local == l.Local && tab.Link.Remote == l.Remote
		})
	})
}

func (s *Station) disconnectCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find(c.Args, c.Session)
	if err == nil {
		open.Disconnect()
		return control.Answer{Session: open.ID()}, nil
	}
	for _, conn := range s.linksWithoutTabs() {
		if strings.EqualFold(conn.RemoteAddr().String(), c.Args) {
			conn.Disconnect()
			return command.Say(fmt.Sprintf("Disconnecting %v from %v.", conn.RemoteAddr(), conn.LocalAddr()))
		}
	}
	return command.Fail(err)
}

func (s *Station) cstatusCommand(command.Call) (control.Answer, error) {
	var lines strings.Builder
	count := 0
	for _, open := range s.console.desk.List() {
		if open.Ended == "" {
			count++
			fmt.Fprintf(&lines, "\n%-10s %s", open.Name, s.summarise(open))
		}
	}
	for _, conn := range s.linksWithoutTabs() {
		count++
		l := session.DescribeLink(conn)
		fmt.Fprintf(&lines, "\n%-10s with %s, %s", l.Remote, l.Local, l.Summary())
	}
	return command.Say(command.Count(count, "connection") + lines.String())
}

func (s *Station) summarise(open control.Session) string {
	if open.Transfer.UnderWay() {
		return open.Transfer.Summary()
	}
	if open.Link != nil {
		return open.Link.Summary()
	}
	if open.Net {
		return "UI frames"
	}
	p, err := s.Port(open.Port)
	if err != nil {
		return "gone"
	}
	status := p.Status()
	if status.Wire {
		status.Mode += "  wire"
	}
	if status.Busy {
		return status.Mode + "  carrier"
	}
	return status.Mode + "  no carrier"
}

func (s *Station) sendfileCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find("", c.Session)
	switch {
	case err != nil:
		return command.Fail(err)
	case c.Path(c.Args) == "":
		return command.Fail(errors.New("give the file's name"))
	}
	return control.Answer{Session: open.ID()}, open.SendFile(c.Path(c.Args), c.Args)
}

func (s *Station) captureCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find("", c.Session)
	switch {
	case err != nil:
		return command.Fail(err)
	case c.Path(c.Args) == "":
		return command.Fail(errors.New("give a file's name, or off"))
	case strings.EqualFold(c.Args, "off"):
		return command.Report("The capture has stopped.", open.StopCapture())
	}
	return s.writeTo(c, c.Args, func(path string) (control.Answer, error) {
		return control.Answer{Session: open.ID()}, open.Capture(path, c.Args)
	})
}

// sendCommand transmits text, in which <0xNN> stands for any byte.
func (s *Station) sendCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Fail(errors.New("give the text: send hello"))
	}
	return command.Report("", s.sendUnproto(c.Port, ax25.Unescape(c.Args)))
}

func (s *Station) sendUnproto(port int, info []byte) error {
	cfg := s.config.Load()
	return s.Send(port, ax25.NewUI(cfg.CallOn(port), cfg.Console.Unproto, cfg.Console.UnprotoPath, info))
}

func (s *Station) unprotoCommand(c command.Call) (control.Answer, error) {
	if c.Args != "" {
		to, via, err := command.ParseRoute(strings.Fields(c.Args))
		if err == nil {
			err = s.Adjust(func(cfg *config.Config) { cfg.Console.Unproto, cfg.Console.UnprotoPath = to, via })
		}
		if err != nil {
			return command.Fail(err)
		}
	}
	now := s.config.Load().Console
	return command.Say("unproto is " + command.Route(now.Unproto, now.UnprotoPath))
}
