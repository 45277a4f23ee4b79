package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/beacon"
	"markspace/tui/internal/console"
	"markspace/tui/internal/heard"
	"markspace/tui/internal/messages"
	"markspace/tui/internal/monitor"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
	"markspace/tui/internal/tune"
)

const (
	tickEvery = 100 * time.Millisecond
	// eventsAtOnce bounds the events taken between two pictures, so that keys get their turn.
	eventsAtOnce = 256
)

type (
	tick      time.Time
	eventsMsg []station.Event
	stopped   struct{}
)

// root is the whole screen. It owns routing and layout, and nothing else.
type root struct {
	env     *pane.Env
	events  *station.Subscription
	dropped int // events that the screen was too slow for, as last reported

	panes        []pane.Pane
	front        int
	overlay      overlay // help or a picker, over the panes
	console      *console.Console
	onPane       bool // the pane has the keyboard, not the prompt
	wholeConsole bool // the console hides the pane for as long as the prompt has the keyboard
	question     *pane.Question
	ringing      bool

	advice    station.Advice // on the port in use
	advisedAt time.Time

	piped         bool // the program that feeds us audio may write over the screen
	width, height int
	picture       picture
}

// An overlay covers the panes and takes every key until it closes.
type overlay interface {
	title() string
	view(width, height int) []string
	press(tea.KeyMsg) (closed bool, cmd tea.Cmd)
	hints() []binding
}

func newRoot(st *station.Station, events *station.Subscription) *root {
	env := &pane.Env{Station: st, Status: st.Status(), Port: 1, Now: time.Now()}
	r := &root{env: env, events: events}
	r.panes = []pane.Pane{monitor.New(env), heard.New(env), messages.New(env), beacon.New(env), tune.New(env)}
	commands := r.commands()
	for _, p := range r.panes {
		commands = append(commands, p.Commands()...)
	}
	r.console = console.New(env, commands)
	return r
}

func (r *root) Init() tea.Cmd { return tea.Batch(nextTick(), r.nextEvents, r.console.Init()) }

func nextTick() tea.Cmd { return tea.Tick(tickEvery, func(t time.Time) tea.Msg { return tick(t) }) }

func (r *root) nextEvents() tea.Msg {
	var batch eventsMsg
	for len(batch) == 0 || len(batch) < eventsAtOnce && len(r.events.Events()) > 0 {
		select {
		case e, open := <-r.events.Events():
			if !open {
				return stopped{}
			}
			batch = append(batch, e)
		case <-r.env.Station.Done():
			return stopped{}
		}
	}
	return batch
}

func (r *root) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	r.ringing = r.ringing && r.env.Now.Sub(r.picture.rungAt) < tickEvery
	if now, ok := msg.(tick); ok {
		return r, tea.Batch(r.tick(time.Time(now)), nextTick())
	}
	r.picture.stale = true
	if events, ok := msg.(eventsMsg); ok {
		return r, tea.Batch(r.take(events), r.nextEvents)
	}
	return r, r.handle(msg)
}

func (r *root) handle(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		r.width, r.height = msg.Width, msg.Height
	case tea.KeyMsg:
		cmd := r.pressAll(msg)
		r.env.Status = r.env.Station.Status()
		return cmd
	case stopped:
		return tea.Quit
	case pane.Said:
		r.console.Say(msg.Severity, msg.Text)
	case pane.Proposed:
		r.console.Propose(msg.Line)
		r.onPane, r.overlay = false, nil
	case pane.Question:
		r.question = &msg
	case pane.Shown:
		r.show(msg.Pane)
	case pane.Rung:
		r.ringing, r.picture.rungAt = true, r.env.Now
	default:
		return tea.Batch(r.toPanes(msg), r.console.Update(msg))
	}
	return nil
}

func (r *root) tick(now time.Time) tea.Cmd {
	r.env.Now, r.env.Status = now, r.env.Station.Status()
	cmds := []tea.Cmd{r.console.Update(pane.Tick{})}
	if now.Sub(r.advisedAt) >= time.Second {
		r.advice, r.advisedAt = r.env.Radio().Advice(), now
		if r.piped {
			cmds = append(cmds, tea.WindowSize()) // which repaints every line
		}
	}
	if dropped := r.events.Dropped(); dropped > r.dropped {
		r.console.Notice(station.Notice{At: now, Severity: station.Warning,
			Text: "The terminal fell behind, and the screen missed " + theme.Count(dropped-r.dropped, "event") + "."})
		r.dropped = dropped
	}
	for i, p := range r.panes {
		cmds = append(cmds, p.Update(pane.Tick{Visible: i == r.front && r.overlay == nil}))
	}
	return tea.Batch(cmds...)
}

func (r *root) take(events []station.Event) tea.Cmd {
	var cmds []tea.Cmd
	for _, e := range events {
		if e.Frame != nil {
			cmds = append(cmds, r.toPanes(*e.Frame))
		} else {
			r.console.Notice(*e.Notice)
		}
	}
	return tea.Batch(cmds...)
}

func (r *root) toPanes(msg tea.Msg) tea.Cmd {
	var cmds []tea.Cmd
	for _, p := range r.panes {
		cmds = append(cmds, p.Update(msg))
	}
	return tea.Batch(cmds...)
}

func (r *root) show(wanted pane.Pane) {
	for i, p := range r.panes {
		if p == wanted {
			r.front, r.overlay = i, nil
		}
	}
}
