package console

import (
	"errors"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/config"
	"markspace/tui/internal/pane"
)

func (c *Console) unprotoCommands() []pane.Command {
	return []pane.Command{
		{Name: "send", Aliases: []string{"ui"}, Args: "TEXT", Help: "transmit one UI frame to the unproto address", Run: c.send},
		{Name: "unproto", Aliases: []string{"u"}, Args: "[CALL [via PATH]]", Help: "where UI frames go", Run: c.setUnproto},
		{Name: "converse", Aliases: []string{"k", "conv"}, Help: "type to the connection, or else send each line as a UI frame", Run: c.converse},
	}
}

func (c *Console) send(text string) tea.Cmd {
	if text == "" {
		return pane.Fail(errors.New("give the text: send hello"))
	}
	return c.sendUI(text)
}

// sendUI transmits text, in which <0xNN> stands for any byte.
func (c *Console) sendUI(text string) tea.Cmd {
	if text == "" {
		return nil
	}
	cfg := c.env.Station.Config()
	frame := ax25.NewUI(cfg.Call, cfg.Console.Unproto, cfg.Console.UnprotoPath, ax25.Unescape(text))
	return pane.Report("", c.env.Station.Send(c.env.Port, frame))
}

func (c *Console) setUnproto(args string) tea.Cmd {
	if args != "" {
		to, via, err := parseRoute(strings.Fields(args))
		if err == nil {
			err = c.env.Station.Adjust(func(cfg *config.Config) { cfg.Console.Unproto, cfg.Console.UnprotoPath = to, via })
		}
		if err != nil {
			return pane.Fail(err)
		}
	}
	return pane.Say("unproto is " + c.unprotoRoute())
}

func (c *Console) unprotoRoute() string {
	settings := c.env.Station.Config().Console
	return describeRoute(settings.Unproto, settings.UnprotoPath)
}

func (c *Console) converse(string) tea.Cmd {
	if c.current != nil && !c.current.view.ended {
		c.bringUp(c.current)
		return nil
	}
	c.switchPrompt(toUnproto)
	return pane.Say("Each line now goes out to " + c.unprotoRoute() + ". Esc returns to cmd:.")
}
