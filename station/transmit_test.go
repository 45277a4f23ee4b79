package station

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/fakecard"
)

func TestWithoutACallsignTheStationOnlyListens(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Call = ax25.Addr{} }, func(t *testing.T, r *rig) {
		_, cable := r.ports.all()[0].TestCable()
		for _, err := range []error{r.Send(1, r.frame("N0OUR>TEST:hi")), r.ports.all()[0].PlayTone(Tone{}), r.sendMorse(1, "HI", nil), cable} {
			if !errors.Is(err, ErrNoCall) {
				t.Errorf("got %v, want ErrNoCall", err)
			}
		}
		r.arrive("afsk1200", 0.3, "N0FAR>TEST:hi")
		r.pass(2 * time.Second)
		if len(r.card.Bursts()) != 0 || len(r.seen(FromRadio)) != 1 {
			t.Errorf("%d transmissions, heard %q", len(r.card.Bursts()), r.seen(FromRadio))
		}
	})
}

func TestPTTHoldsUntilTheLastSampleHasLeft(t *testing.T) {
	onRig(t, &fakecard.Card{Latency: 300 * time.Millisecond}, nil, func(t *testing.T, r *rig) {
		r.queue(3, 20)
		var keyed time.Duration
		for range 300 {
			if r.pass(10 * time.Millisecond); r.port1().Transmitting {
				keyed += 10 * time.Millisecond
				if len(r.seen(Sent)) > 0 {
					t.Fatal("a frame counts as sent while it is still on the air")
				}
			}
		}
		bursts := r.card.Bursts()
		if len(bursts) != 1 || len(r.aired()) != 3 || !slices.Equal(r.aired(), r.seen(Sent)) {
			t.Fatalf("%d transmissions of %q, reported as %q", len(bursts), r.aired(), r.seen(Sent))
		}
		audio := time.Duration(len(bursts[0].Samples)) * time.Second / fakecard.Rate
		if want := audio + 300*time.Millisecond; keyed < want || keyed > want+50*time.Millisecond {
			t.Errorf("PTT was on for %v, want %v", keyed, want)
		}
	})
}

func TestVOXGetsALeadIn(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].TXDelay = 10 }, func(t *testing.T, r *rig) {
		r.queue(1, 1)
		r.pass(time.Second)
		if got := len(r.card.Bursts()[0].Samples); got < fakecard.Rate*(250+120)/1000 {
			t.Errorf("the transmission has only %d samples", got)
		}
	})
}

func TestTheWatchdogUnkeysAHungOutput(t *testing.T) {
	onRig(t, &fakecard.Card{Hangs: true}, nil, func(t *testing.T, r *rig) {
		r.queue(1, 10)
		if r.pass(59 * time.Second); !r.port1().Transmitting {
			t.Fatal("PTT never came on")
		}
		if r.pass(2 * time.Second); r.port1().Transmitting || r.told("watchdog") == 0 || len(r.seen(Sent)) != 0 {
			t.Errorf("PTT %v, notices %q", r.port1().Transmitting, r.notices)
		}
	})
}

func TestALongQueueIsSplitAndLosesNothing(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].Watchdog, c.Ports[0].MaxWait = 8, 10 }, func(t *testing.T, r *rig) {
		r.queue(40, 100)
		r.pass(time.Minute)
		for _, b := range r.card.Bursts() {
			if length := b.End.Sub(b.Start); length >= 8*time.Second {
				t.Errorf("a transmission took %v", length)
			}
		}
		if aired := r.aired(); len(aired) != 40 || !slices.IsSorted(aired) || len(r.notices) != 0 {
			t.Errorf("%d frames went out; notices %q", len(aired), r.notices)
		}
	})
}

func TestAFrameThatCannotFitIsRefusedBeforeKeying(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].Mode = "afsk300" }, func(t *testing.T, r *rig) {
		err := r.Send(1, r.frame("N0OUR>TEST:"+strings.Repeat("x", 4000)))
		if r.pass(time.Second); err == nil || !strings.Contains(err.Error(), "watchdog_s") || r.port1().Transmitting {
			t.Errorf("got %v", err)
		}
	})
}

func TestAFullQueueRefusesOrWaits(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.queue(256, 1)
		raw, _ := r.frame("N0OUR>TEST:late").Encode()
		if err := (airAccess{r.Station}).Send(air.Outgoing{Port: 1, Raw: raw}); !errors.Is(err, air.ErrQueueFull) {
			t.Errorf("got %v, want ErrQueueFull", err)
		}
		r.must(airAccess{r.Station}.SendWait(t.Context(), air.Outgoing{Port: 1, Raw: raw}))
		if r.pass(time.Minute); len(r.seen(Sent)) != 257 {
			t.Errorf("%d frames were sent", len(r.seen(Sent)))
		}
	})
}

func TestStopDropsPTTAndTheQueue(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.queue(5, 200)
		r.pass(time.Second)
		r.queue(5, 200)
		r.StopTransmitting()
		if r.pass(0); r.port1().Transmitting || r.port1().Queued != 0 || r.port1().DroppedFrames != 10 {
			t.Fatalf("after the stop: %+v", r.port1())
		}
		if err := r.Send(1, r.frame("N0OUR>TEST:backlog")); err == nil {
			t.Error("a client's backlog could key the radio again at once")
		}
		r.pass(3 * time.Second)
		r.queue(1, 5)
		if r.pass(2 * time.Second); len(r.card.Bursts()) != 2 || len(r.seen(Sent)) != 1 {
			t.Errorf("%d transmissions, sent %q", len(r.card.Bursts()), r.seen(Sent))
		}
	})
}

