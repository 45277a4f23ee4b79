package tui

import (
	"fmt"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

func TestAPictureHasAllEightyColumns(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter(`set address.1 {name = "home", call = "N0BBS", script = "@wait bbs>\nA"}`)
		o.enter("c 1 home")
		o.waitFor("H is help.  ")
		o.expect("\n╔"+strings.Repeat("═", 78)+"╗\n║"+strings.Repeat(" ", 26)+"  N0BBS  Hilltop Packet", " ║\n╚═")
	})
}

func TestMailIsWrittenWithMacrosAndEndedWithControlZ(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter("macro f1 73 {call}, de {mycall}")
		o.enter(`set macro.2 {name = "F2", text = "S N0AAA\n@wait subject\nHello"}`)
		o.enter("c n0bbs")
		o.waitFor("\nBBS> ")
		o.send(tea.KeyMsg{Type: tea.KeyF2})
		o.expect("Send the macro F2 to N0BBS?")
		o.press("y")
		o.waitFor("Type the message")
		o.send(tea.KeyMsg{Type: tea.KeyF1})
		o.send(tea.KeyMsg{Type: tea.KeyCtrlV})
		o.press("c")
		o.expect("to N0BBS> 73 N0BBS, de N0CALL-7<0x03>▏")
		o.send(tea.KeyMsg{Type: tea.KeyCtrlZ})
		o.waitFor("Stored as message 4")

		o.send(tea.KeyMsg{Type: tea.KeyCtrlW})
		o.expect("Disconnect from N0BBS, and close its tab?")
		o.press("y")
		o.wait(10 * time.Second)
		if len(o.env.Status.Sessions) != 0 || o.shows("[N0BBS]") {
			t.Errorf("the tab is still there:\n%s", o.View())
		}
	})
}

func TestSearchHoldsItsPlaceWhileMoreComes(t *testing.T) {
	sitAt(t, quietStation, inProcess, func(o *operator) {
		o.enter("times on")
		o.enter("c N0GONE")
		for n := range 40 {
			o.enter(fmt.Sprint("line ", n, " of 4.0"))
		}
		o.press("half typed")
		o.expect("line 39")
		o.send(tea.KeyMsg{Type: tea.KeyCtrlF})
		o.press("LINE 1")
		o.expect("search: LINE 1▏", "1 of 11", "\n00:00:00 line 19 ")
		o.press("down")
		o.expect("11 of 11", "line 1 of")
		o.run(o.env.DoQuietly("type " + strings.Repeat("more<0x0d>", 20)))
		o.wait(time.Second)
		o.expect("line 1 of")
		o.press("(")
		o.expect("not found")
		o.press("esc")
		o.expect("to N0GONE> half typed▏")
	})
}

func TestANetIsAConversation(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter("net cq")
		o.enter("checking in")
		o.expect("N0CALL-7: checking in", "UI to CQ> ▏")
		o.waitFor(" N0FAR-2: Half a watt")
		o.send(tea.KeyMsg{Type: tea.KeyCtrlW})
		o.wait(time.Second)
		if o.shows("[net]") || !o.shows("cmd: ▏") {
			t.Errorf("the net is still open:\n%s", o.View())
		}
	})
}
