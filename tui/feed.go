package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/meters"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	tickEvery = 100 * time.Millisecond
	// silentAfter is how long a Look may go unanswered before the lights are no longer to be believed.
	silentAfter = time.Second
)

type (
	tick   time.Time
	looked control.Answer
)

// feed keeps the snapshot up to date, with one Look in flight at a time.
type feed struct {
	client control.Client
	begun  bool   // a Look has been answered
	lost   string // why the station has gone, or ""

	looking  bool
	askedAt  time.Time
	drawing  bool      // the Look in flight is for drawing the whole screen again
	drawnFor time.Time // when the last such Look was asked
	wanted   bool      // something has happened that the next Look should not wait for a tick to show

	// An answer waits for a Look that began after it, so that whoever gets it sees its effect.
	forThisLook, forNextLook []tea.Msg
}

func nextTick() tea.Cmd { return tea.Tick(tickEvery, func(t time.Time) tea.Msg { return tick(t) }) }

func (r *root) tick(now time.Time) tea.Cmd {
	r.env.Now = now
	r.ringing = r.ringing && now.Sub(r.picture.rungAt) < 2*tickEvery
	if r.feed.looking || r.feed.lost != "" { // otherwise the Look's answer redraws
		r.picture.whole = ""
	}
	var repaint tea.Cmd
	if r.piped && now.Sub(r.repaintedAt) >= time.Second {
		repaint, r.repaintedAt = tea.WindowSize(), now // which repaints every line
	}
	return tea.Batch(r.look(), repaint, nextTick())
}

func (r *root) afterLook(msg tea.Msg) tea.Cmd {
	if r.feed.lost != "" {
		return r.handle(msg)
	}
	r.feed.forNextLook = append(r.feed.forNextLook, msg)
	return r.lookSoon()
}

func (r *root) lookSoon() tea.Cmd {
	r.feed.wanted = true
	return r.look()
}

func (r *root) look() tea.Cmd {
	f := &r.feed
	if f.looking || f.lost != "" {
		return nil
	}
	due := func(drawnFor time.Time, refresh time.Duration) bool {
		return f.wanted || r.env.Now.Sub(drawnFor) >= refresh-tickEvery/4
	}
	refresh := time.Second
	if r.overlay != nil {
		refresh = r.overlay.Refresh()
	}
	f.drawing = due(f.drawnFor, refresh)
	if f.drawing {
		f.drawnFor = r.env.Now
	}
	look := &control.Look{Events: true, Console: true, History: !f.begun}
	for i, s := range r.panes {
		s.drawing = r.visible(i) && (f.drawing || due(s.drawnFor, s.Refresh()))
		if s.drawing {
			s.drawnFor = r.env.Now
		}
		s.Want(look, s.drawing)
	}
	f.looking, f.askedAt, f.wanted = true, r.env.Now, false
	f.forThisLook, f.forNextLook = f.forNextLook, nil
	answer := f.client.Ask(control.Request{Look: look})
	return func() tea.Msg { return looked(<-answer) }
}

func (r *root) takeLook(answer looked) tea.Cmd {
	f := &r.feed
	f.looking = false
	var cmds []tea.Cmd
	switch {
	case answer.Update != nil:
		cmds = append(cmds, r.takeUpdate(answer.Update))
	case r.role == ownScreen && answer.Lost:
		return tea.Quit
	case answer.Lost:
		f.lost, f.forThisLook, f.forNextLook = answer.Error, append(f.forThisLook, f.forNextLook...), nil
		r.console.Notice(station.Notice{At: r.env.Now, Severity: station.Alarm, Text: answer.Error})
	default:
		r.console.Say(station.Warning, answer.Error)
	}
	for _, msg := range f.forThisLook {
		cmds = append(cmds, r.handle(msg))
	}
	f.forThisLook, r.picture.whole = nil, ""
	if f.wanted {
		cmds = append(cmds, r.look())
	}
	return tea.Batch(cmds...)
}

func (r *root) takeUpdate(u *control.Update) tea.Cmd {
	r.env.Apply(u)
	r.env.Port = max(1, min(r.env.Port, len(u.Status.Ports)))
	if r.feed.drawing || len(u.Events) > 0 || u.Echoes != nil || u.Messages != nil || u.Config != nil || u.Net != nil {
		r.spoil()
	}
	cmds := []tea.Cmd{r.console.Follow(u, !r.feed.begun), r.followMouseSetting(), r.ringForAlarms()}
	r.feed.begun = true
	for i, s := range r.panes {
		if s.drawing {
			s.stale, r.picture.middle = true, nil
		}
		cmds = append(cmds, s.Update(pane.Tick{Visible: r.visible(i), Beside: r.visible(i) && i != r.front, Update: u}))
	}
	if u.Missed > 0 {
		r.console.Notice(station.Notice{At: r.env.Now, Severity: station.Warning,
			Text: "The terminal fell behind, and the screen missed " + theme.Count(u.Missed, "event") + "."})
	}
	for _, e := range u.Events {
		switch {
		case e.Frame != nil:
			cmds = append(cmds, r.toPanes(*e.Frame))
		case e.Notice != nil:
			r.console.Notice(*e.Notice)
		}
	}
	return tea.Batch(cmds...)
}

// contact says whether the snapshot can be believed.
func (r *root) contact() meters.Contact {
	switch f := &r.feed; {
	case f.lost != "":
		return meters.Lost
	case !f.begun || f.looking && r.env.Now.Sub(f.askedAt) >= silentAfter:
		return meters.Silent
	}
	return meters.InTouch
}
