package audio

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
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

func TestAWaveformThatComesTooSlowlyIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, _ := newFake(t, newCard("USB", 1))
		out, err := s.OpenOutput(Spec{Name: "usb", Rate: 16_000}) // twice the rate at which it comes
		must(t, err)
		wantError(t, out.Play(t.Context(), &live{level{value: 1, len: 160_000}}), "fell behind")
	})
}
