package echo

import (
	"fmt"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
)

func at(second float64) time.Time {
	return time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(second * float64(time.Second)))
}

func (t *Tracker) play(second float64, how air.Frame, line string) bool {
	f, _ := ax25.ParseTNC2(line)
	how.At = at(second)
	_, echoed := t.Hear(how, f)
	return echoed
}

var sent, live = air.Frame{Origin: air.Sent}, air.Frame{}

func TestWhoRepeatedAndHowSoon(t *testing.T) {
	var tracker Tracker
	tracker.play(0, sent, "N0CALL>APZMKS,WIDE1-1,WIDE2-1:>hi")
	for _, step := range []struct {
		second float64
		how    air.Frame
		line   string
		news   bool
	}{
		{0.1, live, "N0CALL>APZMKS,WIDE1-1,WIDE2-1:>hi", false}, // a leak, not a repeat
		{1, air.Frame{Repaired: true}, "N0CALL>APZMKS,N0BAD*:>hi", false},
		{1, air.Frame{Origin: air.FromFile}, "N0CALL>APZMKS,N0BAD*:>hi", false},
		{1, live, "N0CALL-1>APZMKS,N0BAD*:>hi", false},
		{1, live, "N0CALL>APZMKS,N0BAD*:>ho", false},
		{1.5, live, "N0CALL>APZMKS,N0ONE,WIDE1*,WIDE2-1:>hi", true},
		{2, live, "N0CALL>APZMKS,N0ONE,WIDE1*,WIDE2-1:>hi", false},
		{3, live, "N0CALL>APZMKS,N0ONE,WIDE1,N0TWO,WIDE2*:>hi<0x0d>", true},
		{300, live, "N0CALL>APZMKS,N0BAD*:>hi", false},
	} {
		if tracker.play(step.second, step.how, step.line) != step.news {
			t.Errorf("%+v", step)
		}
	}
	if got := fmt.Sprint(tracker.Of(at(0), tracker.Recent(1)[0].Frame)); got != "[{N0ONE 1.5s} {N0TWO 3s}]" {
		t.Error(got)
	}
}

func TestSilenceIsCountedUntilAnEcho(t *testing.T) {
	var tracker Tracker
	for i := range 2 * maxSent {
		tracker.play(float64(i-2*maxSent), sent, "N0CALL>CQ:no path, so no echo is due")
	}
	tracker.play(0, sent, "N0OTH>APZ001,N0CALL*,WIDE2-1:>one that we digipeated")
	for i := range 3 {
		tracker.play(float64(100*i), sent, "N0CALL>APZMKS,WIDE2-1:>hi")
	}
	if early, late := tracker.Unheard(at(210)), tracker.Unheard(at(231)); early != 2 || late != 3 {
		t.Errorf("%d unheard, then %d", early, late)
	}
	tracker.play(240, live, "N0CALL>APZMKS,N0ONE*:>hi")
	if n := tracker.Unheard(at(999)); n != 0 || len(tracker.sent) != maxSent {
		t.Errorf("%d unheard of %d kept", n, len(tracker.sent))
	}
}