func TestTransmitSwitchesOffAndOnWhileReceiveGoesOn(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.must(r.ports.all()[0].PlayTone(Tone{Kind: ToneSweep}))
		r.pass(time.Second)
		r.ForbidTransmit(true)
		r.arrive("afsk1200", 0.3, "N0FAR>TEST:hi")
		r.pass(10 * time.Second)
		if err := r.Send(1, r.frame("N0OUR>TEST:no")); !errors.Is(err, ErrForbidden) || r.port1().Transmitting || len(r.seen(FromRadio)) != 1 {
			t.Fatalf("got %v, %+v", err, r.port1())
		}
		r.ForbidTransmit(false)
		r.queue(1, 5)
		if r.pass(2 * time.Second); len(r.seen(Sent)) != 1 {
			t.Error("nothing was sent afterwards")
		}
	})
}

func TestCloseAndAPanicBothDropPTT(t *testing.T) {
	for _, panics := range []bool{false, true} {
		onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
			r.queue(5, 200)
			r.pass(time.Second)
			if panics {
				r.group.Go(func() { panic("a bug") })
				<-r.Done()
			}
			before := time.Now()
			err := r.Close()
			if r.port1().Transmitting || r.card.Open() != 0 || r.card.Bursts()[0].End.After(before) {
				t.Errorf("PTT %v, %d devices open", r.port1().Transmitting, r.card.Open())
			}
			if panics != (err != nil && strings.Contains(err.Error(), "a bug")) {
				t.Errorf("Close returned %v", err)
			}
		})
	}
}

func TestWeWaitForTheChannelUnlessFullDuplex(t *testing.T) {
	for _, duplex := range []bool{false, true} {
		onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].FullDuplex = duplex }, func(t *testing.T, r *rig) {
			r.arrive("afsk1200", 0.3, "N0FAR>TEST:"+strings.Repeat("long ", 60))
			r.pass(200 * time.Millisecond)
			r.queue(1, 5)
			if r.pass(2 * time.Second); (len(r.seen(Sent)) == 1) != duplex {
				t.Errorf("with full duplex %v, sent %q over the other station", duplex, r.seen(Sent))
			}
			if r.pass(2 * time.Second); len(r.seen(Sent)) != 1 {
				t.Error("the frame never went out")
			}
		})
	}
}

func TestTheDutyCycleIsKept(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].DutyCycle, c.Ports[0].Input = 2, "" }, func(t *testing.T, r *rig) {
		r.queue(20, 200)
		r.pass(5 * time.Minute)
		var keyed time.Duration
		for _, b := range r.card.Bursts() {
			keyed += b.End.Sub(b.Start)
		}
		if keyed < 9*time.Second || keyed > 12*time.Second || r.told("duty cycle limit") != 1 || r.told("not sent") != 1 {
			t.Errorf("keyed for %v of the 12 s allowed; notices %q", keyed, r.notices)
		}
		r.pass(6 * time.Minute)
		r.queue(1, 200)
		if r.pass(3 * time.Second); r.port1().Queued != 0 {
			t.Error("the allowance did not come back")
		}
	})
}

func TestUrgentFramesGoFirstAndWithdrawnOnesNever(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		withdrawn := make(chan struct{})
		results := map[string]error{}
		for _, text := range []string{"plain", "withdrawn", "urgent"} {
			o := air.Outgoing{Port: 1, Urgent: text == "urgent", Done: func(err error) { results[text] = err }}
			if o.Raw, _ = r.frame("N0OUR>TEST:" + text).Encode(); text == "withdrawn" {
				o.Withdrawn = withdrawn
			}
			r.must(airAccess{r.Station}.Send(o))
		}
		close(withdrawn)
		r.pass(2 * time.Second)
		if want := []string{"N0OUR>TEST:urgent", "N0OUR>TEST:plain"}; !slices.Equal(r.aired(), want) {
			t.Errorf("aired %q, want %q", r.aired(), want)
		}
		if len(results) != 3 || results["plain"] != nil || !errors.Is(results["withdrawn"], air.ErrWithdrawn) {
			t.Errorf("the senders were told %v", results)
		}
	})
}

func TestARefusalNamesItsOneCause(t *testing.T) {
	for want, change := range map[string]func(*config.Config){
		"only listens: give it an output": func(c *config.Config) { c.Ports[0].Output = "" },
		"no callsign":                     func(c *config.Config) { c.Call = ax25.Addr{} },
		"carries characters":              func(c *config.Config) { c.Ports[0].Mode = "bell202" },
	} {
		onRig(t, &fakecard.Card{}, change, func(t *testing.T, r *rig) {
			_, call := r.Open(Call{Port: 1, To: ax25.Addr{Call: "N0BBS"}})
			_, message := r.aprs.SendMessage("N0BBS", "hi")
			for _, err := range []error{call, message, r.Send(1, r.frame("N0OUR>CQ:hi"))} {
				if err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("got %v, want %q", err, want)
				}
			}
		})
	}
}

func TestAFrameNeedsACallsignAsItsSource(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		for _, source := range []ax25.Addr{{}, {Call: "n0a-7"}} {
			if err := r.Send(1, ax25.NewUI(source, ax25.Addr{Call: "CQ"}, nil, nil)); err == nil || !strings.Contains(err.Error(), "not a callsign") {
				t.Errorf("from %q: %v", source, err)
			}
		}
	})
}

func TestAClosedStationTakesNoMessage(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.must(r.Close())
		if _, err := r.aprs.SendMessage("N0BBS", "hi"); !errors.Is(err, errStopping) {
			t.Errorf("got %v", err)
		}
	})
}
