package station

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/fakecard"
)

func TestOurOwnLeakIsNotHeardButADigipeatersCopyIs(t *testing.T) {
	onRig(t, &fakecard.Card{Loopback: true, Latency: 100 * time.Millisecond}, nil, func(t *testing.T, r *rig) {
		r.must(r.Send(1, r.frame("N0OUR>TEST,N0DIG:hi")))
		r.pass(time.Second)
		r.arrive("afsk1200", 0.3, "N0OUR>TEST,N0DIG*:hi")
		r.pass(2 * time.Second)
		if want := []string{"N0OUR>TEST,N0DIG*:hi"}; !slices.Equal(r.seen(FromRadio), want) {
			t.Errorf("heard %q, want %q", r.seen(FromRadio), want)
		}
	})
}

func TestTheClipLightIsMeasuredBeforeTheGain(t *testing.T) {
	for _, c := range []struct {
		peak    float32
		gainDB  float64
		clipped bool
	}{{0.25, 24, false}, {1.5, -12, true}} {
		onRig(t, &fakecard.Card{}, func(cfg *config.Config) { cfg.Ports[0].GainDB = c.gainDB }, func(t *testing.T, r *rig) {
			r.arrive("afsk1200", c.peak, "N0FAR>TEST:"+strings.Repeat("x", 100))
			r.pass(time.Second)
			inCard := 20 * math.Log10(float64(min(c.peak, 1.17))) // the RMS of that sine once clipped
			if st := r.port1(); st.Clipping != c.clipped || math.Abs(st.LevelDB-inCard-c.gainDB) > 0.5 || !st.Busy || st.Occupancy < 0.8 {
				t.Errorf("peak %v, gain %v: %+v", c.peak, c.gainDB, st)
			}
			r.pass(3 * time.Second)
			if s := r.frames[0].Signal; math.Abs(s.LevelDB-inCard) > 0.5 || (s.Clipped > 0.1) != c.clipped || r.port1().Clipping {
				t.Errorf("peak %v, gain %v: the frame has %+v", c.peak, c.gainDB, s)
			}
		})
	}
}

func TestModeChangesAtOnceAndBadSettingsChangeNothing(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		for _, bad := range []func(*config.Port){
			func(p *config.Port) { p.Mode = "afsk1201" },
			func(p *config.Port) { p.GainDB = math.NaN() },
		} {
			if err := r.ports.all()[0].Adjust(bad); err == nil || r.Config().Ports[0] != r.layers.Load().Started.Ports[0] {
				t.Errorf("got %v and %+v", err, r.Config().Ports[0])
			}
		}
		r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = "afsk300" }))
		r.arrive("afsk300", 0.3, "N0FAR>TEST:slow")
		if r.pass(2 * time.Second); len(r.frames) != 1 || r.frames[0].Mode != "afsk300" {
			t.Errorf("heard %+v", r.frames)
		}
	})
}

func TestACardThatVanishesInMidTransmissionComesBack(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].MaxWait = 10 }, func(t *testing.T, r *rig) {
		for round := 1; round <= 20; round++ {
			r.notices = nil
			r.queue(2, 200)
			r.pass(time.Second)
			r.card.Unplug(true)
			if r.pass(100 * time.Millisecond); r.port1().Transmitting || r.port1().Fault == "" {
				t.Fatalf("unplugged: %+v", r.port1())
			}
			r.must(r.Send(1, r.frame("N0OUR>TEST:stale")))
			r.pass(15 * time.Second)
			r.card.Unplug(false)
			r.pass(2 * time.Second)
			r.arrive("afsk1200", 0.3, "N0FAR>TEST:again")
			r.pass(time.Second)
			r.must(r.Send(1, r.frame("N0OUR>TEST:fresh")))
			r.pass(2 * time.Second)
			if len(r.seen(FromRadio)) != round || len(r.seen(Sent)) != round || r.card.Open() != 2 {
				t.Fatalf("round %d: heard %d, sent %q, %d open", round, len(r.seen(FromRadio)), r.seen(Sent), r.card.Open())
			}
			if r.told("tries again every second") != 1 || r.told("input is back") != 1 || r.told("max_wait_s") != 1 {
				t.Fatalf("round %d: notices %q", round, r.notices)
			}
		}
	})
}

