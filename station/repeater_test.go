package station

import (
	"context"
	"slices"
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

const (
	iqRate   = 192_000
	iqPeriod = 20 * time.Millisecond
	iqChunk  = 2 * iqRate / 50
	iqFrame  = "N0FAR>TEST:through the repeater"
)

// iqCard is a stereo card at 192 kHz, in simulated time.
type iqCard struct {
	mu       sync.Mutex
	loopback bool // the output leaks into the input, when that is otherwise quiet
	coming   []float32
	bursts   []fakecard.Burst
}

func (c *iqCard) OpenInput(audio.Spec) (audio.Input, error)   { return c, nil }
func (c *iqCard) OpenOutput(audio.Spec) (audio.Output, error) { return c, nil }
func (*iqCard) Name() string                                  { return "I/Q card" }
func (*iqCard) Rate() int                                     { return iqRate }
func (*iqCard) Dropped() int                                  { return 0 }
func (*iqCard) Err() error                                    { return nil }
func (*iqCard) Close()                                        {}

func (c *iqCard) with(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

func waitPeriod(ctx context.Context) error {
	select {
	case <-time.After(iqPeriod):
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

func (c *iqCard) Read(ctx context.Context, buf []float32) (int, error) {
	if err := waitPeriod(ctx); err != nil {
		return 0, err
	}
	c.with(func() {
		n := copy(buf[:iqChunk], c.coming)
		c.coming = c.coming[n:]
		clear(buf[n:])
	})
	return iqChunk, nil
}

func (c *iqCard) Play(ctx context.Context, w modem.Waveform) (err error) {
	b, buf := fakecard.Burst{Start: time.Now()}, make([]float32, iqChunk)
	for n := iqChunk; n == iqChunk && err == nil; err = waitPeriod(ctx) {
		n = w.Read(buf)
		b.Samples = append(b.Samples, buf[:n]...)
		c.with(func() {
			if c.loopback && len(c.coming) == 0 {
				c.coming = slices.Clone(buf[:n])
			}
		})
	}
	b.End = time.Now()
	c.with(func() { c.bursts = append(c.bursts, b) })
	return err
}

// iqRig is a station with the bit repeater on, listening for code 184.
type iqRig struct {
	*rig
	card *iqCard
	mode modem.Mode
}

func onIQRig(t *testing.T, change func(*config.Config), test func(*testing.T, iqRig)) {
	synctest.Test(t, func(t *testing.T) {
		cfg, port := config.Default(), config.DefaultPort()
		port.Input, port.Output, port.Mode, port.FullDuplex = "card", "card", "msk56k", true
		port.Repeater.Enabled, port.Repeater.RemoteCode = true, 184
		cfg.Call, cfg.Ports = ax25.Addr{Call: "N0OUR"}, []config.Port{port}
		if change != nil {
			change(&cfg)
		}
		s, card := newStation(t.Context(), cfg, Options{}), &iqCard{}
		s.simulated = true
		if _, err := s.start(card); err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		r := iqRig{&rig{Station: s, t: t, sub: s.Subscribe()}, card, s.ports.all()[0].running().Mode()}
		r.pass(100 * time.Millisecond)
		test(t, r)
	})
}

func (r iqRig) inject(w modem.Waveform, err error) {
	r.must(err)
	samples := make([]float32, 2*w.Len())
	w.Read(samples)
	r.card.with(func() { r.card.coming = append(r.card.coming, samples...) })
}

func (r iqRig) injectFrame(preamble time.Duration) {
	raw, err := r.frame(iqFrame).Encode()
	r.must(err)
	r.inject(r.mode.Modulate(modem.Burst{Frames: [][]byte{raw}, Preamble: preamble, Tail: time.Millisecond}, iqRate))
}

func (r iqRig) sent() (bursts []fakecard.Burst) {
	r.card.with(func() { bursts = slices.Clone(r.card.bursts) })
	return bursts
}

func TestTheRepeaterSendsWhileItReceives(t *testing.T) {
	onIQRig(t, nil, func(t *testing.T, r iqRig) {
		r.injectFrame(500 * time.Millisecond)
		r.pass(200 * time.Millisecond)
		if st := r.port1(); !st.Busy || !st.Transmitting || st.Sending != "repeat" {
			t.Errorf("200 ms into the burst: %+v", st)
		}
		r.pass(time.Second)
		r.injectFrame(5 * time.Millisecond)
		r.pass(time.Second)
		var got []string
		for _, b := range r.sent() {
			far, err := r.mode.NewReceiver(iqRate, modem.Options{})
			r.must(err)
			for _, f := range slices.Concat(slices.Clone(far.Process(b.Samples)), far.Flush()) {
				got = append(got, ax25.TNC2(f.Data))
			}
		}
		if want := []string{iqFrame, iqFrame}; !slices.Equal(got, want) || !slices.Equal(r.seen(FromRadio), want) || r.port1().Transmitting {
			t.Errorf("repeated %q, heard %q, notices %q", got, r.seen(FromRadio), r.notices)
		}
	})
}

func TestTheRepeaterStaysOffTheAir(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*config.Config)
		forbid bool
		notice string
	}{
		"by default":          {change: func(c *config.Config) { c.Ports[0].Repeater = config.DefaultPort().Repeater }},
		"with only a code":    {change: func(c *config.Config) { c.Ports[0].Repeater.Enabled = false }},
		"on a recording":      {change: func(c *config.Config) { c.Ports[0].Input = "old.wav" }},
		"with no callsign":    {change: func(c *config.Config) { c.Call = ax25.Addr{} }, notice: "burst: no callsign"},
		"without full duplex": {change: func(c *config.Config) { c.Ports[0].FullDuplex = false }, notice: "full_duplex"},
		"when forbidden":      {forbid: true, notice: "burst: transmitting is switched off"},
	} {
		t.Run(name, func(t *testing.T) {
			onIQRig(t, test.change, func(t *testing.T, r iqRig) {
				r.ForbidTransmit(test.forbid)
				r.injectFrame(200 * time.Millisecond)
				r.pass(500 * time.Millisecond)
				if len(r.sent()) > 0 || r.port1().Heard != 1 || test.notice == "" && r.told("repeater") > 0 || test.notice != "" && r.told(test.notice) != 1 {
					t.Errorf("%d transmissions, %d frames heard, notices %q", len(r.sent()), r.port1().Heard, r.notices)
				}
			})
		})
	}
}

func TestALongCarrierIsCutOffForGood(t *testing.T) {
	for name, test := range map[string]struct {
		act   func(iqRig)
		keyed time.Duration
	}{
		"watchdog": {func(iqRig) {}, 2 * time.Second},
		"ctrl+x":   {func(r iqRig) { r.StopTransmitting() }, 160 * time.Millisecond},
		"forbid": {func(r iqRig) {
			r.ForbidTransmit(true)
			r.pass(100 * time.Millisecond)
			r.ForbidTransmit(false)
		}, 160 * time.Millisecond},
		"switched off": {func(r iqRig) {
			r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.Repeater.Enabled = false }))
		}, 200 * time.Millisecond},
	} {
		t.Run(name, func(t *testing.T) {
			onIQRig(t, nil, func(t *testing.T, r iqRig) {
				r.inject(r.mode.Pattern(modem.ScrambledMarks, 2700*time.Millisecond, iqRate))
				r.pass(305 * time.Millisecond)
				test.act(r)
				r.pass(3 * time.Second)
				sent := r.sent()
				if len(sent) != 1 || r.port1().Transmitting || (r.told("watchdog") == 1) != (name == "watchdog") {
					t.Fatalf("%d transmissions, notices %q", len(sent), r.notices)
				}
				if keyed := sent[0].End.Sub(sent[0].Start); (keyed - test.keyed).Abs() > 30*time.Millisecond {
					t.Errorf("keyed for %v, want %v", keyed, test.keyed)
				}
			})
		})
	}
}

