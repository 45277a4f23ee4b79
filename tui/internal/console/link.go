package console

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	axlink "markspace/ax25/link"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

var errNoConnection = errors.New("there is no connection: make one with connect CALL")

// connection is a station's Conn as a link.
type connection struct{ *station.Conn }

func (c connection) summary() string {
	st := c.Status()
	var parts []string
	switch {
	case st.State == axlink.Connecting:
		parts = []string{theme.Warn("calling")}
	case st.State == axlink.Connected:
		parts = []string{theme.Good("connected")}
	case st.State == axlink.Disconnecting:
		parts = []string{theme.Warn("disconnecting")}
	case st.Err != nil:
		return theme.Bad("failed")
	default:
		return "disconnected"
	}
	if st.PeerBusy {
		parts = append(parts, theme.Warn("peer busy"))
	}
	if st.Unacknowledged > 0 {
		parts = append(parts, fmt.Sprintf("%d unacknowledged", st.Unacknowledged))
	}
	if st.Retries > 0 {
		parts = append(parts, theme.Warn(fmt.Sprintf("retry %d", st.Retries)))
	}
	if st.RoundTrip > 0 {
		parts = append(parts, fmt.Sprintf("round trip %.1f s", st.RoundTrip.Seconds()))
	}
	return strings.Join(parts, "  ")
}

func (c *Console) linkCommands() []pane.Command {
	return []pane.Command{
		{Name: "connect", Aliases: []string{"c"}, Args: "CALL [via PATH] [port N]", Help: "call a station", Run: c.connect, Complete: c.heardCalls},
		{Name: "disconnect", Aliases: []string{"d"}, Args: "[CALL]", Help: "end a connection, or cancel a call", Run: c.disconnect, Complete: c.linkedCalls},
		{Name: "cstatus", Aliases: []string{"cs"}, Help: "list the connections", Run: c.listLinks},
		{Name: "sendfile", Args: "FILE", Help: "send a text file over the connection", Run: c.sendFile},
		{Name: "capture", Args: "FILE|off", Help: "append the connection's text to a file", Run: c.capture},
	}
}

func (c *Console) heardCalls([]string) []string {
	calls := []string{"via"}
	for _, heard := range c.env.Station.APRS().Heard() {
		if call, err := ax25.ParseAddr(heard.Name); err == nil {
			calls = append(calls, call.String())
		}
	}
	return calls
}

func (c *Console) linkedCalls([]string) (calls []string) {
	for _, s := range c.sessions {
		if !s.view.ended {
			calls = append(calls, s.name)
		}
	}
	return calls
}

func (c *Console) connect(args string) tea.Cmd {
	words, port := strings.Fields(args), c.env.Port
	if len(words) == 0 && len(c.linkedCalls(nil)) > 0 {
		return c.listLinks("")
	}
	if n := len(words); n > 2 && strings.EqualFold(words[n-2], "port") {
		number, err := strconv.Atoi(words[n-1])
		if err != nil {
			return pane.Fail(errors.New("give a number after port"))
		}
		words, port = words[:n-2], number
	}
	to, path, err := parseRoute(words)
	if err != nil {
		return pane.Fail(err)
	}
	conn, err := c.env.Station.Open(station.Call{Port: port, To: to, Via: path.Addrs()})
	if err != nil {
		return pane.Fail(err)
	}
	s := c.open(to.String(), connection{conn})
	s.news(fmt.Sprintf("calling %s on port %d", describeRoute(to, path), port))
	c.bringUp(s)
	return s.run(func() {
		if conn.Ready(context.Background()) == nil { // a failure comes out of Read
			s.news(fmt.Sprintf("connected to %s, in AX.25 v%s", s.name, conn.Status().Version()))
		}
	})
}

// called is a station that has connected to us, and been greeted.
type called struct {
	conn     *station.Conn
	greeting string
}

func (c *Console) nextCall() tea.Msg {
	st := c.env.Station
	select {
	case conn := <-st.Calls():
		greeting := st.Config().Console.Greeting
		if greeting != "" {
			_, _ = conn.Write(packetLines([]byte(greeting + "\n"))) // the session's reader reports a failure
		}
		return called{conn, greeting}
	case <-st.Done():
		return nil
	}
}

// answer rings and opens a tab, but leaves the keyboard where it is: a stray key never transmits.
func (c *Console) answer(call called) tea.Cmd {
	s := c.open(call.conn.RemoteAddr().String(), connection{call.conn})
	s.view.unread = true
	s.news(s.name + " has connected")
	if call.greeting != "" {
		s.echo(packetLines([]byte(call.greeting)))
	}
	if c.current == nil || c.current.view.ended && !c.showing {
		c.current = s
	}
	c.Notice(station.Notice{At: c.env.Now, Text: s.name + " has connected. ctrl+n goes to its tab."})
	return tea.Batch(s.run(nil), pane.Ring(), c.nextCall)
}

// live returns the open connection to a callsign, or with none given the current one.
func (c *Console) live(call string) (*session, error) {
	if call == "" && c.current != nil && !c.current.view.ended {
		return c.current, nil
	}
	open := slices.DeleteFunc(slices.Clone(c.sessions), func(s *session) bool {
		return s.view.ended || call != "" && !strings.EqualFold(s.name, call)
	})
	switch {
	case len(open) == 0:
		return nil, errNoConnection
	case len(open) > 1 && call == "":
		return nil, errors.New("there are several connections: go to one with ctrl+n first")
	}
	return open[0], nil
}

func (c *Console) disconnect(call string) tea.Cmd {
	s, err := c.live(call)
	if err != nil {
		return pane.Fail(err)
	}
	s.link.Disconnect()
	c.current, c.showing = s, true
	return nil
}

func (c *Console) listLinks(string) tea.Cmd {
	lines := []string{theme.Count(len(c.linkedCalls(nil)), "connection")}
	for _, s := range c.sessions {
		if !s.view.ended {
			lines = append(lines, fmt.Sprintf("%-10s %s", s.name, theme.Unstyled(s.view.summary)))
		}
	}
	return pane.Say(strings.Join(lines, "\n"))
}
