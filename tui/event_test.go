package tui

import (
	"strings"
	"testing"
	"time"
)

func TestNetControlWorksTheDemosMarathon(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.waitFor("Marathon net is open")
		o.enter("where sweep")
		o.expect("SWEEP (N0SWP-9)", "course 9.5")
		o.enter("nearest aid 3")
		o.expect("Nearest to AID3:", "SAG2 (N0SAG-2)")
		o.enter("board")
		o.expect("N0EVT to BLN1")
		o.enter("object aid 3 here")
		o.enter("heard course")
		o.expect("MEDIC* N0MED-9", "Course▼")

		o.wait(time.Minute)
		o.waitFor("EMERGENCY  SAG2 (N0SAG-2)")
		rings := 0
		for end := time.Now().Add(50 * time.Second); time.Now().Before(end); o.wait(3 * tickEvery) {
			if strings.HasPrefix(o.View(), "\a") {
				rings++
			}
		}
		o.expect("runner down", "+1  ! silences")
		if rings == 0 {
			t.Error("the bell did not ring again")
		}
		o.press("!")
		o.expect("OVERDUE  SAG1 (N0SAG-1)", "EMERGENCY")
		o.press("!", "tab", "/", "watched", "enter", "tab")
		o.enter("overdue")
		o.expect("1 of 5 watched", "5 of ")
		if o.shows("! silences") {
			t.Errorf("an alarm still rings:\n%s", o.View())
		}
		o.press("7")
		o.wait(time.Second)
		o.expect("SAG2 SOS", "[SAG1] late")

		o.enter("msg N0MSG hello")
		o.waitFor("loud and")
		o.press("tab", "r", "2")
		o.expect("cmd: msg N0MSG On my way")
	})
}
