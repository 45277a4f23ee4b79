package station

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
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
	"markspace/station/control"
	"markspace/station/internal/fakecard"
	"markspace/station/internal/netcontrol"
)

const callForHelp = "N0SAG-9>421P0P:`c2<0x1c>l <0x1c>[/\"4W}help"

// sentTimes returns the seconds after start at which frames with the text went out, and forgets all frames.
func (r *rig) sentTimes(start time.Time, text string) (seconds []int) {
	for _, f := range r.frames {
		if f.Origin == Sent && strings.Contains(ax25.TNC2(f.Raw), text) {
			seconds = append(seconds, int(f.At.Sub(start).Round(5*time.Second).Seconds()))
		}
	}
	r.frames = nil
	return seconds
}

func TestNewsOfAnObjectGoesAtOnceAndThenLessOften(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		c := r.Attach()
		for _, step := range [][2]string{
			{"object AID3 here symbol aid path none comment water every mile", "APZMKS:;AID3     *"},
			{"object aid 3 49.6N 72.75W", "4936.00N/07245.00WAwater every mile"},
			{"object AID3 kill", ";AID3     _"},
		} {
			r.pass(time.Minute)
			start := time.Now()
			r.frames = nil
			converse(t, c, step[0], "objects: AID3…")
			r.pass(50 * time.Minute)
			if got, want := r.sentTimes(start, step[1]), []int{0, 40, 120, 280, 600, 1240, 2520}; !slices.Equal(got, want) {
				t.Errorf("%s: sent at %v, want %v", step[0], got, want)
			}
		}
		r.pass(11 * time.Minute)
		converse(t, c, "object", "objects: none")
	})
}

func TestAnObjectIsDescribedInParts(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		r.inject("N0FAR>APZ001:;WATER 2  *111111z4936.00N/07245.00Wwcups")
		converse(t, r.Attach(),
			"object AID1 symbol aid", `! there is no object "AID1" yet…`,
			"object AID1 49 30.00N 72 45.00W", "objects: AID1\n…",
			"object AID1 symbol aid", "objects: AID1\n…",
			"object aid1 every 10 min path WIDE1-1", "objects: AID1\n…",
			"object AID1", "AID1 at 49.50000, -72.75000, aid station, path WIDE1-1, every 10 min",
			"object AID1 symbol fire truck comment  a  b", "objects: AID1\n…",
			"object AID1 symbol sm", `! "sm" could be…`,
			"object AID1 every 5", "! give a time with its unit…",
			"object AID1 path", "! give a value after path",
			"object AID1 water 2 every auto path auto", "objects: AID1\nAID1 at 49.6…",
			"object AID1", "AID1 at 49.60000, -72.75000, fire truck: a  b",
			"object water 2 here", "objects: AID1, WATER 2\n…",
			`object "WATER 2"`, "WATER 2 at 49.50000, -72.75000, water station: cups",
			"object AID1 none", "objects: WATER 2",
			"object AID 4 49.6N 72.75W", "objects: WATER 2, AID 4\n…",
			"object HUT 4 49.6N 72 45W", "objects: WATER 2, AID 4, HUT\n…",
			"object aid4 none", "objects: WATER 2, HUT",
			"object hut none", "objects: WATER 2",
		)
		if heard := r.aprs.Heard(); len(heard) != 2 || heard[0].Name != "WATER 2" || heard[0].Owner != "N0OUR" {
			t.Errorf("the list has %+v", heard)
		}
	})
}

