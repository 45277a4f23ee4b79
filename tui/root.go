package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/beacon"
	"markspace/tui/internal/chart"
	"markspace/tui/internal/console"
	"markspace/tui/internal/heard"
	"markspace/tui/internal/mail"
	"markspace/tui/internal/messages"
	"markspace/tui/internal/monitor"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/relay"
	"markspace/tui/internal/settings"
	"markspace/tui/internal/tune"
	"markspace/tui/internal/weather"
)

// role is what quitting a screen does to its station.
type role uint8

const (
	ownScreen      role = iota // stops it
	attachedScreen             // leaves it running
)

// root is the whole screen. It owns routing and layout, and nothing else.
type root struct {
	role        role
	env         *pane.Env
	feed        feed
	listDevices func() (station.Devices, error)

	panes        []*slot
	front        int     // the pane that has the keyboard, or that tab gives it to
	choices      int     // counts up as panes come to the front
	onePane      bool    // the front pane has all the room, even on a large terminal
	overlay      overlay // help, a picker or the set-up, over the panes
	console      *console.Console
	onPane       bool // the pane has the keyboard, not the prompt
	wholeConsole bool // the console hides the pane for as long as the prompt has the keyboard
	question     *pane.Question
	typeAhead    typeAhead
	leaving      bool // the operator has asked to quit, and has pressed no other key since
	ringing      bool
	alarmBell    alarmBell
	hasMouse     bool
	pressedOn    spot // where the mouse's button last went down

	piped         bool // the program that feeds us audio may write over the screen
	repaintedAt   time.Time
	width, height int
	picture       picture
}

// An overlay covers the panes and takes every key until it closes.
type overlay interface {
	Title() string
	View(width, height int) []string
	Press(tea.KeyMsg) tea.Cmd
	Keys() []binding
	Refresh() time.Duration
	Closed() bool
}

func newRoot(client control.Client, role role) *root {
	env := pane.NewEnv(client, workingFolder())
	r := &root{role: role, env: env, feed: feed{client: client}, listDevices: station.ListDevices}
	r.panes = []*slot{ // in the order of their numbers
		{Pane: monitor.New(env), corner: lowerLeft},
		{Pane: heard.New(env), corner: upperRight},
		{Pane: messages.New(env), corner: lowerRight},
		{Pane: beacon.New(env), corner: lowerRight},
		{Pane: tune.New(env), corner: upperLeft},
		{Pane: settings.New(env), corner: upperLeft},
		{Pane: chart.New(env), corner: upperLeft, chosen: 1},
		{Pane: weather.New(env), corner: upperRight},
		{Pane: mail.New(env), corner: lowerRight},
		{Pane: relay.New(env), corner: lowerLeft},
	}
	var commands []pane.Command
	for _, p := range r.panes {
		commands = append(commands, p.Commands()...)
	}
	r.console = console.New(env, append(commands, r.commands()...))
	return r
}

func (r *root) Init() tea.Cmd { return tea.Batch(r.look(), nextTick()) }

func (r *root) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tick:
		cmd = r.tick(time.Time(msg))
	case looked:
		cmd = r.takeLook(msg)
	case pane.Answered, pane.Later:
		cmd = r.afterLook(msg)
	default:
		cmd = tea.Batch(r.handle(msg), r.lookSoon())
	}
	cmd = tea.Batch(cmd, r.pressHeld())
	r.closeOverlay()
	return r, cmd
}

func (r *root) closeOverlay() {
	if r.overlay != nil && r.overlay.Closed() {
		r.overlay = nil
	}
}

func (r *root) handle(msg tea.Msg) tea.Cmd {
	r.spoil()
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		r.width, r.height = msg.Width, msg.Height
	case tea.KeyMsg:
		return r.takeKey(msg)
	case tea.MouseMsg:
		r.point(msg)
	case pane.Answered:
		return r.takeAnswer(msg)
	case pane.Later:
		return msg()
	case pane.Said:
		r.console.Say(msg.Severity, msg.Text)
		if msg.Severity != station.Info {
			r.typeAhead.release(paneRequest)
		}
	case pane.Proposed:
		r.typeAhead.release(paneRequest)
		r.console.Propose(msg.Line)
		r.onPane, r.overlay = false, nil
	case pane.Question:
		r.typeAhead.release(paneRequest)
		r.question = &msg
	case pane.Shown:
		r.typeAhead.release(paneRequest)
		r.show(msg.Pane)
	case pane.Rung:
		r.ringing, r.picture.rungAt = true, r.env.Now
	}
	return nil
}

func (r *root) takeAnswer(a pane.Answered) tea.Cmd {
	r.env.Settle(a)
	if a.Manner == pane.Typed && a.Topic != "" && a.Topic != control.TopicModes && a.Serial == r.typeAhead.awaited {
		r.typeAhead.awaited = paneRequest // its pane is about to come to the front
	}
	r.typeAhead.release(a.Serial)
	if a.Question != "" && a.Command != nil {
		agreed := *a.Command
		agreed.Agreed, a.Command = true, &agreed
		r.question = &pane.Question{Text: a.Question, Yes: func() tea.Cmd { return r.env.Ask(a.Order) }}
		return nil
	}
	switch {
	case a.Manner == pane.Hidden:
	case a.Error != "":
		r.console.Say(station.Warning, a.Error)
	case a.Brings(control.TopicModes):
		r.overlay = newModePicker(r.env)
	case a.Manner == pane.Typed && a.Topic != "" && a.Command.Line == a.Name(): // the pane says it better
	case a.Manner != pane.Quiet:
		r.console.Say(station.Info, a.Text)
	}
	var then tea.Cmd
	if a.Then != nil {
		then = a.Then(a.Answer)
	}
	return tea.Batch(then, r.toPanes(a))
}

func (r *root) toPanes(msg tea.Msg) tea.Cmd {
	var cmds []tea.Cmd
	for _, p := range r.panes {
		cmds = append(cmds, p.Update(msg))
	}
	return tea.Batch(cmds...)
}
