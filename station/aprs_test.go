package station

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/fakecard"
)

// onAPRSRig is onRig with a position, and with no input to decode, so that hours pass quickly.
func onAPRSRig(t *testing.T, change func(*config.APRS), test func(*testing.T, *rig)) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) {
		c.Ports[0].Input, c.APRS.Position = "", aprs.LatLon{Lat: 49.5, Lon: -72.75}
		if change != nil {
			change(&c.APRS)
		}
	}, test)
}

// inject hands the station a frame as its receiver would, and lets it answer.
func (r *rig) inject(line string, changes ...func(*Frame)) {
	raw, err := r.frame(line).Encode()
	r.must(err)
	f := Frame{At: time.Now(), Port: 1, Raw: raw}
	for _, change := range changes {
		change(&f)
	}
	r.route(f)
	r.pass(2 * time.Second)
}

func (r *rig) expectSent(want ...string) {
	r.t.Helper()
	if got := r.seen(Sent); !slices.Equal(got, want) {
		r.t.Errorf("sent %q, want %q", got, want)
	}
	r.frames = nil
}

func TestAPRSSendsNothingUnasked(t *testing.T) {
	onAPRSRig(t, nil, func(_ *testing.T, r *rig) {
		r.inject("N0FAR>APZ001,N0OUR,WIDE2-2:>hi")
		r.inject("N0FAR>APZ001,WIDE1-1:?APRS?")
		r.pass(40 * time.Minute)
		r.expectSent()
	})
}

func TestABeaconIsShownSentAndFollowsTheSettings(t *testing.T) {
	onAPRSRig(t, func(a *config.APRS) { a.Beacon.Enabled = true }, func(t *testing.T, r *rig) {
		const first = "N0OUR>APZMKS,WIDE2-1:=4930.00N/07245.00W-"
		r.pass(10 * time.Second)
		if r.told(first) != 1 {
			t.Errorf("said %q", r.notices)
		}
		r.expectSent()
		r.pass(7 * time.Second)
		r.inject("N0OUR>APZMKS,N0DIG*:=4930.00N/07245.00W-")
		if echoes := r.aprs.Echoes(r.frames[0]); len(echoes) != 1 || echoes[0].By.Call != "N0DIG" || len(r.aprs.Heard()) != 1 {
			t.Errorf("echoes %v, heard %v", echoes, r.aprs.Heard())
		}
		r.expectSent(first)

		r.must(r.Adjust(func(c *config.Config) {
			c.Call.SSID, c.APRS.Beacon.Interval, c.APRS.Symbol = 5, 45, aprs.Symbol{Table: '/', Code: '['}
		}))
		r.pass(140 * time.Second)
		r.expectSent(slices.Repeat([]string{"N0OUR-5>APZMKS,WIDE2-1:=4930.00N/07245.00W["}, 3)...)
		if r.told("every 45 s") != 1 || r.told("No digipeater repeated our last 3") != 1 || r.aprs.Beacons().Causes == nil {
			t.Errorf("said %q", r.notices)
		}

		r.ForbidTransmit(true)
		r.pass(10 * time.Minute)
		if err := r.aprs.SendBeacon(); !errors.Is(err, ErrForbidden) {
			t.Errorf("got %v", err)
		}
		r.expectSent()
	})
}

func TestOnlyCertainFramesAreAnsweredOrRepeated(t *testing.T) {
	onAPRSRig(t, func(a *config.APRS) { a.Digipeater.Enabled = true }, func(t *testing.T, r *rig) {
		const message = "N0FAR>APZ001,WIDE1-1::N0OUR    :hi{7"
		r.inject(message, func(f *Frame) { f.Repaired = true })
		r.inject(message, func(f *Frame) { f.Origin = FromFile })
		r.expectSent()
		r.inject(message)
		r.inject(message)
		const ack = "N0OUR>APZMKS,WIDE2-1::N0FAR    :ack7"
		r.pass(2 * time.Second)
		r.expectSent("N0FAR>APZ001,N0OUR*::N0OUR    :hi{7", ack, ack)
		if status := r.aprs.Status(); status.Arrived != 1 || status.Unread != 1 || status.Digipeated != 1 || r.told("Message from N0FAR: hi") != 1 {
			t.Errorf("%+v, said %q", status, r.notices)
		}
	})
}

