package tui

import (
	"path/filepath"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/panetest"
)

// burst gives the screen keys faster than the station can answer any of them.
func (o *operator) burst(keys ...string) {
	for _, name := range keys {
		_, cmd := o.Update(panetest.Key(name))
		o.run(cmd)
	}
	o.send(nil)
}

func TestOnlyTabMovesTheKeyboardToAPane(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		for _, first := range []string{"1", "6", "right", "?"} {
			o.press(first, "msg N0CALL-7 ok")
			o.expect("cmd: msg N0CALL-7 ok▏")
			o.press("esc")
		}
		o.press("2", "tab")
		o.expect("Keys go to Heard.")
		if o.shows("▏") || o.st.Config().Ports[0].GainDB != 0 {
			t.Errorf("a cursor shows, or the gain has changed:\n%s", o.View())
		}
	})
}

func TestOneLetterEndsNoLinkUnasked(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter("c n0bbs")
		o.waitFor("\nBBS> ")
		o.press("esc")
		o.enter("capture " + filepath.Join(t.TempDir(), "mail.txt"))
		o.expect("to N0BBS> ▏")
		o.press("esc")
		o.expect("cmd: ▏", "a command, not for N0BBS")
		for line, question := range map[string]string{"D": "Disconnect from N0BBS?", "Q": "lose the link with N0BBS?"} {
			o.enter(line)
			o.expect(question)
			o.press("enter")
		}
		if o.press("esc"); o.quit {
			t.Fatal("the screen has closed")
		}
		o.expect("[N0BBS] connected")
		o.press("esc", "d", "enter", "y")
		o.waitFor("*** disconnected from N0BBS")
	})
}

func TestKeysTypedAheadGoWhereTheOperatorMeant(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.burst("beacon", "enter", "2")
		o.expect("[Heard]")
		o.burst("3", "tab", "n", "N0CALL-7 ok")
		o.expect("cmd: msg N0CALL-7 ok▏")
		o.burst("ctrl+u", "c n0bbs", "enter", "send me the list", "enter")
		o.expect("\nsend me the list", "to N0BBS> ▏")
	})
}

func TestStopCancelsWhatWasTypedAhead(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.burst("gain 1", "enter", "gain 2", "enter", "ctrl+x")
		if gain := o.st.Config().Ports[0].GainDB; gain == 2 {
			t.Errorf("the gain is %v", gain)
		}
	})
}

// doubting answers each command with a question, until it is agreed.
type doubting struct{ control.Client }

func (d doubting) Ask(r control.Request) <-chan control.Answer {
	if r.Command == nil || r.Command.Agreed {
		return d.Client.Ask(r)
	}
	answer := make(chan control.Answer, 1)
	answer <- control.Answer{Question: "Really " + r.Command.Line + "?"}
	return answer
}

func TestTheStationsQuestionIsAsked(t *testing.T) {
	sitAt(t, quietStation, func(st *station.Station) control.Client { return doubting{st.Attach()} }, func(o *operator) {
		for _, step := range []struct {
			key  string
			gain float64
		}{{"enter", 0}, {"n", 0}, {"y", 5}} {
			o.enter("gain 5")
			o.expect("Really gain 5?", "y/n")
			if o.press(step.key); o.st.Config().Ports[0].GainDB != step.gain || o.shows("y/n") {
				t.Errorf("after %s:\n%s", step.key, o.View())
			}
		}
	})
}

func TestPastedLinesGoToTheSession(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.enter("c n0bbs")
		o.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("one\r\ntwo\rthr"), Paste: true})
		o.expect("\none ", "\ntwo ", "to N0BBS> thr▏")
	})
}

func TestEscAndTheNextKeyInOnePiece(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.enter("c n0bbs")
		o.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("status"), Alt: true})
		o.expect("cmd: status▏")
		o.send(tea.KeyMsg{Type: tea.KeyCtrlX, Alt: true})
		o.waitFor("the operator stopped")
	})
}
