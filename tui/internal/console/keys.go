package console

import (
	"fmt"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/tui/internal/pane"
)

// These put more on a line than a key's own character.
var (
	keyEndText = pane.Key("ctrl+z", "end a mail")
	keyQuote   = pane.Key("ctrl+v", "control key")
	keyMacro   = pane.Key("f1-f12", "macro", "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f10", "f11", "f12")
)

// endText sends what has been typed, and then Ctrl+Z on a line of its own, where every mailbox looks for it.
func (c *Console) endText() tea.Cmd {
	line := c.field.Value()
	c.field.Set("")
	c.history.add(line)
	c.scroll = 0
	if line != "" {
		line += "\n"
	}
	return c.say(line + "<0x1a>\n")
}

// quote spells out a control key. Its letter alone will do, since the screen keeps some for itself.
func (c *Console) quote(k tea.KeyMsg) {
	c.quoting = false
	code := rune(k.Type)
	if k.Type == tea.KeyRunes && len(k.Runes) == 1 {
		code = unicode.ToUpper(k.Runes[0]) - '@'
	}
	if code >= 0 && code < ' ' || k.Type == tea.KeyBackspace {
		c.field.Insert(fmt.Sprintf("<0x%02x>", code))
	}
}

// macro never transmits by itself: one line is typed for the operator to enter, and more are asked about.
func (c *Console) macro(name string) (tea.Cmd, *pane.Question) {
	at := c.env.Config.FindMacro(name)
	if at < 0 {
		return pane.Say(fmt.Sprintf("%s has no macro. Set it as in: macro %s 73 de {mycall}", name, name)), nil
	}
	steps, _ := c.env.Config.Macros[at].Text.Steps() // the station has checked it
	theirCall := ""
	if c.inSession() && c.current.Link != nil {
		theirCall = c.current.Name
	}
	switch {
	case len(steps) == 1 && steps[0].Send != "":
		c.field.Insert(config.FillIn(steps[0].Send, c.env.Config.CallOn(c.env.Port).String(), theirCall, c.env.Now))
		return nil, nil
	case !c.inSession():
		return pane.Say(name + " needs a connection: make one with connect CALL, or go to one with ctrl+n."), nil
	}
	return nil, &pane.Question{
		Text: fmt.Sprintf("Send the macro %s to %s?", name, c.current.Name), Yes: func() tea.Cmd { return c.send("macro", name) },
	}
}