func TestAMessageIsMarkedAsRepeatedAndDelivered(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		written := r.sayHello("n0far")
		r.pass(38 * time.Second)
		number := written.Number
		r.expectSent(slices.Repeat([]string{"N0OUR>APZMKS,WIDE2-1::N0FAR    :hello{" + number}, 2)...)
		r.inject("N0OUR>APZMKS,N0DIG*::N0FAR    :hello{" + number)
		r.inject("N0FAR>APZ001::N0OUR    :ack" + number)
		r.pass(5 * time.Minute)
		r.expectSent()
		if m := r.aprs.Messages()[0]; m.State != MessageDelivered || len(m.Echoes) != 1 {
			t.Errorf("%+v", m)
		}
	})
}

func TestIdentification(t *testing.T) {
	for way, frames := range map[config.Identify][]string{config.IdentifyUI: {"N0OUR>ID:>N0OUR"}, config.IdentifyMorse: nil} {
		onAPRSRig(t, func(a *config.APRS) { a.Identify = way }, func(t *testing.T, r *rig) {
			r.queue(1, 1)
			r.pass(9 * time.Minute)
			r.expectSent("N0OUR>TEST:0")
			r.pass(time.Minute)
			inTime := len(r.card.Bursts())
			r.pass(25 * time.Minute)
			r.expectSent(frames...)
			if inTime != 2 || len(r.card.Bursts()) != 2 {
				t.Errorf("%v: %d transmissions in ten minutes, and %d in all", way, inTime, len(r.card.Bursts()))
			}
		})
	}
}

func (r *rig) sayHello(to string) Message {
	r.t.Helper()
	written, err := r.aprs.SendMessage(to, "hello")
	r.must(err)
	return written
}

func storingRig(t *testing.T, dir string) *rig {
	cfg, port := config.Default(), config.DefaultPort()
	port.Output, port.Persistence = "fake card", 255
	cfg.Call, cfg.Ports, cfg.Journal.Enabled = ax25.Addr{Call: "N0OUR"}, []config.Port{port}, false
	s, card := newStation(t.Context(), cfg, Options{StateDir: dir}), &fakecard.Card{}
	s.simulated = true // so that no guardian process is started
	if _, err := s.start(card); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return &rig{Station: s, t: t, card: card, sub: s.Subscribe()}
}

func TestAJournalThatIsOffStoresNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		r := storingRig(t, dir)
		r.inject("N0FAR>APZ001:>hello")
		r.must(r.Close())
		if _, err := os.Stat(JournalDir(dir)); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("its folder gives %v", err)
		}
	})
}

func TestAnAcknowledgedMessageSurvivesACrash(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		storingRig(t, dir).inject("N0FAR>APZ001::N0OUR    :keep me{1") // and it is not closed
		if all := storingRig(t, dir).aprs.Messages(); len(all) != 1 || all[0].Text != "keep me" || all[0].State != MessageUnread {
			t.Errorf("%+v", all)
		}
	})
}

func TestAFailingDiskCostsOneWarning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		obstacle := filepath.Join(dir, "messages.json.new")
		r := storingRig(t, dir)
		r.must(os.Mkdir(obstacle, 0o700))
		r.inject("N0FAR>APZ001::N0OUR    :one{1")
		r.inject("N0FAR>APZ001::N0OUR    :two{2")
		r.pass(2 * time.Minute)
		r.must(os.Remove(obstacle))
		r.pass(time.Minute)
		saved, _ := os.ReadFile(filepath.Join(dir, "messages.json"))
		if len(r.seen(Sent)) != 2 || r.told("cannot be saved") != 1 || r.told("saved again") != 1 || !strings.Contains(string(saved), "two") {
			t.Errorf("sent %q, said %q, saved %s", r.seen(Sent), r.notices, saved)
		}
	})
}

