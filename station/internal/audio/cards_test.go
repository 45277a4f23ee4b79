package audio

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func inBubble(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("want an error with %q, got %v", part, err)
		}
	}
}

func TestPlayEndsJustAfterTheLastSampleLeaves(t *testing.T) {
	for _, latency := range []time.Duration{40 * time.Millisecond, 300 * time.Millisecond} {
		for _, speed := range []float64{0.99, 1, 1.01} {
			synctest.Test(t, func(t *testing.T) {
				card := newCard("USB", 1)
				card.latency, card.speed = latency, speed
				s, d := newFake(t, card)
				out, err := s.OpenOutput(Spec{Name: "usb", Rate: 8000})
				must(t, err)
				<-time.After(time.Minute) // for the card's clock to drift
				must(t, out.Play(t.Context(), &level{value: 1, len: 20_001}))
				// A card that holds less than was asked of it is still given the whole buffer's time.
				limit := max(110*time.Millisecond, playbackBuffer-latency+70*time.Millisecond)
				d.with(func() {
					if after := time.Since(card.lastSound); after < 0 || after > limit || card.sums[0] != 20_001 {
						t.Errorf("latency %v, speed %g: Play ended %v after %g samples", latency, speed, after, card.sums[0])
					}
				})
			})
		}
	}
}

func TestTwoPortsShareAStereoCard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		card := newCard("USB Audio", 2)
		s, d := newFake(t, card)
		done := make(chan error)
		var closers []func()
		for channel, name := range []string{1: "USB", 2: "audio"}[1:] {
			in, err := s.OpenInput(Spec{Name: name, Channel: channel + 1})
			must(t, err)
			out, err := s.OpenOutput(Spec{Name: name, Channel: channel + 1})
			must(t, err)
			buf := make([]float32, 100)
			if n, err := in.Read(t.Context(), buf); n != 100 || err != nil || buf[99] != float32(channel+1) || in.Rate() != 44_100 {
				t.Errorf("channel %d: %d samples of %g at %d Hz, %v", channel+1, n, buf[99], in.Rate(), err)
			}
			go func() { done <- out.Play(t.Context(), &level{value: float32(channel + 1), len: 50_000}) }()
			closers = append(closers, in.Close, out.Close)
		}
		must(t, errors.Join(<-done, <-done))
		if d.opened() != 2 || card.sums != [2]float64{50_000, 100_000} {
			t.Errorf("%d devices played %v", d.opened(), card.sums)
		}
		for i, want := range []int{2, 2, 1, 0} {
			if closers[i](); d.opened() != want {
				t.Errorf("after closing %d: %d devices", i+1, d.opened())
			}
		}
	})
}

func TestChannels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stereo, fast := newCard("stereo", 2), newCard("mono", 1)
		fast.rate = 192_000
		s, _ := newFake(t, stereo, fast)
		out, err := s.OpenOutput(Spec{Name: "stereo"})
		must(t, err)
		if must(t, out.Play(t.Context(), &level{value: 1, len: 10})); stereo.sums != [2]float64{10, 10} {
			t.Errorf("channel 0 played %v", stereo.sums)
		}
		in, err := s.OpenInput(Spec{Name: "stereo", Pairs: true})
		must(t, err)
		buf := make([]float32, 5)
		if n, _ := in.Read(t.Context(), buf); !slices.Equal(buf[:n], []float32{1, 2, 1, 2}) {
			t.Errorf("pairs: %v", buf[:n])
		}
		if in, err = s.OpenInput(Spec{Name: "mono"}); err != nil || in.Rate() != usualRate {
			t.Errorf("a 192 kHz card: %v", err)
		}
		for want, spec := range map[string]Spec{
			"no channel 2": {Name: "mono", Channel: 2}, "stereo card": {Name: "mono", Pairs: true},
			"same rate": {Name: "stereo", Rate: 96_000}, "from 8000": {Name: "mono", Rate: 7999},
			"to 384000": {Name: "mono", Rate: 384_001},
		} {
			_, err := s.OpenInput(spec)
			wantError(t, err, want)
		}
	})
}