func TestAnObjectThatAnotherMovesOrKillsIsGivenUp(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		c := r.Attach()
		converse(t, c, "object AID1 here", "objects…", "object AID2 here", "objects…")
		const moved = ">APZ001,N0DIG*:;AID1     *010000z4936.00N/07245.00WA"
		r.inject("N0OUR" + moved)
		r.inject("N0FAR"+moved, func(f *Frame) { f.Repaired = true })
		r.inject("N0FAR>APZ001:;AID1     *010000z4930.00N/07245.00WA")
		converse(t, c, "object", "objects: AID1, AID2")
		r.inject("N0FAR" + moved)
		r.inject("N0FAR>APZ001:;AID2     _010000z4930.00N/07245.00WA")
		r.frames = nil
		r.pass(time.Hour)
		r.expectSent()
		converse(t, c, "object", "objects: none", "where aid1", "AID1  49.60000…", "where aid2", "! aid2 has not been heard…")
		if r.told("N0FAR has moved our object AID1, so we no longer") != 1 || r.told("N0FAR has killed our object AID2") != 1 {
			t.Errorf("said %q", r.notices)
		}
	})
}

// eventRig starts a station from the file in dir, with a journal.
func eventRig(t *testing.T, dir string, change func(*config.Config, *Options)) *rig {
	opt := Options{StateDir: dir, ConfigPath: filepath.Join(dir, "config.toml")}
	if _, err := os.Stat(opt.ConfigPath); err != nil {
		const text = "call = 'N0OUR'\n[[port]]\noutput = 'fake card'\npersistence = 255\n[aprs]\nposition = '49.5N 72.75W'\n"
		if err := os.WriteFile(opt.ConfigPath, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Load(opt.ConfigPath)
	if err != nil {
		t.Fatal(err)
	}
	if change != nil {
		change(&cfg, &opt)
	}
	s, card := newStation(t.Context(), cfg, opt), &fakecard.Card{}
	s.simulated = true // so that no guardian process is started
	if _, err := s.start(card); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return &rig{Station: s, t: t, card: card, sub: s.Subscribe()}
}

func TestTheEventIsStoredAsItIsMade(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		first := eventRig(t, dir, nil)
		converse(t, first.Attach(),
			"object KEPT here", "objects…", "object GONE here", "objects…", "save", "Saved…", "object GONE none", "objects…",
			"object AID1 49.6N 72.75W symbol aid path none comment cots", "objects…",
			"tactical N0SWP-9 Sweep", "N0SWP-9 is Sweep", "watch sweep 2 h", "Watching…", "note hello", "Noted…", "bulletin 1 hi", "BLN1…",
		)
		path := netcontrol.Path(dir, first.opt.ConfigPath)
		atCrash, err := os.ReadFile(path)
		first.must(err)
		twin := eventRig(t, dir, nil)
		converse(t, twin.Attach(), "object", "objects: KEPT, GONE", "note lost", "Noted…")
		twin.pass(time.Second)
		if twin.told("cannot be stored") != 1 {
			t.Errorf("a second station said %q", twin.notices)
		}
		twin.Close()
		first.Close()
		first.must(os.WriteFile(path, atCrash, 0o600))

		for _, stranger := range []func(*config.Config, *Options){
			func(_ *config.Config, o *Options) { o.Guest = true },
			func(c *config.Config, _ *Options) { c.Call.SSID = 1 },
		} {
			r := eventRig(t, dir, stranger)
			converse(t, r.Attach(), "object", "objects: KEPT, GONE", "bulletin", "No bulletin…")
			r.Close()
		}
		r := eventRig(t, dir, nil)
		converse(t, r.Attach(),
			"object", "objects: KEPT, AID1", "object AID1", "AID1 at 49.60000, -72.75000, aid station, path none: cots",
			"watch", "Sweep (N0SWP-9)  never heard  limit 2 h", "bulletin", "BLN1…",
		)
		r.Close()
		<-time.After(24 * time.Hour)
		r = eventRig(t, dir, nil)
		converse(t, r.Attach(), "object", "objects: KEPT", "bulletin", "No bulletin…", "tactical", "Sweep  N0SWP-9")
		r.Close()
	})
}

