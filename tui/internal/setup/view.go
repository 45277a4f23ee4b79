package setup

import (
	"cmp"
	"fmt"
	"strings"

	"markspace/ax25"
	"markspace/tui/internal/meters"
	"markspace/tui/internal/theme"
)

var steps = [...]struct{ name, question, advice, keys string }{
	askCall: {"Callsign", "What is your callsign?",
		"Add an SSID if you like, as in N0CALL-7. Leave it empty and the station only listens.", "enter next"},
	askInput: {"Listen", "Which sound card hears the radio?",
		"Open the squelch. The meter moves when you point at the right one.", "↑/↓ choose  enter next  r look again  d demo  esc back"},
	askOutput: {"Transmit", "Which sound card feeds the radio?",
		"It is usually the same card. Never choose the computer's own speaker.", "↑/↓ choose  enter next  r look again  esc back"},
	askPTT: {"PTT", "How is the transmitter keyed?",
		"The test keys the radio and sends tones for a second and a half.", "↑/↓ choose  t test  enter finish  esc back"},
}

// View draws the step.
func (w *wizard) View() string {
	if w.width <= 0 || w.height <= 0 {
		return ""
	}
	s := steps[w.step]
	lines := []string{w.progress(), theme.Dim(strings.Repeat("─", w.width)), "", "  " + theme.Strong(s.question)}
	lines = append(append(lines, theme.Paragraph(s.advice, theme.Dim, 2, w.width-2)...), "")
	if w.height < 2*len(lines) {
		lines = lines[3:4]
	}
	notes := w.notes()
	lines = append(append(lines, w.answer(w.height-len(lines)-len(notes)-1)...), notes...)
	screen := make([]string, w.height)
	copy(screen, lines)
	screen[w.height-1] = theme.Spread(" "+theme.Dim(s.keys), theme.Dim("ctrl+c quit "), w.width)
	for i, line := range screen {
		screen[i] = theme.Cut(line, w.width)
	}
	return strings.Join(screen, "\n")
}

func (w *wizard) progress() string {
	var names []string
	for i, s := range steps {
		switch {
		case step(i) == w.step:
			names = append(names, theme.Title("["+s.name+"]"))
		case step(i) < w.step:
			names = append(names, theme.Good(s.name+" ✓"))
		default:
			names = append(names, theme.Dim(s.name))
		}
	}
	return theme.Spread(" "+theme.Strong("markspace")+" set-up", strings.Join(names, "  ")+" ", w.width)
}

func (w *wizard) answer(height int) (lines []string) {
	const meterWidth = 20
	if w.field != nil {
		return []string{"  " + theme.Title("▸ ") + w.field.View(w.width-4)}
	}
	from, to := theme.Window(len(w.choices), w.cursor, max(1, height))
	for i := from; i < to; i++ {
		d := w.choices[i]
		row := "  " + theme.Choice(ax25.Escape([]byte(d.Name)), i == w.cursor) + "  " + theme.Dim(ax25.Escape([]byte(d.Description)))
		if i == w.cursor && w.step == askInput && w.status.Rate != 0 {
			level := fmt.Sprintf(" %4.0f dBFS ", w.status.LevelDB)
			if w.status.Clipping {
				level = "  " + theme.Alarm(" CLIP ") + "   "
			}
			row = theme.Spread(row, meters.Bar(w.status.LevelDB, w.status.PeakDB, min(meterWidth, w.width/4))+level, w.width)
		}
		lines = append(lines, row)
	}
	return lines
}

// notes is what stands under the list: a fault, a question or the result of a trial.
func (w *wizard) notes() []string {
	text, ink := cmp.Or(w.problem, w.status.Fault), theme.Warn
	switch {
	case text != "":
		text = "! " + ax25.Escape([]byte(text))
	case w.confirming:
		text = "Transmit a test tone now? y/n"
	case w.status.Transmitting:
		text, ink = " PTT is on. ctrl+x stops it. ", theme.Alarm
	case w.step == askPTT && w.status.Queued > 0:
		text = "Waiting for a clear channel."
	case w.step == askPTT && w.trial != nil:
		text, ink = "If the radio transmitted, press enter. If not, try another.", theme.Plain
	case w.step == askInput && len(w.devices.Inputs) == 0:
		text = "! " + ax25.Escape([]byte(cmp.Or(w.devicesErr, errNoCards).Error())) + "\nPlug one in and press r, or press d to see the demo."
	case w.status.Heard > 0:
		text, ink = theme.Count(w.status.Heard, "frame")+" heard on this card.", theme.Good
	default:
		return nil
	}
	return append([]string{""}, theme.Paragraph(text, ink, 2, w.width-2)...)
}
