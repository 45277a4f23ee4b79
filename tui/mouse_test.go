package tui

import (
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/panetest"
	"markspace/tui/internal/terminal"
	"markspace/tui/internal/theme"
)

// clickOn clicks where the screen first shows a text.
func (o *operator) clickOn(text string) {
	o.t.Helper()
	o.expect(text)
	before, _, _ := strings.Cut(theme.Unstyled(o.View()), text)
	lines := strings.Split(before, "\n")
	o.send(tea.MouseMsg{X: theme.Width(lines[len(lines)-1]), Y: len(lines) - 1, Button: tea.MouseButtonLeft})
}

func TestALargeTerminalShowsSeveralPanes(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.send(tea.WindowSizeMsg{Width: 160, Height: 48})
		o.enter("msg N0MSG hello")
		o.press("1")
		o.waitFor("1 unread")
		o.wait(2 * time.Second)
		o.expect("▸ [Monitor]", "2 [Heard]", "3 [Messages (1)]", "1 unread", "TO US")
		o.send(tea.WindowSizeMsg{Width: 80, Height: 24})
		o.expect("2Hea─3Mes*─4Bea")
		o.send(tea.WindowSizeMsg{Width: 160, Height: 48})
		o.clickOn("Last")
		o.expect("┏ ▸ [Heard]", "Keys go to Heard.", "Last▲", "1 [Monitor]")
		o.clickOn("Weather")
		o.waitFor("temperature")
		o.expect("┏ 2 Heard ━ ▸ [Weather]", "N0WX-13", "temperature")
		if o.press("0"); o.shows("TO US") {
			t.Errorf("0 leaves other panes:\n%s", o.View())
		}
		o.press("0", "3")
		o.clickOn("cmd: ")
		if o.wait(time.Second); o.shows("┃") || o.shows("unread") {
			t.Errorf("a pane has the keyboard, or the message is unread:\n%s", o.View())
		}
	})
}

func TestAClickSelectsAndAKeyCopies(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.hearTheNeighbours()
		o.clickOn("N0EVL")
		const want = terminal.Copied("N0EVL>CQ:<0x1b>]0;title<0x07><0x1b>[2J<0xe2><0x80><0xae>grüße<0xff>")
		if msgs := panetest.Messages(o.copyText()); !slices.Contains(msgs, tea.Msg(want)) {
			t.Errorf("copying gives %q", msgs)
		}
		o.clickOn("N0EVL")
		o.expect("bits were guessed")
		o.press(":")
		o.enter("c N0BBS")
		o.clickOn("cmd ─")
		o.expect("[cmd]")
		o.clickOn("N0BBS ")
		o.expect("[N0BBS]", "cmd: ▏")
	})
}

func TestAClickNeverTransmitsOrAnswers(t *testing.T) {
	sitAt(t, quietStation, inProcess, func(o *operator) {
		o.hearTheNeighbours()
		o.press("send this")
		asked := o.env.LastSerial()
		for front := range o.panes {
			for y := range o.height {
				for _, button := range []tea.MouseButton{tea.MouseButtonLeft, tea.MouseButtonLeft, tea.MouseButtonWheelUp, tea.MouseButtonWheelDown} {
					o.bringToFront(front)
					o.View()
					o.handle(tea.MouseMsg{X: 3 * y, Y: y, Button: button})
				}
			}
		}
		if o.env.LastSerial() != asked {
			t.Error("the mouse has asked something of the station")
		}
		o.onPane = true
		o.press("+", "ctrl+c")
		if o.clickOn("y/n"); o.quit || o.question == nil {
			t.Error("a click has answered")
		}
	})
}

func TestATornReportOfTheMouseIsNoKeys(t *testing.T) {
	sitAt(t, quietStation, inProcess, func(o *operator) {
		o.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("["), Alt: true})
		o.press("<64;2", "5;3M", "status")
		o.expect("[Monitor]", "cmd: status▏")
	})
}