func TestFaults(t *testing.T) {
	inBubble(t, "a stall is noticed within a second, and the card is found again", func(t *testing.T) {
		card := newCard("USB", 1)
		s, d := newFake(t, card)
		for range 3 {
			in, err := s.OpenInput(Spec{Name: "USB"})
			must(t, err)
			out, err := s.OpenOutput(Spec{Name: "USB"})
			must(t, err)
			stall := time.Now().Add(time.Second)
			time.AfterFunc(time.Second, func() { d.with(func() { card.stalled = true }) })
			wantError(t, out.Play(t.Context(), &level{value: 1, len: 1e6}), "has stopped")
			for err == nil {
				_, err = in.Read(t.Context(), make([]float32, 4096))
			}
			if wantError(t, err, `"USB" has stopped`); time.Since(stall) > time.Second || out.Err() == nil {
				t.Errorf("noticed after %v; Err is %v", time.Since(stall), out.Err())
			}
			d.with(func() { card.stalled = false })
			in.Close() // the output stays open, as another port's might
		}
		if d.opened() != 1 {
			t.Errorf("%d devices are open", d.opened())
		}
	})
	inBubble(t, "an idle output knows", func(t *testing.T) {
		card := newCard("USB", 1)
		s, d := newFake(t, card)
		out, err := s.OpenOutput(Spec{Name: "USB"})
		must(t, err)
		must(t, out.Err())
		d.with(func() { card.stalled = true })
		<-time.After(time.Second)
		wantError(t, out.Err(), "has stopped")
	})
	inBubble(t, "cancelling silences at once", func(t *testing.T) {
		card := newCard("USB", 1)
		s, _ := newFake(t, card)
		out, err := s.OpenOutput(Spec{Name: "USB"})
		must(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), 510*time.Millisecond)
		defer cancel()
		err = out.Play(ctx, &level{value: 1, len: 1e6})
		ended := time.Now()
		<-time.After(time.Second)
		if must(t, out.Err()); !errors.Is(err, context.DeadlineExceeded) || card.lastSound.Sub(ended) > card.latency {
			t.Errorf("%v, and sound for %v more", err, card.lastSound.Sub(ended))
		}
	})
	inBubble(t, "a slow reader loses samples and is told", func(t *testing.T) {
		s, _ := newFake(t, newCard("USB", 1))
		in, err := s.OpenInput(Spec{Name: "USB"})
		must(t, err)
		if <-time.After(captureQueue + time.Second + period/2); in.Dropped() != 44_100 {
			t.Errorf("dropped %d", in.Dropped())
		}
	})
	inBubble(t, "a hung driver holds up nobody, and does not pile up", func(t *testing.T) {
		s, d := newFake(t, newCard("USB", 1))
		d.hang = make(chan struct{})
		defer close(d.hang)
		for range 20 {
			if in, err := s.OpenInput(Spec{Name: "USB"}); err == nil {
				start := time.Now()
				if in.Close(); time.Since(start) > closeTimeout {
					t.Errorf("Close took %v", time.Since(start))
				}
			}
		}
		if d.opened() != maxClosing {
			t.Errorf("%d devices are stuck", d.opened())
		}
	})
	inBubble(t, "a device with no clock is refused", func(t *testing.T) {
		card := newCard("null", 1)
		card.speed = 1000
		s, _ := newFake(t, card)
		_, err := s.OpenInput(Spec{Name: "null", Rate: 8000})
		wantError(t, err, "null device")
	})
	inBubble(t, "a lost card is not replaced by one with a like name", func(t *testing.T) {
		s, d := newFake(t, newCard("USB Audio", 1), newCard("USB Audio Headset", 1))
		in, err := s.OpenInput(Spec{Name: "USB Audio"})
		must(t, err)
		in.Close()
		d.with(func() { d.cards = d.cards[1:] })
		_, err = s.OpenInput(Spec{Name: "USB Audio"})
		wantError(t, err, "is gone", `"USB Audio Headset"`)
		back := newCard("USB Audio", 1)
		back.id = "another port"
		d.with(func() { d.cards = append(d.cards, back) })
		if in, err = s.OpenInput(Spec{Name: "USB Audio"}); err != nil || in.Name() != "USB Audio" {
			t.Errorf("after its return: %v", err)
		}
	})
}

func TestChoose(t *testing.T) {
	all := []endpoint{
		{id: "a", description: "Built-in Audio 1", isDefault: true}, {id: "b", description: "Built-in"},
		{id: "usb-1", description: "CM108"}, {id: "usb-2", description: "CM108"},
	}
	markTwins(all)
	for name, want := range map[string]string{"built-in": "b", " audio ": "a", "default": "a", "CM108 (usb-2)": "usb-2", "B-1": "usb-1"} {
		if got, err := choose(capture, name, all); got.id != want {
			t.Errorf("%q: got %q, %v", name, got.id, err)
		}
	}
	for name, want := range map[string]string{"CM108": "fits 2", "1": "by name", "": "is named", "AIOC": "plug it in"} {
		_, err := choose(capture, name, all)
		wantError(t, err, want, `"CM108 (usb-1)"`)
	}
	_, err := findAgain(capture, all[2], all[3:])
	wantError(t, err, "is gone")
}

func TestPartOfANameMeansTheInputBeforeTheMonitor(t *testing.T) {
	all := []endpoint{
		{id: "alsa_output.usb.monitor", description: "Monitor of USB Audio"}, {id: "alsa_input.usb", description: "USB Audio Mono"},
		{id: "cable.monitor", description: "Moniteur de cable"},
	}
	for name, want := range map[string]string{"USB": "alsa_input.usb", "monitor of usb": "alsa_output.usb.monitor", "cable": "cable.monitor"} {
		if got, err := choose(capture, name, all); got.id != want {
			t.Errorf("%q: got %q, %v", name, got.id, err)
		}
	}
	_, err := choose(capture, "USB", all[:1])
	wantError(t, err, "plug it in")
}

func TestALSANames(t *testing.T) {
	var all []endpoint
	for _, id := range strings.Fields("null default pulse hw:CARD=A,DEV=0 plughw:CARD=A,DEV=0 sysdefault:CARD=A dmix:CARD=A,DEV=0 sysdefault:CARD=B radio") {
		all = append(all, endpoint{id: id, description: "USB (a plugin)"})
	}
	if got, want := quoteNames(listed(tidyALSA(all))), `"USB (plughw:CARD=A,DEV=0)", "USB (plughw:CARD=B,DEV=0)", "USB (radio)"`; got != want {
		t.Errorf("got %s", got)
	}
	for name, want := range map[string]string{"default": "default", "pulse": "pulse", "puls": "", "null": ""} {
		if got, err := choose(capture, name, tidyALSA(all)); got.id != want {
			t.Errorf("%q: got %q, %v", name, got.id, err)
		}
	}
	for name, allowed := range map[string]bool{"plughw:CARD=Device,DEV=0": true, "hw:Device,0": true, "plug:radio": true, "plughw:1,0": false, "hw:CARD=1": false} {
		if _, err := typedALSA(name); (err == nil) != allowed {
			t.Errorf("%s: %v", name, err)
		}
	}
}
