package station

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/audio"
	"markspace/station/internal/fakecard"
)

// screen is a Terminal with all that has been read from it.
type screen struct {
	t        *testing.T
	terminal io.ReadWriteCloser
	mu       sync.Mutex
	text     []byte
	ended    bool
}

func openScreen(t *testing.T, s *Station) *screen {
	t.Helper()
	terminal, err := s.ports.all()[0].Terminal()
	if err != nil {
		t.Fatal(err)
	}
	sc := &screen{t: t, terminal: terminal}
	go func() {
		_, err := io.Copy(sc, terminal)
		sc.mu.Lock()
		defer sc.mu.Unlock()
		sc.ended = err == nil
	}()
	return sc
}

func (s *screen) Write(text []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.text = append(s.text, text...)
	return len(text), nil
}

func (s *screen) enter(text string) {
	if _, err := io.WriteString(s.terminal, text); err != nil {
		s.t.Errorf("typing %q: %v", text, err)
	}
}

// after lets time pass, and takes what has been read.
func (s *screen) after(d time.Duration) string {
	<-time.After(d)
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	text := s.text
	s.text = nil
	return string(text)
}

func (s *screen) expect(d time.Duration, want string) {
	s.t.Helper()
	if got := strings.Join(strings.Fields(s.after(d)), " "); got != want {
		s.t.Fatalf("the screen has %q, want %q", got, want)
	}
}

const (
	wireRate  = 8000
	wireChunk = wireRate / 50
	wireDelay = 5 * wireChunk
)

// wireEnd is a sound card on a two-wire line. It hears itself 20 dB above the far end, and noise.
type wireEnd struct {
	mu      *sync.Mutex
	began   time.Time
	far     *wireEnd
	played  []float32 // by time
	read    int
	hissing *rand.Rand
}

func (w *wireEnd) OpenInput(audio.Spec) (audio.Input, error)   { return w, nil }
func (w *wireEnd) OpenOutput(audio.Spec) (audio.Output, error) { return w, nil }
func (*wireEnd) Name() string                                  { return "wire" }
func (*wireEnd) Rate() int                                     { return wireRate }
func (*wireEnd) Dropped() int                                  { return 0 }
func (*wireEnd) Err() error                                    { return nil }
func (*wireEnd) Close()                                        {}

func (w *wireEnd) wait(ctx context.Context) error {
	select {
	case <-time.After(time.Second * wireChunk / wireRate):
	case <-ctx.Done():
	}
	return ctx.Err()
}

func (w *wireEnd) sample(i int) float32 {
	if i < 0 || i >= len(w.played) {
		return 0
	}
	return w.played[i]
}

func (w *wireEnd) Read(ctx context.Context, buf []float32) (int, error) {
	if err := w.wait(ctx); err != nil {
		return 0, err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for i := range buf {
		buf[i] = w.sample(w.read-wireDelay) + w.far.sample(w.read-wireDelay)/10 + float32(w.hissing.NormFloat64())/500
		w.read++
	}
	return len(buf), nil
}

func (w *wireEnd) Play(ctx context.Context, wave modem.Waveform) error {
	buf := make([]float32, wireChunk)
	for n := wireChunk; n == wireChunk && ctx.Err() == nil; _ = w.wait(ctx) {
		n = wave.Read(buf)
		w.mu.Lock()
		now := int(time.Since(w.began) * wireRate / time.Second)
		w.played = append(append(w.played, make([]float32, max(0, now-len(w.played)))...), buf[:n]...)
		w.mu.Unlock()
	}
	return ctx.Err()
}

// onWire runs a test on two stations that have no callsign, at the ends of a line.
func onWire(t *testing.T, mode string, test func(t *testing.T, stations [2]*Station, caller, answerer *screen)) {
	synctest.Test(t, func(t *testing.T) {
		var stations [2]*Station
		var ends [2]wireEnd
		mu := new(sync.Mutex)
		for i := range ends {
			ends[i] = wireEnd{mu: mu, began: time.Now(), far: &ends[1-i], hissing: rand.New(rand.NewPCG(1, uint64(i)))}
		}
		for i := range stations {
			cfg, port := config.Default(), config.DefaultPort()
			port.Input, port.Output, port.Mode = "wire", "wire", mode
			cfg.Ports = []config.Port{port}
			stations[i] = newStation(t.Context(), cfg, Options{})
			stations[i].simulated = true
			if _, err := stations[i].start(&ends[i]); err != nil {
				t.Fatal(err)
			}
			defer stations[i].Close()
		}
		test(t, stations, openScreen(t, stations[0]), openScreen(t, stations[1]))
	})
}

func callUp(caller, answerer *screen, callerSees string) {
	caller.t.Helper()
	caller.enter("ATDT5550123\r")
	answerer.expect(4*time.Second, "5550123 RING")
	answerer.enter("ATA\r")
	caller.expect(8*time.Second, callerSees)
	answerer.expect(0, strings.TrimPrefix(callerSees, "[answer tone] "))
}

func TestTwoStationsCallAndPassData(t *testing.T) {
	size := 10240
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		size = 300 // the race detector slows the receivers tenfold
	}
	for _, c := range []struct {
		mode, connected string
		up, down        int
	}{
		{"v21-originate", "[answer tone] CONNECT", size, size},
		{"bell103-answer", "CONNECT", 300, 300},
		{"v23", "[answer tone] CONNECT 1200", 75, 1200},
	} {
		t.Run(c.mode, func(t *testing.T) {
			onWire(t, c.mode, func(t *testing.T, _ [2]*Station, caller, answerer *screen) {
				callUp(caller, answerer, c.connected)
				up, down := make([]byte, c.up), make([]byte, c.down)
				random := rand.NewChaCha8([32]byte{1})
				_, _ = random.Read(up)
				_, _ = random.Read(down)
				go caller.enter(string(up))
				go answerer.enter(string(down))
				wait := time.Duration(max(c.up/30, 10)+3) * time.Second
				if gotDown, gotUp := caller.after(wait), answerer.after(0); gotDown != string(down) || gotUp != string(up) {
					t.Fatalf("%d bytes came down and %d up, and not as they were sent", len(gotDown), len(gotUp))
				}
				caller.enter("+++\r")
				caller.expect(2*time.Second, "OK")
				caller.enter("ATH\r")
				answerer.expect(3*time.Second, "+++ NO CARRIER")
			})
		})
	}
}