func TestTheDemoRepeatsOurBeaconAndAnswersAMessage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, err := StartDemo(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		r := &rig{Station: s, t: t, sub: s.Subscribe()}
		r.sayHello("N0MSG")
		r.pass(26 * time.Second)
		var heard []string
		for _, h := range s.aprs.Heard() {
			if h.Report != nil {
				heard = append(heard, h.Report.Position.Symbol.Name())
			}
		}
		slices.Sort(heard)
		if strings.Join(heard, ",") != "ambulance,balloon,bicycle,bicycle,car,digipeater (S),house,truck,truck,van,weather station" {
			t.Errorf("heard %q", heard)
		}
		if all := s.aprs.Messages(); len(all) != 2 || all[0].State != MessageDelivered || all[1].Peer != "N0MSG" {
			t.Errorf("%+v", all)
		}
		if last := s.aprs.Beacons().Sent[0]; last.Frame.Info[0] != '=' || len(last.Echoes) != 1 {
			t.Errorf("%+v", last)
		}
	})
}

func TestBeaconNowKeepsItsDistance(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		r.must(r.aprs.SendBeacon())
		r.pass(3 * time.Second)
		if err := r.aprs.SendBeacon(); err == nil || !strings.Contains(err.Error(), "again in 7 s") {
			t.Errorf("got %v", err)
		}
		r.pass(7 * time.Second)
		r.must(r.aprs.SendBeacon())
		r.pass(3 * time.Second)
		r.expectSent(slices.Repeat([]string{"N0OUR>APZMKS,WIDE2-1:=4930.00N/07245.00W-"}, 2)...)
	})
}

func TestNothingTriesAgainAfterTheOperatorsStop(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		r.sayHello("N0FAR")
		call, err := r.Open(Call{Port: 1, To: ax25.Addr{Call: "N0BBS"}})
		r.must(err)
		for r.pass(5 * time.Second); r.port1().Queued > 0; { // until only timers are running
			r.pass(10 * time.Millisecond)
		}
		before := len(r.card.Bursts())
		r.StopTransmitting()
		r.pass(5 * time.Minute)
		if after := len(r.card.Bursts()); before == 0 || after != before || !errors.Is(call.Status().Err, air.ErrStopped) {
			t.Errorf("%d transmissions and then %d; the call ended with %v", before, after, call.Status().Err)
		}
		if m := r.aprs.Messages()[0]; m.State != MessageCancelled || r.told("will not be sent again") != 1 {
			t.Errorf("%+v, said %q", m, r.notices)
		}
	})
}

func TestATryThatIsCutOffDoesNotCount(t *testing.T) {
	onRig(t, &fakecard.Card{Hangs: true}, func(c *config.Config) { c.Ports[0].Input = "" }, func(t *testing.T, r *rig) {
		r.sayHello("N0FAR")
		r.pass(30 * time.Minute)
		if m := r.aprs.Messages()[0]; m.State != MessagePending || m.Tries != 0 {
			t.Errorf("%+v", m)
		}
	})
}

func TestAnEarlierRunsMessagesAreRetriedOnlyByAStationThatAcknowledges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		first := storingRig(t, dir)
		first.sayHello("N0FAR")
		first.pass(5 * time.Second)
		first.must(first.Close())
		r := storingRig(t, dir)
		for tries, acknowledge := range []bool{false, true} {
			r.must(r.Adjust(func(c *config.Config) { c.APRS.Messages.Acknowledge = acknowledge }))
			r.pass(time.Minute)
			if len(r.seen(Sent)) != tries || r.aprs.Messages()[0].Tries != 1+tries {
				t.Errorf("acknowledge %v: sent %q", acknowledge, r.seen(Sent))
			}
		}
	})
}
