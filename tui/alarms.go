package tui

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// ringEvery is how often the bell sounds for an emergency that nobody has acknowledged.
const ringEvery = 30 * time.Second

// alarmBell is what the bell has sounded for.
type alarmBell struct {
	known  []control.Alarm
	rungAt time.Time
}

// ringForAlarms sounds the bell once for each new alarm, and again and again for an emergency.
func (r *root) ringForAlarms() tea.Cmd {
	bell, ringing := &r.alarmBell, r.env.Net.Ringing()
	due := slices.ContainsFunc(ringing, func(a control.Alarm) bool {
		isNew := !slices.ContainsFunc(bell.known, func(old control.Alarm) bool { return old.Kind == a.Kind && old.Call == a.Call })
		return isNew || a.Kind == control.Emergency && r.env.Now.Sub(bell.rungAt).Abs() >= ringEvery
	})
	bell.known = ringing
	if !due {
		return nil
	}
	bell.rungAt = r.env.Now
	return pane.Ring()
}

// acknowledge silences the alarm that shows, and selects its station.
func (r *root) acknowledge() tea.Cmd {
	ringing := r.env.Net.Ringing()
	if len(ringing) == 0 {
		return pane.Say("No alarm is ringing.")
	}
	call := ringing[0].Call
	where := pane.Order{Request: control.Request{Command: r.env.Command("where " + call)}, Manner: pane.Typed}
	return tea.Batch(r.env.DoQuietly("acknowledge "+call), r.env.Ask(where))
}
