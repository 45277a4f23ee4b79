package port

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
)

// atTheLastMoment queues a frame, and runs f while the transmit loop asks whether it may send it.
// That question gets a yes, and all later ones get the given answer.
func (r *rig) atTheLastMoment(f func(), later error) {
	r.must(r.Send(frame(1)))
	due := time.Now().Add(gatherTime)
	var asked atomic.Bool
	r.permit.Store(new(func() error {
		switch {
		case time.Now().Before(due):
		case asked.Swap(true):
			return later
		default:
			f()
		}
		return nil
	}))
}

func TestPermissionThatEndsAtTheLastMomentKeysNothing(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.atTheLastMoment(func() {}, errors.New("switched off"))
		if r.pass(5 * time.Second); len(r.card.Bursts()) != 0 || r.transmissions != 0 || !r.told("not sent: switched off") {
			t.Errorf("%d transmissions, notices %q", len(r.card.Bursts()), r.notices)
		}
	})
}

func TestASignalThatJumpsTheQueueSwallowsNoFrame(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.atTheLastMoment(func() { r.must(r.Play(mark(time.Second))) }, nil)
		if r.pass(5 * time.Second); len(r.card.Bursts()) != 2 || len(r.sent) != 1 || !slices.Equal(r.aired(), r.sent) {
			t.Errorf("%d transmissions held %q, and %q count as sent", len(r.card.Bursts()), r.aired(), r.sent)
		}
	})
}

// The station identifies after a transmission, so a false report would key the radio.
func TestWhatNeverKeyedIsNoTransmission(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.must(r.Play(Signal{Name: "tone", Length: time.Second, Make: func(modem.Mode, int) (modem.Waveform, error) {
			return nil, errors.New("not in this mode")
		}}))
		if r.pass(5 * time.Second); r.transmissions != 0 || !r.told("not in this mode") {
			t.Errorf("%d transmissions, notices %q", r.transmissions, r.notices)
		}
		r.must(r.Play(mark(10 * time.Second)))
		r.pass(time.Second)
		r.Stop()
		if r.pass(0); r.transmissions != 1 {
			t.Errorf("a tone that was cut off counts as %d transmissions", r.transmissions)
		}
	})
}

func TestAClientWaitsAt128AndTheStationIsRefusedAt256(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.card.Unplug(true)
		r.pass(time.Second)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		n := 0
		for r.SendWait(ctx, frame(n)) == nil {
			n++
		}
		if n != 128 {
			t.Errorf("a client queued %d frames", n)
		}
		for r.Send(frame(n)) == nil {
			n++
		}
		if err := r.Play(mark(time.Second)); n != 256 || !errors.Is(err, air.ErrQueueFull) {
			t.Errorf("after %d frames: %v", n, err)
		}
	})
}

func TestATransmissionStaysShortOfTheWatchdogAndTheDutyCycle(t *testing.T) {
	for _, c := range []struct {
		watchdog config.Seconds
		duty     int
		longest  time.Duration
	}{{60, 100, 58 * time.Second}, {4, 100, 3 * time.Second}, {60, 1, 6 * time.Second}} {
		onRig(t, func(p *config.Port) { p.Input, p.Watchdog, p.DutyCycle = "", c.watchdog, c.duty }, func(t *testing.T, r *rig) {
			if err := r.Play(mark(c.longest + time.Millisecond)); err == nil || !strings.Contains(err.Error(), "raise watchdog_s or duty_cycle_percent") {
				t.Errorf("%+v: got %v", c, err)
			}
			r.must(r.Play(mark(c.longest)))
			if r.pass(c.longest + time.Second); len(r.card.Bursts()) != 1 || len(r.notices) != 0 {
				t.Errorf("%+v: %d transmissions, notices %q", c, len(r.card.Bursts()), r.notices)
			}
		})
	}
}

func TestFramesThatANewModeCannotCarryAreDropped(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.must(r.Send(frame(1)))
		r.setMode("bell202")
		if r.pass(5 * time.Second); len(r.card.Bursts()) != 0 || r.Status().DroppedFrames != 1 || !r.told("carries characters") {
			t.Errorf("%d transmissions, notices %q", len(r.card.Bursts()), r.notices)
		}
	})
}

// faultyWave is a modulator with a bug.
type faultyWave struct{ modem.Waveform }

func (faultyWave) Read([]float32) int { panic("a bug") }

func TestAPanicInTheModulatorDropsPTT(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.failure = "a bug"
		r.must(r.Play(Signal{Length: time.Second, Make: func(modem.Mode, int) (modem.Waveform, error) { return faultyWave{}, nil }}))
		if r.pass(2 * gatherTime); len(r.card.Bursts()) != 1 || r.Status().Transmitting || !errors.Is(r.Send(frame(1)), errClosed) {
			t.Errorf("after %d transmissions: %+v", len(r.card.Bursts()), r.Status())
		}
	})
}

func TestARelayedFrameThatWouldStartTooLateIsDropped(t *testing.T) {
	onRig(t, nil, func(t *testing.T, r *rig) {
		const frames = 20 // of 0.17 s each
		for i := range frames {
			o := frame(i)
			o.Expires = time.Now().Add(time.Second)
			r.must(r.Send(o))
		}
		r.pass(time.Minute)
		if st := r.Status(); len(r.aired()) != st.Sent || st.Sent != 4 || st.DroppedFrames != frames-4 || !r.told("too long ago") {
			t.Errorf("aired %q: %+v", r.aired(), st)
		}
	})
}
