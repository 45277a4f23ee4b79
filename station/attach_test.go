package station

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/fakecard"
)

// watcher is a client with its picture of the station.
type watcher struct {
	control.Client
	control.Snapshot
}

func (w *watcher) look(l control.Look) *control.Update {
	u := (<-w.Ask(control.Request{Look: &l})).Update
	w.Apply(u)
	return u
}

func (w *watcher) text(id control.SessionID) (text string) {
	w.look(control.Look{Console: true})
	for _, l := range w.Text[id].Lines {
		text += l.Text + "\n"
	}
	return text
}

// fromFar has N0FAR send a frame of a connection.
func (r *rig) fromFar(f ax25.Frame) {
	f.Source, f.Dest = ax25.Addr{Call: "N0FAR"}, cmp.Or(f.Dest, r.Callsign())
	raw, err := f.Encode()
	r.must(err)
	r.route(Frame{At: time.Now(), Port: 1, Raw: raw})
	r.pass(2 * time.Second)
}

// hearNow is inject, with no time passing.
func (r *rig) hearNow(line string) {
	r.route(Frame{At: time.Now(), Port: 1, Raw: rawOf(r.frame(line))})
}

func greets(c *config.Config) { c.Console.AcceptCalls, c.Console.Greeting = true, "Leave a note" }

func TestACallerIsKeptForTheNextScreen(t *testing.T) {
	onRig(t, &fakecard.Card{}, greets, func(t *testing.T, r *rig) {
		r.must(r.Attach().Close())
		r.fromFar(ax25.Frame{Kind: ax25.SABM, PollFinal: true})
		r.fromFar(ax25.Frame{Kind: ax25.I, NR: 1, PID: 0xF0, Info: []byte("back at 5\rok? ")})
		if !slices.ContainsFunc(r.aired(), func(line string) bool { return strings.Contains(line, "Leave a note") }) {
			t.Errorf("sent %q", r.aired())
		}
		w := &watcher{Client: r.Attach()}
		if a := <-w.Ask(control.Request{Type: &control.Typing{Session: 1, Text: "yes\n"}}); a.Error != "" {
			t.Error(a.Error)
		}
		if got := w.text(1); got != "*** N0FAR has connected\nLeave a note\nback at 5\nok? yes\n" || len(w.Status.Links) != 1 {
			t.Errorf("the screen has %q, and the links %v", got, w.Status.Links)
		}
		r.must(r.Close())
		if a := <-w.Ask(control.Request{Look: &control.Look{}}); !a.Lost || !(<-r.Attach().Ask(control.Request{})).Lost {
			t.Errorf("a station that has stopped answers %+v", a)
		}
	})
}

func TestAProgramThatNeverAttachesGetsItsCallsUngreeted(t *testing.T) {
	onRig(t, &fakecard.Card{}, greets, func(t *testing.T, r *rig) {
		r.fromFar(ax25.Frame{Kind: ax25.SABM, PollFinal: true})
		if len(r.Calls()) != 1 || len(r.aired()) != 1 {
			t.Errorf("%d calls wait, after sending %q", len(r.Calls()), r.aired())
		}
	})
}

func TestAPortInACharacterModeHasASession(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		w := &watcher{Client: r.Attach()}
		converse(t, w, "mode bell103-originate", "Port 1 is now bell103-originate.")
		r.pass(time.Second)
		<-w.Ask(control.Request{Type: &control.Typing{Session: 1, Text: "AT\n"}})
		r.pass(time.Second)
		if got := w.text(1); !strings.Contains(got, "OK") {
			t.Errorf("the session has %q", got)
		}
		converse(t, w, "cs", "1 connection\nport 1     bell103-originate  no carrier", "mode afsk1200", "Port 1 is now afsk1200.")
		r.pass(time.Second)
		converse(t, w, "cs", "0 connections")
	})
}

func TestStopWaitsBehindNoChangeOfSettings(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		other, operator := r.Attach(), r.Attach()
		converse(t, other, "tone mark", "Sending mark…")
		r.pass(time.Second)
		r.must(r.holdSettings(t.Context()))
		other.Ask(control.Request{Command: &control.Command{Line: "txdelay 100"}})
		other.Ask(control.Request{Command: &control.Command{Line: "send too late"}})
		r.pass(time.Second)
		if !r.port1().Transmitting || len(operator.Ask(control.Request{Command: &control.Command{Line: "stop"}})) != 1 {
			t.Error("the tone did not play, or stop waited")
		}
		r.pass(50 * time.Millisecond)
		if r.port1().Transmitting {
			t.Error("still keyed")
		}
		r.pass(10 * time.Second)
		r.releaseSettings()
		r.pass(10 * time.Second)
		if len(r.card.Bursts()) != 1 {
			t.Errorf("after the stop, sent %q", r.aired())
		}
	})
}

func TestALateScreenGetsTheAlarmAndTheRecentFrames(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		traffic := func(frames int) {
			for i := range frames {
				r.hearNow(fmt.Sprintf("N0FAR>TEST:%d", i))
				r.notifier(NoticePort, 1)(Info, fmt.Sprint("chatter ", i))
			}
		}
		r.notifier(NoticePort, 1)(Alarm, "still keyed")
		traffic(6000)
		w := &watcher{Client: r.Attach()}
		u := w.look(control.Look{Events: true, History: true})
		if u.Events[0].Notice.Text != "still keyed" || len(u.History) != backlogFrames-replayedEvents || len(u.Events) != replayedEvents+backlogNotices {
			t.Errorf("got %d frames of history, and %d events from %v", len(u.History), len(u.Events), u.Events[0])
		}
		traffic(10)
		if u := w.look(control.Look{Events: true}); len(u.Events) != 20 || u.Missed != 0 {
			t.Errorf("then %d events, with %d missed", len(u.Events), u.Missed)
		}
		traffic(backlogFrames + 1)
		if u := w.look(control.Look{Events: true}); u.Missed == 0 || len(u.Events)+u.Missed != 2*(backlogFrames+1) {
			t.Errorf("after a long wait %d events, with %d missed", len(u.Events), u.Missed)
		}
	})
}

func TestTheHeardListGoesAsChangesOnly(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		w, random := &watcher{Client: r.Attach()}, rand.New(rand.NewPCG(1, 2))
		for range 300 {
			packets := random.IntN(4)
			for range packets {
				n := random.IntN(40)
				info := []string{">hi", fmt.Sprintf(";N%dFAR    *111111z4903.50N/07201.75W-", n%9), fmt.Sprintf(";N%dFAR    _111111z4903.50N/07201.75W-", n%9), ":N1FAR    :PARM.Volts"}
				r.hearNow(fmt.Sprintf("N%dFAR>APZ001:%s", n, info[random.IntN(len(info))]))
			}
			u := w.look(control.Look{Heard: true})
			if !slices.EqualFunc(w.Heard, r.aprs.Heard(), sameEntry) || u.Heard != nil && len(u.Heard.Changed) > 2*packets {
				t.Fatalf("after %d packets came %+v", packets, u.Heard)
			}
		}
		words := (<-w.Ask(control.Request{Complete: &control.Command{Line: "c N0BBS via N1FAR,n39"}})).Words
		if !slices.Equal(words, []string{"N39FAR"}) {
			t.Errorf("completion gives %q", words)
		}
	})
}
