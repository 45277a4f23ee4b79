package tui

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

func TestQuittingAsksBeforeItLosesAnything(t *testing.T) {
	for name, c := range map[string]struct {
		command, question string
		keys              []string
		quits, saves      bool
	}{
		"nothing to lose": {"status", "", nil, true, false},
		"no":              {"txdelay 250", "unsaved settings (port.1.txdelay_ms)?", []string{"n"}, false, false},
		"no, then again":  {"txdelay 250", "unsaved settings", []string{"n", "ctrl+c"}, false, false},
		"a second ctrl+c": {"c N0BBS", "the link with N0BBS?", []string{"ctrl+c"}, true, false},
		"yes":             {"object AID9 42.1N 71.1W", "unsaved objects?", []string{"y"}, true, false},
		"save on the way": {"txdelay 250", "s save and quit", []string{"s"}, true, true},
	} {
		t.Run(name, func(t *testing.T) {
			atQuietStation(t, func(o *operator) {
				o.enter(c.command)
				o.press("ctrl+c")
				o.expect(c.question)
				o.press(c.keys...)
				if o.quit != c.quits || o.shows("Saved in") != c.saves {
					t.Errorf("quit is %v:\n%s", o.quit, o.View())
				}
			})
		})
	}
}

func TestQuittingAsksBeforeItLosesUnfinishedMail(t *testing.T) {
	withMailbox := func(t *testing.T) (*station.Station, error) {
		cfg := config.Default()
		cfg.Call, cfg.Mailbox.Enabled, cfg.Ports = ax25.Addr{Call: "N0OUR"}, true, []config.Port{config.DefaultPort()}
		cfg.Ports[0].Output = filepath.Join(t.TempDir(), "out.wav")
		return station.Start(t.Context(), cfg, station.Options{StateDir: t.TempDir()})
	}
	sitAt(t, withMailbox, inProcess, func(first *operator) {
		first.enter("txdelay 250")
		second := first.another(attachedScreen)
		defer second.client.Close()
		for _, o := range []*operator{first, second} {
			o.press("9", "tab")
			o.wait(tickEvery)
			o.press("n", "N0BBB", "enter", "Keys", "enter", "under the mat", "ctrl+c")
			o.expect("lose the mail that you are writing")
			if o.shows("save and quit") {
				t.Error("it offers to save, which would lose the mail")
			}
			o.press("n")
			if o.quit {
				t.Error("the screen has closed")
			}
			o.expect("under the mat")
		}
	})
}

func TestQuittingDropsPTTBeforeItAsks(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter("c N0BBS")
		o.press("esc")
		o.enter("tone mark 60")
		o.waitFor("is transmitting mark")
		o.press("ctrl+c")
		o.wait(tickEvery)
		if o.quit || o.st.Status().Ports[0].Transmitting {
			t.Errorf("quit is %v:\n%s", o.quit, o.View())
		}
	})
}

func TestALaterScreenSeesTheSessionsAndOnlyDetaches(t *testing.T) {
	atQuietStation(t, func(first *operator) {
		first.enter("txdelay 250")
		first.enter("c N0BBS")
		first.enter("typed on the first")
		second := first.another(attachedScreen)
		defer second.client.Close()
		second.expect("attached", "N0BBS*", "cmd: ▏", "ctrl+n next connection")
		second.press("esc")
		second.expect("\ntyped on the first")
		second.enter("typed on the second")
		first.waitFor("\ntyped on the second")
		second.press("ctrl+c")
		if !second.quit {
			t.Errorf("it has not detached:\n%s", second.View())
		}
		second.client.Close()
		first.wait(time.Second)
		first.expect("[N0BBS] calling")
	})
}

func TestAnAttachedScreenSaysThatItsStationHasGone(t *testing.T) {
	atQuietStation(t, func(own *operator) {
		o := own.another(attachedScreen)
		defer o.client.Close()
		o.expect("PTT ○")
		o.st.Close()
		o.waitFor("NO STATION")
		o.press("ctrl+x", "2", "+")
		if o.quit || o.shows("PTT") {
			t.Errorf("quit is %v:\n%s", o.quit, o.View())
		}
	})
}

// stalling answers nothing while it has a gate, and counts the Looks.
type stalling struct {
	control.Client
	gate  chan struct{}
	looks int
}

func (s *stalling) Ask(r control.Request) <-chan control.Answer {
	if r.Look != nil {
		s.looks++
	}
	answer, gate := s.Client.Ask(r), s.gate
	if gate == nil {
		return answer
	}
	late := make(chan control.Answer, 1)
	go func() {
		<-gate
		late <- <-answer
	}()
	return late
}

func TestAStationThatStallsIsNotBelieved(t *testing.T) {
	client := &stalling{}
	sitAt(t, quietStation, func(st *station.Station) control.Client { client.Client = st.Attach(); return client }, func(o *operator) {
		client.looks = 0
		o.wait(time.Second)
		if client.looks != 10 {
			t.Errorf("%d Looks in an idle second", client.looks)
		}
		client.gate, client.looks = make(chan struct{}), 0
		o.wait(2 * time.Second)
		o.press("still typing")
		o.expect("NO ANSWER", "cmd: still typing▏")
		if client.looks != 1 || o.shows("PTT ○") {
			t.Errorf("%d Looks are in flight:\n%s", client.looks, o.View())
		}
		close(client.gate)
		client.gate = nil
		o.waitFor("PTT ○")
	})
}

func TestACallRingsButLeavesTheKeyboard(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.press("half typed")
		status := o.env.Status
		status.Sessions = []control.Session{{ID: 1, Name: "N0FAR", Incoming: true, Link: &control.Link{State: control.Connected}}}
		rung := panetest.Messages(o.console.Follow(&control.Update{Status: status}, false))
		o.spoil()
		o.expect("N0FAR", "cmd: half typed▏")
		if !slices.Equal(rung, []tea.Msg{pane.Rung{}}) {
			t.Errorf("the call gives %v", rung)
		}
	})
}