func TestARepeaterThatHearsItselfFallsSilent(t *testing.T) {
	onIQRig(t, nil, func(t *testing.T, r iqRig) {
		r.card.with(func() { r.card.loopback = true })
		r.injectFrame(30 * time.Millisecond)
		r.pass(2 * time.Second)
		if n := len(r.sent()); n > 5 || r.told("keeps coming back") != 1 || r.port1().Transmitting {
			t.Errorf("%d transmissions, notices %q", n, r.notices)
		}
	})
}

func TestARemoteCodeIsOneNotice(t *testing.T) {
	for input, want := range map[string]int{"card": 1, "old.wav": 0} {
		onIQRig(t, func(c *config.Config) { c.Ports[0].Input, c.Ports[0].Repeater.Enabled = input, false }, func(t *testing.T, r iqRig) {
			r.inject(modem.RemoteCode(142).Modulate(r.mode, 50*time.Millisecond, iqRate))
			r.pass(100 * time.Millisecond)
			early := r.told("remote-control code")
			for range 2 {
				r.inject(modem.RemoteCode(184).Modulate(r.mode, 50*time.Millisecond, iqRate))
				r.pass(100 * time.Millisecond)
			}
			if early != 0 || r.told("remote-control code 184 was received") != want {
				t.Errorf("from %s: notices %q", input, r.notices)
			}
		})
	}
}

func TestARemoteCodeReachesForItsLine(t *testing.T) {
	missing := "serial:" + t.TempDir() + "/relay:dtr"
	onIQRig(t, func(c *config.Config) { c.Ports[0].Repeater.RemoteLine = missing }, func(t *testing.T, r iqRig) {
		r.inject(modem.RemoteCode(184).Modulate(r.mode, 50*time.Millisecond, iqRate))
		r.pass(200 * time.Millisecond)
		if r.told("remote_line was not pulsed") != 1 {
			t.Errorf("notices %q", r.notices)
		}
	})
}

func TestWeSendARemoteCodeAndDoNotObeyIt(t *testing.T) {
	onIQRig(t, func(c *config.Config) { c.Ports[0].Repeater.Enabled = false }, func(t *testing.T, r iqRig) {
		r.card.with(func() { r.card.loopback = true })
		if err := r.ports.all()[0].SendRemoteCode(7); err == nil {
			t.Error("code 7 was taken")
		}
		r.must(r.ports.all()[0].SendRemoteCode(184))
		r.must(r.ports.all()[0].PlayTone(Tone{Kind: ToneSweep, Length: 100 * time.Millisecond}))
		r.pass(3 * time.Second)
		if len(r.sent()) != 2 || r.told("remote-control code") > 0 {
			t.Fatalf("%d transmissions, notices %q", len(r.sent()), r.notices)
		}
		r.card.with(func() { r.card.coming = r.card.bursts[0].Samples })
		if r.pass(time.Second); r.told("remote-control code 184") != 1 {
			t.Errorf("played back, it gave the notices %q", r.notices)
		}
	})
}