func TestNetControlsQuestions(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		c := r.Attach()
		r.inject("N0NET>APZ001::TACTICAL :N0SWP-9=Sweep;n0sag-1=SAG 1;N0SAG-2=SAG 2;N0BAD=N0FAR;junk;N0BAD=<0x1b>[2J")
		r.inject("N0SWP-9>APZ001:!4931.00N/07245.00Wv")
		r.inject("N0SAG-1>APZ001:!4935.00N/07245.00Wk")
		r.inject("N0NET>APZ001:;AID3     *010000z4936.00N/07245.00WA")
		converse(t, c,
			"tactical", "SAG 1  N0SAG-1\nSAG 2  N0SAG-2\nSweep  N0SWP-9",
			"where sweep", "Sweep (N0SWP-9)  49.51667, -72.75000  6 s ago  1.9 km  0° N",
			"where sw", "Sweep…",
			"where sag2", "! SAG 2 (N0SAG-2) has not been heard…",
			"nearest aid 3", "Nearest to AID3:\nSAG 1 (N0SAG-1)  1.9 km S  4 s ago  truck\nSweep (N0SWP-9)  9.3 km S  6 s ago  van",
			"watch sweep, sag 1 5 min", "Watching 2 stations: overdue after 5 min of silence.",
			"watch swep", `! "swep" is no callsign…`,
			"overdue", "Overdue after 10 min: 0 of 2 watched",
			"tactical N0NEW-9 sweep", "N0NEW-9 is sweep",
			"tactical N0NEW-9 N0FAR", "! N0FAR could be taken for a callsign…",
		)
		r.inject("N0BAD>APZ001::TACTICAL :N0BAD=SWEEP;N0NEW-9=")
		converse(t, c, "msg sweep,sag1,N0SAG-1 close the road", "", "msg sag 2 thanks", "")
		if sent := r.aprs.Messages(); len(sent) != 3 || sent[2].Peer != "N0SAG-2" || sent[2].Text != "thanks" || sent[0].Peer != "N0NEW-9" || sent[1].Peer != "N0SAG-1" {
			t.Errorf("wrote %+v", sent)
		}
		r.pass(4 * time.Minute)
		r.inject("N0SWP-9>APZ001:>rolling")
		r.pass(2 * time.Minute)
		converse(t, c,
			"overdue", "Overdue after 10 min: 1 of 2 watched\nSAG 1 (N0SAG-1)  heard 6 min ago  49.58333, -72.75000",
			"ack sag1", "Acknowledged: SAG 1 (N0SAG-1), overdue",
			"ack", "! no alarm is ringing",
		)
		r.inject("N0SAG-1>APZ001:>back")
		if r.told("SAG 1 (N0SAG-1) is overdue: not heard for 5 min") != 1 || r.told("no longer overdue") != 1 || len(r.aprs.net.View().Alarms) != 0 {
			t.Errorf("said %q", r.notices)
		}
	})
}

func TestAnEmergencyRingsUntilItIsAcknowledged(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		ringing := func(want int) {
			t.Helper()
			if got := r.aprs.net.View().Ringing(); len(got) != want {
				t.Fatalf("ringing: %+v", got)
			}
		}
		r.inject(callForHelp, func(f *Frame) { f.Origin = FromFile })
		ringing(0)
		r.inject(callForHelp)
		r.inject(callForHelp)
		r.pass(time.Minute)
		r.inject("N0SAG-9>APZ001:!4935.00N/07245.00Wk")
		ringing(1)
		converse(t, r.Attach(), "ack", "Acknowledged: N0SAG-9, emergency")
		r.inject(callForHelp)
		ringing(0)
		r.pass(time.Minute)
		r.inject("N0SAG-9>APZ001:!4935.00N/07245.00Wk")
		r.inject(callForHelp)
		r.inject("N0ONE>APZ001:>!EMERGENCY! fell<0x07>")
		r.inject(`N0TWO>APZ001:!4935.00N\07245.00W!`)
		r.inject("N0NOT>APZ001:!4935.00N/07245.00W!emergency services")
		ringing(3)
		if r.told("EMERGENCY from N0SAG-9") != 2 || r.told("fell<0x07>") != 1 {
			t.Errorf("said %q", r.notices)
		}
		for i := range 60 {
			r.inject(fmt.Sprintf("N%dX>APZ001:>!EMERGENCY!", i))
		}
		ringing(50)
	})
}