func TestEveryStopSilencesAWire(t *testing.T) {
	for name, stop := range map[string]func(*Station){
		"stop":        (*Station).StopTransmitting,
		"forbid":      func(s *Station) { s.ForbidTransmit(true) },
		"packet mode": func(s *Station) { _ = s.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = "afsk1200" }) },
		"other mode":  func(s *Station) { _ = s.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = "dtmf" }) },
		"close":       func(s *Station) { _ = s.Close() },
	} {
		t.Run(name, func(t *testing.T) {
			onWire(t, "bell103-originate", func(t *testing.T, stations [2]*Station, caller, answerer *screen) {
				callUp(caller, answerer, "CONNECT")
				if st := stations[0].Status().Ports[0]; !st.Transmitting || !st.Busy || st.LevelDB < -20 || len(stations[0].ports.all()[0].Trace().Points) == 0 {
					t.Errorf("in a call the gauges read %+v", st)
				}
				stop(stations[0])
				caller.expect(time.Millisecond, "NO CARRIER")
				if stations[0].Status().Ports[0].Transmitting || caller.ended != (name == "packet mode" || name == "close") {
					t.Errorf("still transmitting, or the terminal's end is %v", caller.ended)
				}
				answerer.expect(3*time.Second, "NO CARRIER")
				if name == "forbid" {
					caller.after(0) // it has heard the far end's last tone
					caller.enter("ATA\r")
					caller.expect(time.Second, "NO CARRIER")
				}
			})
		})
	}
}

func TestAStopDiscardsAWriteThatWaits(t *testing.T) {
	onWire(t, "bell202", func(t *testing.T, stations [2]*Station, near, far *screen) {
		time.AfterFunc(time.Second, stations[0].StopTransmitting)
		if _, err := near.terminal.Write(bytes.Repeat([]byte("a line\n"), 2000)); err == nil {
			t.Error("the write outlived the stop")
		}
		if len(far.after(time.Second)) == 0 || len(far.after(3*time.Second)) > 0 {
			t.Error("the text did not start, or did not stop")
		}
	})
}

func TestHalfDuplexOnAWire(t *testing.T) {
	for mode, text := range map[string]string{"bell202": "at home", "dtmf": "123#"} {
		onWire(t, mode, func(_ *testing.T, _ [2]*Station, near, far *screen) {
			near.enter(text + "\r\n")
			far.expect(3*time.Second, text)
			near.expect(0, "")
		})
	}
}

func heardIn(t *testing.T, name string, bursts []fakecard.Burst) (text []byte) {
	mode, _ := modem.Lookup(name)
	receiver, err := mode.NewCharacterReceiver(fakecard.Rate, modem.Word{})
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range bursts {
		for _, e := range append(slices.Clone(receiver.Process(b.Samples)), receiver.Flush()...) {
			if mode.Carries(e) {
				text = append(text, e.Byte)
			}
		}
	}
	return text
}

func (r *rig) setMode(name string) {
	r.t.Helper()
	r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = name }))
}