func TestAnAbsentCardIsAwaitedUnlessRequired(t *testing.T) {
	card := &fakecard.Card{}
	card.Unplug(true)
	onRig(t, card, nil, func(t *testing.T, r *rig) {
		if _, err := newStation(t.Context(), r.Config(), Options{RequireDevices: true}).start(card); err == nil {
			t.Error("a required card was not missed")
		}
		r.pass(time.Minute)
		card.Unplug(false)
		if r.pass(2 * time.Second); r.port1().Fault != "" || r.port1().Rate != fakecard.Rate {
			t.Errorf("%+v", r.port1())
		}
	})
}

func TestASlowSubscriberHarmsOnlyItself(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		stalled := r.Subscribe()
		raw, _ := r.frame("N0FAR>TEST:hi").Encode()
		for range 10 {
			for range 1000 {
				r.route(air.Frame{At: time.Now(), Port: 1, Raw: raw})
			}
			r.pass(0)
		}
		if len(r.frames) != 10000 || stalled.Dropped() != 10000-subscriptionDepth {
			t.Errorf("one got %d frames, and the other dropped %d", len(r.frames), stalled.Dropped())
		}
	})
}

func TestRewoundAudioIsSavedAndDecodedAgainButNeverActedOn(t *testing.T) {
	dir := t.TempDir()
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.pass(20 * time.Millisecond)
		recording, err := r.ports.all()[0].Record(filepath.Join(dir, "recording.wav"))
		r.must(err)
		r.arrive("afsk300", 0.3, "N0HF>TEST:wrong mode")
		r.pass(4 * time.Second)
		r.arrive("afsk1200", 0.3, "N0FAR>TEST:first")
		r.pass(4 * time.Second)
		r.ports.all()[0].StopRecording()
		r.arrive("afsk1200", 0.3, "N0FAR>TEST:second")
		r.pass(4 * time.Second)

		one, err := r.ports.all()[0].SaveFrameAudio(r.frames[0], filepath.Join(dir, "one.wav"))
		r.must(err)
		all, err := r.ports.all()[0].SaveAudio(filepath.Join(dir, "all.wav"))
		r.must(err)
		for path, want := range map[string]string{one: "first", recording: "first", all: "first second"} {
			if got := textsIn(t, path); got != want {
				t.Errorf("%s holds %q, want %q", filepath.Base(path), got, want)
			}
		}
		if _, err := r.ports.all()[0].SaveAudio(one); err == nil {
			t.Error("a file was overwritten")
		}
		again, err := r.ports.all()[0].DecodeAgain(time.Minute)
		if r.pass(0); err != nil || len(again) != 3 || again[0].Mode != "afsk300" || again[0].Certain() || len(r.frames) != 2 {
			t.Errorf("decoded again: %+v, %v", again, err)
		}
		r.pass(2 * time.Minute)
		if _, err := r.ports.all()[0].SaveFrameAudio(r.frames[0], filepath.Join(dir, "gone.wav")); err == nil {
			t.Error("audio was saved for a frame that is too old")
		}
	})
}

func textsIn(t *testing.T, path string) string {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var texts []string
	for heard, err := range Decode(file, DecodeOptions{}) {
		f, parseErr := ax25.Parse(heard.Raw)
		if err != nil || parseErr != nil {
			t.Fatal(err, parseErr)
		}
		texts = append(texts, string(f.Info))
	}
	return strings.Join(texts, " ")
}

func TestTheDemoSpeaksAtOnceAndKeepsOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, err := StartDemo(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		r := &rig{Station: s, t: t, sub: s.Subscribe()}
		if r.pass(time.Second); len(r.frames) == 0 || !s.Status().Simulated {
			t.Fatal("no frame in the first second")
		}
		for range 6 {
			before := len(r.frames)
			if r.pass(8 * time.Second); len(r.frames) == before {
				t.Fatalf("nothing for 8 s after %d frames", before)
			}
		}
	})
}
