package ptt

import (
	"context"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var errBroken = errors.New("broken")

// radio is a driver whose faults a test can switch.
type radio struct {
	mu sync.Mutex
	radioState
}

type radioState struct{ keyed, unplugged, refusesKey, refusesUnkey, panics bool }

func (r *radio) change(f func(*radioState)) radioState {
	r.mu.Lock()
	defer r.mu.Unlock()
	f(&r.radioState)
	return r.radioState
}

func (r *radio) state() radioState { return r.change(func(*radioState) {}) }

func (r *radio) set(keyed bool) (err error) {
	r.change(func(s *radioState) {
		if s.unplugged || !keyed && s.refusesUnkey {
			err = errBroken
			return
		}
		if s.keyed = keyed; keyed && s.refusesKey { // the worst kind: it says no, and keys
			err = errBroken
		}
	})
	return err
}

func (r *radio) check() error {
	switch s := r.state(); {
	case s.panics:
		panic("in the driver")
	case s.unplugged:
		return errBroken
	}
	return nil
}

func (r *radio) handle() (*os.File, error) { return nil, nil }
func (r *radio) close()                    {}

type noticeLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *noticeLog) notify(severity air.Severity, text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text.WriteString([]string{"info ", "warning ", "alarm "}[severity] + text + "\n")
}

func (l *noticeLog) want(t *testing.T, phrase string, times int) {
	t.Helper()
	l.mu.Lock()
	defer l.mu.Unlock()
	if strings.Count(l.text.String(), phrase) != times {
		t.Errorf("want %q %d times in:\n%s", phrase, times, &l.text)
	}
}

type bench struct {
	*Guard
	radio   *radio
	group   *task.Group
	notices noticeLog
}

// onBench runs a test in simulated time, and checks that the radio ends up unkeyed.
func onBench(t *testing.T, start radioState, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{radio: &radio{radioState: start}, group: task.NewGroup(t.Context())}
		b.Guard = open(b.group, config.PTT{Method: config.GPIO}, Options{Limit: time.Minute, Notify: b.notices.notify}, method{
			open: func() (driver, error) { return b.radio, nil }, names: nameless,
		})
		synctest.Wait()
		test(t, b)
		b.group.Stop()
		_ = b.group.Wait()
		if b.radio.state().keyed {
			t.Error("the radio was left keyed")
		}
	})
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestStartUnkeysWhatAKilledRunLeftOn(t *testing.T) {
	onBench(t, radioState{keyed: true}, func(t *testing.T, b *bench) {
		if b.radio.state().keyed || b.Keyed() || b.Err() != nil {
			t.Errorf("keyed %v, error %v", b.radio.state().keyed, b.Err())
		}
		b.notices.want(t, "\n", 0)
	})
}

func TestEveryWayOutUnkeysFirst(t *testing.T) {
	for name, c := range map[string]struct {
		end   func(*bench, context.CancelCauseFunc)
		cause string
	}{
		"Unkey":           {func(b *bench, _ context.CancelCauseFunc) { b.Unkey() }, errUnkeyed.Error()},
		"the operator":    {func(_ *bench, stop context.CancelCauseFunc) { stop(air.ErrStopped) }, air.ErrStopped.Error()},
		"Close":           {func(b *bench, _ context.CancelCauseFunc) { b.Close() }, errClosed.Error()},
		"a signal":        {func(b *bench, _ context.CancelCauseFunc) { b.group.Stop() }, errClosed.Error()},
		"a panic":         {func(b *bench, _ context.CancelCauseFunc) { b.group.Go(func() { panic("elsewhere") }) }, "elsewhere"},
		"the guard's own": {func(b *bench, _ context.CancelCauseFunc) { b.radio.change(func(s *radioState) { s.panics = true }) }, errClosed.Error()},
		"stalled audio":   {func(*bench, context.CancelCauseFunc) {}, "watchdog"},
	} {
		t.Run(name, func(t *testing.T) {
			onBench(t, radioState{}, func(t *testing.T, b *bench) {
				ctx, stop := context.WithCancelCause(t.Context())
				defer stop(nil)
				keyed := must(b.Key(ctx))
				if !b.radio.state().keyed || !b.Keyed() {
					t.Fatal("not keyed")
				}
				c.end(b, stop)
				<-keyed.Done()
				if cause := context.Cause(keyed); b.radio.state().keyed || b.Keyed() || !strings.Contains(cause.Error(), c.cause) {
					t.Errorf("keyed %v, cause %v", b.radio.state().keyed, cause)
				}
			})
		})
	}
}

func TestWatchdogTimesEachTransmission(t *testing.T) {
	onBench(t, radioState{}, func(t *testing.T, b *bench) {
		must(b.Key(t.Context()))
		pass(59 * time.Second)
		b.Unkey()
		keyed, start := must(b.Key(t.Context())), time.Now()
		pass(30 * time.Second)
		if _, err := b.Key(t.Context()); !errors.Is(err, errKeyed) {
			t.Errorf("keying twice gave %v", err)
		}
		<-keyed.Done()
		if took := time.Since(start); took != time.Minute || !errors.Is(context.Cause(keyed), errWatchdog) {
			t.Errorf("ended after %v: %v", took, context.Cause(keyed))
		}
		synctest.Wait()
		b.notices.want(t, "alarm", 1)
		must(b.Key(t.Context()))
	})
}

func TestVOXHasTheWatchdogToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		guard := Open(task.NewGroup(t.Context()), config.PTT{}, Options{Guardian: true})
		keyed := must(guard.Key(t.Context()))
		if <-keyed.Done(); !errors.Is(context.Cause(keyed), errWatchdog) {
			t.Error(context.Cause(keyed))
		}
		if err := guard.SetRig(t.Context(), Rig{Hz: 144.8e6}); !errors.Is(err, errNoTuning) {
			t.Errorf("tuning gave %v", err)
		}
		guard.Close()
		guard.Unkey()
		if _, err := guard.Key(t.Context()); !errors.Is(err, errClosed) {
			t.Errorf("keying after Close gave %v", err)
		}
	})
}

func TestAMissingDeviceIsReportedOnceEachTime(t *testing.T) {
	onBench(t, radioState{unplugged: true}, func(t *testing.T, b *bench) {
		for outage := 1; outage <= 2; outage++ {
			b.radio.change(func(s *radioState) { s.unplugged = true })
			pass(time.Hour)
			if _, err := b.Key(t.Context()); !errors.Is(err, errBroken) || b.Err() == nil || b.Keyed() {
				t.Errorf("keying a missing device gave %v", err)
			}
			b.radio.change(func(s *radioState) { s.unplugged = false })
			if pass(5 * time.Second); b.Err() != nil {
				t.Errorf("5 s after its return: %v", b.Err())
			}
			b.notices.want(t, "alarm", outage)
			b.notices.want(t, "working again", outage)
		}
	})
}

func TestADeviceLostWhileKeyedIsUnkeyedOnItsReturn(t *testing.T) {
	onBench(t, radioState{}, func(t *testing.T, b *bench) {
		keyed := must(b.Key(t.Context()))
		b.radio.change(func(s *radioState) { s.unplugged = true })
		if pass(time.Second); !errors.Is(context.Cause(keyed), errBroken) {
			t.Errorf("the transmission goes on: %v", context.Cause(keyed))
		}
		b.radio.change(func(s *radioState) { s.unplugged = false })
		if pass(time.Second); b.radio.state().keyed || b.Keyed() || b.Err() != nil {
			t.Errorf("keyed %v, error %v", b.radio.state().keyed, b.Err())
		}
	})
}

func TestARefusedKeyIsUndoneAndReportedOnce(t *testing.T) {
	onBench(t, radioState{refusesKey: true}, func(t *testing.T, b *bench) {
		for range 10 {
			if _, err := b.Key(t.Context()); !errors.Is(err, errBroken) || b.radio.state().keyed || b.Keyed() {
				t.Fatalf("error %v, keyed %v", err, b.radio.state().keyed)
			}
			pass(10 * time.Second)
		}
		b.notices.want(t, "\n", 1)
		b.radio.change(func(s *radioState) { s.refusesKey = false })
		must(b.Key(t.Context()))
		b.notices.want(t, "working again", 1)
	})
}

func TestAFailedUnkeyIsAnAlarmAndIsRetried(t *testing.T) {
	onBench(t, radioState{}, func(t *testing.T, b *bench) {
		must(b.Key(t.Context()))
		b.radio.change(func(s *radioState) { s.refusesUnkey = true })
		b.Unkey()
		pass(time.Hour)
		if _, err := b.Key(t.Context()); !b.Keyed() || err == nil || !strings.Contains(b.Err().Error(), "MAY STILL BE KEYED") {
			t.Errorf("keyed %v, error %v", b.Keyed(), b.Err())
		}
		b.notices.want(t, "alarm", 1)
		b.radio.change(func(s *radioState) { s.refusesUnkey = false })
		if pass(keyedCheck); b.radio.state().keyed || b.Keyed() {
			t.Error("still keyed")
		}
		b.notices.want(t, "now unkeyed", 1)

		b.radio.change(func(s *radioState) { s.keyed = true }) // an old command, obeyed late
		if pass(idleCheck); b.radio.state().keyed {
			t.Error("a late command left the radio keyed")
		}
	})
}

func TestCloseRetriesAFailedUnkey(t *testing.T) {
	onBench(t, radioState{}, func(t *testing.T, b *bench) {
		must(b.Key(t.Context()))
		b.radio.change(func(s *radioState) { s.refusesUnkey = true })
		time.AfterFunc(keyedCheck+1, func() { b.radio.change(func(s *radioState) { s.refusesUnkey = false }) })
		b.Close()
	})
}

func TestCloseGivesUpOnAFailedUnkeyAndSaysSo(t *testing.T) {
	onBench(t, radioState{}, func(t *testing.T, b *bench) {
		must(b.Key(t.Context()))
		b.radio.change(func(s *radioState) { s.refusesUnkey = true })
		start := time.Now()
		if b.Close(); time.Since(start) > time.Second || !b.Keyed() || !errors.Is(b.Err(), ErrStuck) {
			t.Errorf("after %v: keyed %v, error %v", time.Since(start), b.Keyed(), b.Err())
		}
		b.notices.want(t, "stopping while THE TRANSMITTER MAY STILL BE KEYED", 1)
		b.radio.change(func(s *radioState) { s.keyed = false }) // the operator switches it off
	})
}
