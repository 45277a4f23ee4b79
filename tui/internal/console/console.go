// Package console is the lower part of the screen: the cmd: prompt of a TNC, its replies and the
// station's notices, and a tab for each session. Of the screen it imports only pane and theme.
package console

import (
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

const (
	maxLogLines = 1000
	pageLines   = 8
)

var (
	keyEnter    = pane.Key("enter", "run or send")
	keyComplete = pane.Key("tab", "complete")
	keyHistory  = pane.Key("↑/↓", "history", "up", "down")
	keyScroll   = pane.Key("pgup/pgdn", "scroll", "pgup", "pgdown")
	keyCommand  = pane.Key("esc", "to cmd:")
	keyClear    = pane.Key("ctrl+u", "clear the line")
	keySearch   = pane.Key("ctrl+f", "search")
	keyClose    = pane.Key("ctrl+w", "close tab")
)

// prompt is who gets the line that is being typed.
type prompt uint8

const (
	toCommand prompt = iota
	toSession
)

// Console is the prompt and the tabs above it.
type Console struct {
	env       *pane.Env
	own       []pane.Command // the commands that the screen carries out itself
	field     *pane.Field
	prompt    prompt
	history   history
	pressedAt time.Time

	log      []logLine
	fresh    int // lines at the end of the log that the operator may not have read
	freshAt  time.Time
	unread   bool // the log has news that a connection's tab hides
	tabs     []*tab
	current  *tab    // the one that commands act on; may be nil
	refusal  string  // why the last line typed to it was not sent
	showing  bool    // its tab is in front, not the log
	scroll   int     // lines up from the end
	search   *search // nil unless it has the keyboard
	quoting  bool    // the next key stands for its control character
	width    int     // of the last View
	paints   paints
	revision int
}

type logLine struct {
	at       time.Time // zero except on notices
	text     string
	severity station.Severity
	typed    bool
}

// New returns a console that knows the station's commands, and those of the screen that are given.
func New(env *pane.Env, commands []pane.Command) *Console {
	c := &Console{env: env, field: pane.NewField(), paints: paints{}}
	converse := control.Usage{Name: "converse", Aliases: []string{"k", "conv"}, Help: "type to the connection, or else to the net"}
	c.own = append([]pane.Command{{Usage: converse, Run: c.converse}}, commands...)
	return c
}

// Revision changes whenever the console's picture does, other than by a key.
func (c *Console) Revision() int { return c.revision }

// AtEmptyCommandLine reports that a key is not yet part of any text.
func (c *Console) AtEmptyCommandLine() bool { return c.Completes() && c.field.Value() == "" }

// Completes reports that tab completes a word, rather than moving the keyboard.
func (c *Console) Completes() bool { return c.prompt == toCommand && c.search == nil }

// Scrolls reports that the page keys belong to the console, rather than to the pane above.
func (c *Console) Scrolls() bool { return c.showing || c.fresh > 0 || c.scroll > 0 || c.search != nil }

// ShowsSession reports that a tab is in front, whose text may need every column.
func (c *Console) ShowsSession() bool { return c.showing }

// Keys lists the keys that matter at the present prompt.
func (c *Console) Keys() []key.Binding {
	switch {
	case c.search != nil:
		return []key.Binding{keyEndSearch, keyOlder, keyNewer}
	case c.prompt != toCommand:
		return []key.Binding{keyCommand, pane.Key("enter", "send"), keyScroll, keySearch, keyClose}
	case c.field.Value() != "":
		return []key.Binding{keyComplete, keyHistory, keyClear}
	case c.inSession():
		return []key.Binding{pane.Key("esc", "to "+c.current.Name)}
	case c.showing:
		return []key.Binding{keyClose}
	}
	return nil
}

// AllKeys lists the console's keys for the help.
func (*Console) AllKeys() []key.Binding {
	return []key.Binding{
		keyEnter, keyComplete, keyHistory, keyScroll, keyClear, keySearch, keyClose, keyEndText, keyQuote, keyMacro,
		pane.Key("esc", "between cmd: and the connection"),
	}
}

// Say prints a reply.
func (c *Console) Say(severity station.Severity, text string) {
	if text == "" {
		return
	}
	for line := range strings.SplitSeq(text, "\n") {
		c.print(logLine{text: control.Safe(line), severity: severity})
	}
}

// Notice prints something that the station said by itself.
func (c *Console) Notice(n station.Notice) {
	c.print(logLine{at: n.At, text: control.Safe(n.Text), severity: n.Severity})
}

func (c *Console) print(line logLine) {
	if len(c.log) == maxLogLines {
		c.log = slices.Delete(c.log, 0, 1)
	}
	c.log, c.freshAt = append(c.log, line), c.env.Now
	c.fresh = min(c.fresh+1, len(c.log))
	c.unread = c.showing
	c.revision++
}

// Propose puts a line on the command line.
func (c *Console) Propose(line string) {
	c.switchPrompt(toCommand)
	c.field.Set(line)
}

// switchPrompt puts half-typed text away in the history, so that it never goes to the wrong place.
func (c *Console) switchPrompt(to prompt) {
	if to != c.prompt {
		c.history.add(c.field.Value())
		c.field.Set("")
	}
	c.prompt, c.search, c.quoting = to, nil, false
}

// Press takes a key while the prompt has the keyboard. It may have a question for the operator.
func (c *Console) Press(k tea.KeyMsg) (tea.Cmd, *pane.Question) {
	c.pressedAt = c.env.Now
	toLink := c.prompt == toSession && !c.current.Net
	switch {
	case k.Type == tea.KeyPgUp:
		c.scroll += pageLines
	case k.Type == tea.KeyPgDown:
		c.scroll = max(0, c.scroll-pageLines)
	case c.search != nil:
		c.pressInSearch(k)
	case c.quoting:
		c.quote(k)
	case k.Paste && toLink:
		return c.paste(string(k.Runes)), nil
	case key.Matches(k, keyQuote):
		c.quoting = true
	case key.Matches(k, keyEndText) && toLink:
		return c.endText(), nil
	case key.Matches(k, keyMacro):
		return c.macro(strings.ToUpper(k.String()))
	case key.Matches(k, keySearch):
		c.search = &search{field: pane.NewField()}
	case key.Matches(k, keyClose) && c.showing && c.field.Value() == "": // with text, it erases a word
		c.switchPrompt(toCommand)
		return c.send("close", ""), nil
	default:
		return c.pressInLine(k)
	}
	return nil, nil
}

func (c *Console) pressInLine(k tea.KeyMsg) (tea.Cmd, *pane.Question) {
	switch {
	case key.Matches(k, keyEnter) || k.Type == tea.KeyCtrlJ:
		return c.enter()
	case key.Matches(k, keyComplete):
		return c.complete(), nil
	case key.Matches(k, keyHistory):
		c.field.Set(c.history.step(k.Type == tea.KeyUp, c.field.Value()))
	case key.Matches(k, keyCommand):
		c.escape()
	default:
		c.field.Edit(k)
	}
	return nil, nil
}

func (c *Console) escape() {
	switch {
	case c.prompt != toCommand:
		c.switchPrompt(toCommand)
	case c.field.Value() != "":
		c.field.Set("")
	case c.inSession():
		c.bringUp(c.current)
	default:
		c.showLog()
		c.fresh = 0
	}
}

func (c *Console) enter() (tea.Cmd, *pane.Question) {
	line := c.field.Value()
	c.field.Set("")
	c.history.add(line)
	c.scroll = 0
	if c.prompt == toSession {
		return c.say(line + "\n"), nil
	}
	return c.run(line)
}

func (c *Console) showLog() { c.showing, c.unread, c.scroll = false, false, 0 }