func TestTheBoardShowsWhatIsNeverAcknowledged(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		for _, info := range []string{
			"BLN1     :old", "BLN1     :new", "BLN1     :new", "BLN2WX   :rain", "NWS-WARN :010500z,TORNADO,VTC007{A1AAA",
			"N0OUR-9  :call home{5", "N0OUR-9  :call home{5", "N0OUR-9  :ack3", "QST      :net at 8{6", "N0ELSE   :private{7",
		} {
			r.inject("N0FAR>APZ001::" + info)
		}
		r.expectSent()
		var texts []string
		for _, post := range r.aprs.net.View().Board {
			texts = append(texts, post.Text)
		}
		if want := []string{"net at 8", "call home", "010500z,TORNADO,VTC007", "rain", "new"}; !slices.Equal(texts, want) || len(r.notices) != 6 || len(r.aprs.Messages()) != 0 {
			t.Errorf("the board has %q; said %q", texts, r.notices)
		}
		c, start := r.Attach(), time.Now()
		converse(t, c, "bulletin 10TOOLONG x", "! begin with a digit…", "bulletin 1 a|b", "! APRS reserves…", "bulletin 1 closed", "BLN1, sent until…")
		r.pass(5 * time.Hour)
		if got := r.sentTimes(start, "::BLN1     :closed"); len(got) != 16 || !slices.Equal(got[:7], []int{0, 40, 120, 280, 600, 1240, 2440}) {
			t.Errorf("sent at %v", got)
		}
		converse(t, c, "msg qst hello", "", "tactical N0SWP-9 SWEEP", "N0…", "tactical send", "Sending 1 name in 1 message.")
		r.pass(10 * time.Minute)
		r.expectSent("N0OUR>APZMKS,WIDE2-1::QST      :hello", "N0OUR>APZMKS,WIDE2-1::TACTICAL :N0SWP-9=SWEEP")
	})
}

func TestDirectedQueriesAreAnsweredWithinLimits(t *testing.T) {
	onAPRSRig(t, func(a *config.APRS) { a.Beacon.Comment = "net control" }, func(_ *testing.T, r *rig) {
		const ask, answer = "N0FAR>APZ001::N0OUR    :", "N0OUR>APZMKS,WIDE2-1:"
		r.inject(ask + "?APRSP")
		r.expectSent()
		r.must(r.Set("aprs.messages.queries", "true"))
		r.inject("N0FAR>APZ001::N0OUR-1  :?APRSP")
		r.inject(ask+"?APRSP", func(f *Frame) { f.Repaired = true })
		for _, query := range []string{"?APRSP", "?APRSS", "?APRSS", "?PING?", "?APRSD", "?APRSH N0FAR", "?APRSH rude words", "?APRST"} {
			r.inject(ask + query)
		}
		r.expectSent(answer+"=4930.00N/07245.00W-net control", answer+">net control", answer+":N0FAR    :N0FAR>APZ001:",
			answer+":N0FAR    :Directs= N0FAR", answer+":N0FAR    :N0FAR heard 0 min ago, 8 in all, direct", answer+":N0FAR    :Not heard")
		r.must(r.Adjust(func(c *config.Config) {
			c.APRS.Objects = []config.Object{{Name: "HUT", Position: aprs.LatLon{Lat: 1, Lon: 2}, Permanent: true}}
		}))
		r.pass(time.Hour)
		r.frames = nil
		r.inject(ask + "?APRSO")
		r.pass(3 * time.Minute)
		r.inject("N0BAD>APZ001::N0OUR    :?APRSO")
		r.expectSent(answer + ";HUT      *111111z0100.00N/00200.00E/")
	})
}

