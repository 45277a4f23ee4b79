package tui

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/pane"
	"markspace/tui/internal/terminal"
	"markspace/tui/internal/theme"
)

// spot is a part of the picture that the mouse can be on.
type spot struct {
	area
	kind spotKind
	pane int
}

type spotKind uint8

const (
	onTab spotKind = iota + 1
	onPane
	onOverlay
	onConsoleTabs
	onConsole
	onPrompt
)

// followMouseSetting takes the mouse from the terminal, or gives it back for selecting text.
func (r *root) followMouseSetting() tea.Cmd {
	if r.env.Config.Console.Mouse == r.hasMouse {
		return nil
	}
	r.hasMouse = !r.hasMouse
	if r.hasMouse {
		return tea.EnableMouseCellMotion
	}
	return tea.DisableMouse
}

func actionOf(m tea.MouseMsg) (_ pane.MouseAction, known bool) {
	switch {
	case m.Button == tea.MouseButtonWheelUp:
		return pane.WheelUp, true
	case m.Button == tea.MouseButtonWheelDown:
		return pane.WheelDown, true
	case m.Action == tea.MouseActionMotion:
		return pane.Drag, m.Button == tea.MouseButtonLeft
	}
	return pane.Click, m.Button == tea.MouseButtonLeft && m.Action == tea.MouseActionPress
}

// point takes the mouse. It only chooses, selects and scrolls: it returns no command, and it
// answers no question, so that a click never transmits.
func (r *root) point(m tea.MouseMsg) {
	action, known := actionOf(m)
	if !known || r.question != nil {
		return
	}
	s := r.pressedOn
	if action != pane.Drag {
		s = spot{}
		if at := slices.IndexFunc(r.picture.spots, func(s spot) bool { return s.holds(m.X, m.Y) }); at >= 0 {
			s = r.picture.spots[at]
		}
	}
	event := pane.Mouse{X: m.X - s.x, Y: m.Y - s.y, Action: action}
	if action == pane.Click {
		r.pressedOn = s
		r.click(s, event)
	}
	arrow := tea.KeyMsg{Type: tea.KeyDown}
	if action == pane.WheelUp {
		arrow.Type = tea.KeyUp
	}
	pointer, points := r.panes[s.pane].Pane.(pane.Pointer)
	switch {
	case s.kind == onPane && points:
		pointer.Point(event)
	case event.Turn() == 0:
	case s.kind == onPane:
		r.panes[s.pane].Update(arrow)
	case s.kind == onOverlay && r.overlay != nil:
		r.overlay.Press(arrow)
	case s.kind == onConsole:
		r.console.ScrollBy(-event.Turn())
	}
}

// click moves the keyboard, but a tab only changes the pane, as its number does.
func (r *root) click(s spot, event pane.Mouse) {
	switch s.kind {
	case onTab:
		r.bringToFront(s.pane)
		r.wholeConsole = r.wholeConsole && r.onPane
	case onPane:
		r.bringToFront(s.pane)
		r.onPane = true
	case onConsoleTabs:
		r.console.ClickTab(s.width, event.X)
		r.onPane = false
	case onConsole, onPrompt:
		r.onPane = false
	case onOverlay:
	}
}

// copyText puts on the clipboard what has the keyboard: a pane's selection, or else the text that shows.
func (r *root) copyText() tea.Cmd {
	front, lines, what := r.panes[r.front], r.picture.consoleLines, "the console"
	switch {
	case r.overlay != nil:
		return nil
	case r.onPane:
		lines, what = front.lines, front.Title()
	}
	var text string
	for _, line := range lines {
		text += strings.TrimRight(theme.Unstyled(line), " ") + "\n"
	}
	text = strings.Trim(text, "\n")
	if copier, ok := front.Pane.(pane.Copier); ok && r.onPane {
		text = copier.Copy()
		what = text
	}
	if text == "" {
		return pane.Say("There is nothing to copy.")
	}
	return tea.Batch(pane.Send(terminal.Copied(text)), pane.Say("Copied "+theme.Cut(what, r.width-len("|Copied |"))))
}