func TestARadioSendsCharactersInBursts(t *testing.T) {
	for _, start := range []func(*config.Port){
		func(*config.Port) {},
		func(p *config.Port) { p.Mode, p.Line.Radio = "v21-answer", true },
	} {
		onRig(t, &fakecard.Card{Loopback: true}, func(c *config.Config) { c.Ports[0].Watchdog = 8; start(&c.Ports[0]) }, func(t *testing.T, r *rig) {
			r.setMode("bell103-answer")
			sc := openScreen(t, r.Station)
			sc.enter("\r\nATA\r\n")
			sc.expect(30*time.Second, "CONNECT")
			if len(r.card.Bursts()) != 0 || r.port1().Transmitting {
				t.Fatal("it transmitted with nothing to send")
			}
			text := strings.Repeat("the quick brown fox ", 30)
			sc.enter(text)
			sc.expect(30*time.Second, "") // not even its own text
			bursts := r.card.Bursts()
			if got := heardIn(t, "bell103-answer", bursts); string(got) != text || r.port1().Transmitting {
				t.Errorf("it sent %q", got)
			}
			for _, b := range bursts {
				if length := b.End.Sub(b.Start); length > 7*time.Second {
					t.Errorf("a burst of %v is too close to the watchdog", length)
				}
			}

			sc.enter(text)
			r.pass(2 * time.Second)
			r.StopTransmitting()
			sc.expect(30*time.Second, "NO CARRIER")
			if after := r.card.Bursts()[len(bursts):]; len(after) != 1 || after[0].End.Sub(after[0].Start) > 2*time.Second {
				t.Errorf("%d bursts around the stop", len(after))
			}
		})
	}
}

func TestARadioNeedsACallsignForCharacters(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Call = ax25.Addr{} }, func(t *testing.T, r *rig) {
		if _, err := r.ports.all()[0].Terminal(); err == nil {
			t.Error("a packet port has a terminal")
		}
		r.setMode("v23")
		sc := openScreen(t, r.Station)
		if _, err := sc.terminal.Write([]byte("hello\r")); !errors.Is(err, ErrNoCall) {
			t.Errorf("got %v", err)
		}
		sc.enter("ATD123\r")
		sc.expect(time.Second, "NO CARRIER")
		sc.enter("AT&T1\rloop \x01")
		sc.expect(time.Second, "CONNECT 1200 loop \x01")
		if r.pass(30 * time.Second); len(r.card.Bursts()) != 0 || r.told("no callsign is set") == 0 {
			t.Errorf("%d bursts, and notices %q", len(r.card.Bursts()), r.notices)
		}
	})
}

func textAudio(t *testing.T, name, text string) []float32 {
	mode, _ := modem.Lookup(name)
	wave, err := mode.ModulateText(modem.Text{Source: strings.NewReader(text), Lead: time.Second}, fakecard.Rate)
	if err != nil {
		t.Fatal(err)
	}
	samples := make([]float32, 5*fakecard.Rate)
	return samples[:wave.Read(samples)]
}

func TestSwitchingBetweenPacketsAndCharacters(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		for range 2 {
			r.setMode("bell202")
			r.card.Inject(textAudio(t, "bell202", "before the terminal opens"))
			r.pass(3 * time.Second)
			sc := openScreen(t, r.Station)
			sc.expect(0, "before the terminal opens")
			if result, err := r.ports.all()[0].TestModem(); err != nil || result.Heard == 0 || result.Heard != result.Sent {
				t.Errorf("the self-test gave %+v, %v", result, err)
			}
			if rewound := r.ports.all()[0].LatestAudio(3 * time.Second); slices.Max(rewound.Samples) < 0.5 {
				t.Error("the rewind has none of it")
			}
			r.setMode("afsk1200")
			r.arrive("afsk1200", 0.5, "N0AAA>TEST:hello")
			if r.pass(2 * time.Second); !sc.ended {
				t.Error("the terminal did not end")
			}
		}
		if got := r.seen(FromRadio); len(got) != 2 {
			t.Errorf("heard %q", got)
		}
	})
}

func TestARecordingIsNeverAnswered(t *testing.T) {
	for input, want := range map[string]string{"fake card": "OK 42 RING", "call.wav": "OK 42"} {
		change := func(c *config.Config) { c.Ports[0].Mode, c.Ports[0].Input = "v21-answer", input }
		onRig(t, &fakecard.Card{}, change, func(t *testing.T, r *rig) {
			sc := openScreen(t, r.Station)
			sc.enter("ATS0=1\r")
			r.card.Inject(textAudio(t, "dtmf", "42"))
			sc.expect(10*time.Second, want)
			if live := input == "fake card"; r.port1().Transmitting != live || !live && len(r.card.Bursts()) > 0 {
				t.Errorf("with %s, transmitting is %v", input, !live)
			}
		})
	}
}

func TestALostCardEndsTheCall(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].Mode = "bell103-answer" }, func(t *testing.T, r *rig) {
		sc := openScreen(t, r.Station)
		sc.enter("ATA\r")
		r.pass(time.Second)
		r.card.Unplug(true)
		sc.expect(time.Second, "NO CARRIER")
		sc.enter("ATA\r")
		sc.expect(time.Second, "NO CARRIER")
		r.card.Unplug(false)
		r.pass(3 * time.Second)
		sc.enter("back\r")
		if r.pass(3 * time.Second); !bytes.Equal(heardIn(t, "bell103-answer", r.card.Bursts()), []byte("back\r")) {
			t.Error("it does not send again")
		}
	})
}
