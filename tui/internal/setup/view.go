package setup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"

	"markspace/tui/internal/pane"

	"markspace/ax25"
	"markspace/station/control"
	"markspace/tui/internal/meters"
	"markspace/tui/internal/theme"
)

var steps = [...]struct{ name, question, advice string }{
	askCall:      {"Callsign", "What is your callsign?", "Add an SSID if you like, as in N0CALL-7. Leave it empty and the station only listens."},
	askInterface: {"", "Is the radio on one of these?", "Your choice fills in the sound card and PTT, which you can then try."},
	askInput:     {"Listen", "Which sound card hears the radio?", "Open the squelch. The meter moves when you point at the right one."},
	askFrequency: {"", "Which frequency should the dongle hear, in MHz?",
		"Start its server first: rtl_tcp -a 127.0.0.1. APRS is on 144.39 in North America, 144.8 in Europe, and 145.175 in Australia."},
	askOutput: {"Transmit", "Which sound card feeds the radio?", "It is usually the same card. Never choose the computer's own speaker."},
	askPTT:    {"PTT", "How is the transmitter keyed?", "The test keys the radio and sends tones for two seconds."},
	askPosition: {"Position", "Where is the station?",
		"Give a grid such as FN31pr, or 41.7147N 72.7272W, or leave it empty. It gives distances, and is sent only if you switch a beacon on."},
}

// What differs on a running station.
var adviceAgain = map[step]string{
	askCall:  "Each answer takes effect at once, and the last saves them all. With no callsign the station only listens.",
	askInput: "Open the squelch, and press t to have the station listen to a card. The meter moves on the right one.",
}

// View draws the step on the whole terminal.
func (w *wizard) View() string {
	if w.width <= 0 || w.height <= 0 {
		return ""
	}
	heading := theme.Spread(" "+theme.Strong("markspace")+" set-up", w.progress()+" ", w.width)
	screen := make([]string, w.height)
	copy(screen, w.body(w.width, w.height-1, []string{heading, theme.Dim(strings.Repeat("─", w.width))}))
	var keys []string
	for _, b := range w.keyHelp() {
		keys = append(keys, b.Help().Key+" "+b.Help().Desc)
	}
	screen[w.height-1] = theme.Spread(" "+theme.Dim(strings.Join(keys, "  ")), theme.Dim("ctrl+c quit "), w.width)
	for i, line := range screen {
		screen[i] = theme.Cut(line, w.width)
	}
	return strings.Join(screen, "\n")
}

// body is the question and its answers, under a heading if there is room.
func (w *wizard) body(width, height int, heading []string) []string {
	const roomForAnswers = 5
	s, notes := steps[w.step], w.notes(width)
	if w.running != nil {
		s.advice = cmp.Or(adviceAgain[w.step], s.advice)
	}
	question := []string{"  " + theme.Strong(s.question)}
	lines := slices.Concat(heading, []string{""}, question, theme.Paragraph(s.advice, theme.Dim, 2, width-2), []string{""})
	if height < len(lines)+roomForAnswers+2 {
		lines = question
	}
	return slices.Concat(lines, w.answer(width, height-len(lines)-len(notes)), notes)
}

func (w *wizard) keyHelp() []key.Binding {
	choose, next, back := pane.Key("↑/↓", "choose"), pane.Key("enter", "next"), pane.Key("esc", "back")
	again := pane.Key("r", "look again")
	switch {
	case w.step == askCall && w.running != nil:
		return []key.Binding{next, pane.Key("esc", "leave")}
	case w.step == askCall:
		return []key.Binding{next}
	case w.step == askInput && w.running != nil:
		return []key.Binding{choose, next, pane.Key("t", "try"), back, again}
	case w.step == askInput:
		return []key.Binding{choose, next, again, pane.Key("d", "demo"), back}
	case w.step == askFrequency:
		return []key.Binding{next, back}
	case w.step == askOutput, w.step == askInterface:
		return []key.Binding{choose, next, again, back}
	case w.step == askPTT:
		return []key.Binding{choose, pane.Key("t", "test"), next, back}
	}
	return []key.Binding{pane.Key("enter", "finish"), back}
}

func (w *wizard) progress() string {
	var names []string
	for i, s := range steps {
		switch {
		case s.name == "": // a part of askInput
		case step(i) == w.step || step(i) == askInput && steps[w.step].name == "":
			names = append(names, theme.Title("["+s.name+"]"))
		case step(i) < w.step:
			names = append(names, theme.Good(s.name+" ✓"))
		default:
			names = append(names, theme.Dim(s.name))
		}
	}
	return strings.Join(names, "  ")
}

func (w *wizard) answer(width, height int) (lines []string) {
	const meterWidth = 20
	if w.field != nil {
		return []string{"  " + theme.Title("▸ ") + w.field.View(width-4)}
	}
	from, to := theme.Window(len(w.choices), w.cursor, max(1, height))
	for i := from; i < to; i++ {
		d := w.choices[i]
		row := "  " + theme.Choice(ax25.Escape([]byte(d.Name)), i == w.cursor) + "  " + theme.Dim(ax25.Escape([]byte(d.Description)))
		if i == w.cursor && w.step == askInput && w.status.Rate != 0 {
			level := fmt.Sprintf(" %9s ", theme.DBFS(w.status.LevelDB))
			if w.status.Clipping {
				level = "  " + theme.Alarm(" CLIP ") + "   "
			}
			row = theme.Spread(row, meters.Bar(w.status.LevelDB, w.status.PeakDB, min(meterWidth, width/4))+level, width)
		}
		lines = append(lines, row)
	}
	return lines
}

// notes is what stands under the list: a fault, a question or the result of a trial.
func (w *wizard) notes(width int) []string {
	text, ink := cmp.Or(w.problem, w.status.Fault), theme.Warn
	switch {
	case text != "":
		text = "! " + control.Safe(text)
	case w.running != nil && w.running.waiting:
		text, ink = "Waiting for the station…", theme.Dim
	case w.pointedCandidate() != nil:
		text, ink = w.pointedCandidate().summary(), theme.Plain
	case w.confirming:
		text = "Transmit a test tone now? y/n"
	case w.status.Transmitting:
		text, ink = " PTT is on. ctrl+x stops it. ", theme.Alarm
	case w.step == askPTT && w.status.Queued > 0:
		text = "Waiting for a clear channel."
	case w.step == askPTT && w.tested:
		text, ink = "If the radio transmitted, press enter. If not, try another.", theme.Plain
	case w.step == askInput && len(w.devices.Inputs) == 0:
		text = "! " + ax25.Escape([]byte(cmp.Or(w.devicesErr, errNoCards).Error())) + "\nPlug one in and press r."
		if w.running == nil {
			text += " Or press d to see the demo."
		}
	case w.status.Heard > 0:
		text, ink = theme.Count(w.status.Heard, "frame")+" heard on this card.", theme.Good
	default:
		return nil
	}
	return append([]string{""}, theme.Paragraph(text, ink, 2, width-2)...)
}