func TestTheLogIsHandedInAndTheNextEventStartsClean(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		r := eventRig(t, dir, nil)
		w := &watcher{Client: r.Attach()}
		r.inject("N0OLD>APZ001::N0OUR    :last week")
		converse(t, w, "event new <b>Race", "<b>Race has begun…", "tactical N0SAG-9 +SAG", "N0SAG-9 is +SAG", "object HQ here", "objects…")
		r.inject("N0SAG-9>APZ001::N0OUR    :=cmd|<script>x</script>")
		r.inject(callForHelp)
		converse(t, w,
			"note +sag>N0OUR: runner 12, \"ok\"", "Noted…", "msg +sag thanks", "",
			"ics309 "+filepath.Join(dir, "log.csv"), "Wrote 5 lines…", "ics309 "+filepath.Join(dir, "log.html"), "Wrote…",
			"ics309", "! give a file name…", "export", "! give a file name…",
			"ics309 "+filepath.Join(dir, "log.csv"), "! …", "export "+filepath.Join(dir, "all.gpx"), "Wrote 2 stations…",
		)
		read := func(name string) string {
			text, err := os.ReadFile(filepath.Join(dir, name))
			r.must(err)
			return string(text)
		}
		rows, err := csv.NewReader(strings.NewReader(read("log.csv"))).ReadAll()
		r.must(err)
		if !slices.Equal(rows[2][1:], []string{"'+SAG (N0SAG-9)", "N0OUR", "'=cmd|<script>x</script>"}) || rows[4][3] != `runner 12, "ok"` || rows[5][3] != "thanks [pending]" {
			t.Errorf("the log is %q", rows)
		}
		if page := read("log.html"); strings.Contains(page, "<script>") || strings.Contains(page, "<b>Race") || !strings.Contains(page, "&lt;script&gt;") {
			t.Errorf("the page is %s", page)
		}
		var gpx struct {
			Names []string `xml:"wpt>name"`
		}
		r.must(xml.Unmarshal([]byte(read("all.gpx")), &gpx))
		if !slices.Contains(gpx.Names, "+SAG N0SAG-9") || !slices.Contains(gpx.Names, "HQ") {
			t.Errorf("the waypoints are %q", gpx.Names)
		}

		w.look(control.Look{Heard: true})
		r.pass(time.Second)
		converse(t, w, "event new", "? Begin a new event…")
		run(w, control.Command{Line: "event new", Agreed: true})
		kept, _ := filepath.Glob(filepath.Join(dir, "events", "ics309-*.csv"))
		w.look(control.Look{Heard: true})
		if len(w.Heard) != 1 || w.Heard[0].Name != "HQ" || len(w.Net.Names)+len(w.Net.Alarms) != 0 || len(kept) != 1 {
			t.Errorf("heard %+v, event %+v, kept %q", w.Heard, w.Net, kept)
		}
		r.inject("N0NEW>APZ001::BLN1     :hi")
		r.Close()
		r = eventRig(t, dir, nil)
		if heard := r.aprs.Heard(); len(heard) != 2 || len(r.aprs.net.View().Board) != 1 {
			t.Errorf("after a restart the list has %+v", heard)
		}
		r.Close()
	})
}

func TestALongEventsTracksSurviveARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		r := eventRig(t, dir, nil)
		converse(t, r.Attach(), "event new", "A new event has begun…")
		r.inject("N0SWP-9>APZ001:!4931.00N/07245.00Wv")
		for i := range historyFrames {
			r.hearNow("N0FAR>APZ001:>busy")
			if i%500 == 0 {
				r.pass(time.Second)
			}
		}
		r.inject("N0SWP-9>APZ001:!4932.00N/07245.00Wv")
		r.Close()
		r = eventRig(t, dir, nil)
		if p, err := r.findPlace("N0SWP-9"); err != nil || len(p.trail()) != 2 {
			t.Errorf("%v: the trail is %v", err, p.trail())
		}
		r.Close()
	})
}
