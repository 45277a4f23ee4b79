// Package console is the lower part of the screen: the cmd: prompt of a TNC, its replies and the
// station's notices, and a tab for each connection. Of the screen it imports only pane and theme.
package console

import (
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/station"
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
	keyConverse = pane.Key("esc", "to the connection")
	keyClear    = pane.Key("ctrl+u", "clear the line")
)

// prompt is who gets the line that is being typed.
type prompt uint8

const (
	toCommand prompt = iota
	toSession
	toUnproto // each line goes out as a UI frame
)

// Console is the prompt and the tabs above it.
type Console struct {
	env       *pane.Env
	commands  []pane.Command
	field     *pane.Field
	prompt    prompt
	history   history
	pressedAt time.Time

	log      []logLine
	fresh    int // lines at the end of the log that the operator may not have read
	freshAt  time.Time
	unread   bool // the log has news that a connection's tab hides
	sessions []*session
	current  *session // the one that commands act on; may be nil
	showing  bool     // its tab is in front, not the log
	scroll   int      // lines up from the end
	revision int
}

type logLine struct {
	at       time.Time // zero except on notices
	text     string
	severity station.Severity
	typed    bool
}

// New returns a console that knows its own commands and the others given.
func New(env *pane.Env, others []pane.Command) *Console {
	c := &Console{env: env, field: pane.NewField()}
	c.commands = slices.Concat(c.linkCommands(), c.unprotoCommands(), others, c.settingCommands())
	if env.Status.Simulated {
		c.Say(station.Info, "This is a simulation: no radio is in use, and every station is made up.\nTry: send hello   connect N0BBS   help   or the keys 1 to 5")
	}
	return c
}

// Init starts waiting for calls.
func (c *Console) Init() tea.Cmd { return c.nextCall }

// Commands lists every command.
func (c *Console) Commands() []pane.Command { return c.commands }

// Revision changes whenever the console's picture does, other than by a key.
func (c *Console) Revision() int { return c.revision }

// AtEmptyCommandLine reports that a key is not yet part of any text.
func (c *Console) AtEmptyCommandLine() bool { return c.prompt == toCommand && c.field.Value() == "" }

// Completes reports that tab completes a word, rather than moving the keyboard.
func (c *Console) Completes() bool { return c.prompt == toCommand }

// Scrolls reports that the page keys belong to the console, rather than to the pane above.
func (c *Console) Scrolls() bool { return c.showing || c.fresh > 0 || c.scroll > 0 }

// Keys lists the keys that matter at the present prompt.
func (c *Console) Keys() []key.Binding {
	switch {
	case c.prompt != toCommand:
		return []key.Binding{keyCommand, pane.Key("enter", "send"), keyScroll}
	case c.field.Value() != "":
		return []key.Binding{keyComplete, keyHistory, keyClear}
	case c.current != nil && !c.current.view.ended:
		return []key.Binding{keyConverse}
	}
	return nil
}

// AllKeys lists the console's keys for the help.
func (*Console) AllKeys() []key.Binding {
	return []key.Binding{keyEnter, keyComplete, keyHistory, keyScroll, keyClear, pane.Key("esc", "between cmd: and the connection")}
}

// Say prints a reply.
func (c *Console) Say(severity station.Severity, text string) {
	if text == "" {
		return
	}
	for line := range strings.SplitSeq(text, "\n") {
		c.print(logLine{text: safe(line), severity: severity})
	}
}

// safe escapes what could drive the terminal, and leaves alone what has been escaped already.
func safe(line string) string {
	if strings.ContainsFunc(line, ax25.Unsafe) || strings.ToValidUTF8(line, "") != line {
		return ax25.Escape([]byte(line))
	}
	return line
}

// Notice prints something that the station said by itself.
func (c *Console) Notice(n station.Notice) {
	c.print(logLine{at: n.At, text: n.Text, severity: n.Severity})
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
	c.prompt = to
}

// Update takes ticks and the results of the console's own commands.
func (c *Console) Update(msg tea.Msg) tea.Cmd {
	const freshFor = 20 * time.Second
	switch msg := msg.(type) {
	case pane.Tick:
		if c.fresh > 0 && c.env.Now.Sub(c.freshAt) > freshFor {
			c.fresh = 0
			c.revision++
		}
		c.pollSessions()
		return c.openTerminals()
	case called:
		return c.answer(msg)
	}
	return nil
}

// Press takes a key while the prompt has the keyboard.
func (c *Console) Press(k tea.KeyMsg) tea.Cmd {
	c.pressedAt = c.env.Now
	switch {
	case k.Paste && c.prompt == toSession:
		return c.paste(string(k.Runes))
	case key.Matches(k, keyEnter) || k.Type == tea.KeyCtrlJ:
		return c.enter()
	case key.Matches(k, keyComplete):
		c.complete()
	case key.Matches(k, keyHistory):
		c.field.Set(c.history.step(k.Type == tea.KeyUp, c.field.Value()))
	case k.Type == tea.KeyPgUp:
		c.scroll += pageLines
	case k.Type == tea.KeyPgDown:
		c.scroll = max(0, c.scroll-pageLines)
	case key.Matches(k, keyCommand):
		c.escape()
	default:
		c.field.Edit(k)
	}
	return nil
}

func (c *Console) escape() {
	switch {
	case c.prompt != toCommand:
		c.switchPrompt(toCommand)
	case c.field.Value() != "":
		c.field.Set("")
	case c.current != nil && !c.current.view.ended:
		c.bringUp(c.current)
	default:
		c.showLog()
		c.fresh = 0
	}
}

func (c *Console) enter() tea.Cmd {
	line := c.field.Value()
	c.field.Set("")
	c.history.add(line)
	c.scroll = 0
	switch c.prompt {
	case toSession:
		return pane.Report("", c.say(line+"\n"))
	case toUnproto:
		return c.sendUI(line)
	}
	return c.run(line)
}

func (c *Console) showLog() { c.showing, c.unread, c.scroll = false, false, 0 }
