package audio

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"markspace/modem"
)

// live is a waveform that comes no faster than real time, as a repeater's does.
type live struct{ level }

func (l *live) Read(out []float32) int {
	<-time.After(durationOf(int64(len(out)), 8000))
	return l.level.Read(out)
}

func TestALiveWaveformPlaysAsItComesAndCanBeStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		card := newCard("USB", 1)
		s, d := newFake(t, card)
		out, err := s.OpenOutput(Spec{Name: "usb", Rate: 8000})
		must(t, err)
		<-time.After(time.Second)

		start := time.Now()
		must(t, out.Play(t.Context(), &live{level{value: 1, len: 16_001}}))
		d.with(func() {
			if late := card.lastSound.Sub(start) - 2*time.Second; late > 250*time.Millisecond || card.sums[0] != 16_001 {
				t.Errorf("%g samples played, %v late", card.sums[0], late)
			}
		})

		start = time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), 510*time.Millisecond)
		defer cancel()
		if err := out.Play(ctx, &live{level{value: 1, len: 80_000}}); err == nil || time.Since(start) > 550*time.Millisecond {
			t.Errorf("Play ended after %v with %v", time.Since(start), err)
		}
	})
}

func TestOnlyAGapWithinFramesSpoilsThem(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		at, pause              time.Duration // into a waveform of 2 s
		makesUp, tone, spoiled bool
	}{
		{at: 1000 * ms, pause: 80 * ms},
		{at: 1000 * ms, pause: 140 * ms, spoiled: true},
		{at: 1000 * ms, pause: 600 * ms, spoiled: true},
		{at: 1000 * ms, pause: 600 * ms, makesUp: true, spoiled: true},
		{at: 1960 * ms, pause: 140 * ms, spoiled: true},
		{at: 2020 * ms, pause: 600 * ms},
		{at: 2020 * ms, pause: 600 * ms, makesUp: true},
		{at: 1000 * ms, pause: 250 * ms, tone: true},
	} {
		synctest.Test(t, func(t *testing.T) {
			card := newCard("USB", 1)
			card.makesUp = c.makesUp
			s, d := newFake(t, card)
			out, err := s.OpenOutput(Spec{Name: "usb", Rate: 8000})
			must(t, err)
			<-time.After(time.Minute + ms)
			time.AfterFunc(c.at, func() { d.with(func() { card.stalled = true }) })
			time.AfterFunc(c.at+c.pause, func() { d.with(func() { card.stalled = false }) })
			var w modem.Waveform = &level{value: 1, len: 16_000}
			if !c.tone {
				w = Fragile{w}
			}
			err = out.Play(t.Context(), w)
			if gap, spoiled := errors.AsType[*Underrun](err); spoiled != c.spoiled || spoiled && gap.Whole != c.at {
				t.Errorf("%+v: %#v", c, err)
			}

			must(t, out.Play(t.Context(), Fragile{&level{value: 1, len: 8000}}))
			d.with(func() {
				if tail := time.Since(card.lastSound); tail > 110*ms {
					t.Errorf("%+v: the next tail is %v", c, tail)
				}
			})
		})
	}
}

func TestAWaveformThatComesTooSlowlyIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, _ := newFake(t, newCard("USB", 1))
		out, err := s.OpenOutput(Spec{Name: "usb", Rate: 16_000}) // twice the rate at which it comes
		must(t, err)
		wantError(t, out.Play(t.Context(), &live{level{value: 1, len: 160_000}}), "fell behind")
	})
}
