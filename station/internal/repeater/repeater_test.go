package repeater

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"markspace/modem"
)

const (
	rate    = 200_000
	bitRate = 55_930.4
)

func randomBits(seed uint64, n int) []byte {
	r, bits := rand.New(rand.NewPCG(seed, 1)), make([]byte, n)
	for i := range bits {
		bits[i] = byte(r.IntN(2))
	}
	return bits
}

func drain(b *Burst) (bits []byte) {
	for bit, ok := b.Next(); ok; bit, ok = b.Next() {
		bits = append(bits, bit)
	}
	return bits
}

// collecting returns a repeater, and the list of what it offers.
func collecting() (*Repeater, *[]*Burst) {
	var bursts []*Burst
	return New(bitRate, func(b *Burst) error { bursts = append(bursts, b); return nil }), &bursts
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The repeater's input and output move in step, 5 ms at a time, as on one sound card. If the FIFO
// ran dry, Next would give up and bits would be missing.
func TestBitsPassUnchangedWhenTheClocksDiffer(t *testing.T) {
	mode := must(modem.Lookup("msk56k"))
	for _, test := range []struct {
		bits  int
		clock float64
	}{{40_000, 1e-4}, {40_000, -1e-4}, {110_000, 1e-3}, {110_000, -1e-3}} {
		sent := randomBits(1, 280+test.bits) // the first 5 ms are TXDELAY
		source := newBurst()
		source.put(sent, true)
		sender := must(mode.ModulateLine(source.Next, Watchdog, int(math.Round(rate/(1+test.clock)))))

		var output modem.Waveform
		repeater := New(bitRate, func(b *Burst) (err error) {
			output, err = mode.ModulateLine(b.Next, Watchdog, rate)
			return err
		})
		near, far := must(mode.NewReceiver(rate, modem.Options{})), must(mode.NewReceiver(rate, modem.Options{}))
		near.TapLine(func(bit byte, carrier bool) {
			if err := repeater.Hear(time.Time{}, []byte{bit}, !carrier); err != nil {
				t.Fatal(err)
			}
		})
		var got []byte
		far.TapLine(func(bit byte, _ bool) { got = append(got, bit) })
		block := make([]float32, 2*rate/200)
		for range len(sent)/280 + 40 {
			clear(block[sender.Read(block):])
			if near.Process(block); output != nil {
				clear(block[output.Read(block):])
				far.Process(block)
			}
		}
		if !bytes.Contains(got, sent[280:]) {
			t.Errorf("%d bits did not pass at a clock difference of %v: %d came out", test.bits, test.clock, len(got))
		}
	}
}

func TestTheWatchdogHoldsUntilTheCarrierDrops(t *testing.T) {
	r, bursts := collecting()
	var errs []error
	now, stuck := time.Now(), randomBits(2, 300_000)
	for piece := range slices.Chunk(stuck, 1000) {
		if err := r.Hear(now, piece, false); err != nil {
			errs = append(errs, err)
		}
	}
	if len(errs) != 1 || !errors.Is(errs[0], errWatchdog) || len(*bursts) != 1 || !bytes.Equal(drain((*bursts)[0]), stuck[:111_860]) {
		t.Fatalf("%d bursts, with errors %v", len(*bursts), errs)
	}
	next := randomBits(3, 900)
	if err := errors.Join(r.Hear(now, nil, true), r.Hear(now, next, true)); err != nil || !bytes.Equal(drain((*bursts)[1]), next) {
		t.Errorf("the next burst was not repeated: %v", err)
	}
}

func TestStopEndsTheBurstAndIgnoresItsRest(t *testing.T) {
	r, bursts := collecting()
	now := time.Now()
	err := r.Hear(now, randomBits(4, 10_000), false)
	(*bursts)[0].Next()
	r.Stop()
	err = errors.Join(err, r.Hear(now, randomBits(5, 10_000), true))
	if rest := len(drain((*bursts)[0])); err != nil || rest > 256 || len(*bursts) != 1 {
		t.Errorf("%d more bits, %d bursts, error %v", rest, len(*bursts), err)
	}
}

func TestABurstEndsWhenTheInputDies(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, bursts := collecting()
		start := time.Now()
		err := r.Hear(start, randomBits(6, 10_000), false)
		if got := len(drain((*bursts)[0])); err != nil || got != 10_000 || time.Since(start) > time.Second {
			t.Errorf("%d bits after %v, error %v", got, time.Since(start), err)
		}
	})
}

func TestACarrierThatDropsWithNoBitsKeysNothing(t *testing.T) {
	r, bursts := collecting()
	if err := r.Hear(time.Now(), nil, true); err != nil || len(*bursts) != 0 {
		t.Errorf("%d bursts, error %v", len(*bursts), err)
	}
}

func TestBurstsDoNotPileUp(t *testing.T) {
	r, bursts := collecting()
	now := time.Now()
	for i := range 100 {
		if err := r.Hear(now, randomBits(uint64(i), 900), true); errors.Is(err, errLate) != (i >= maxWaiting) {
			t.Fatalf("burst %d: %v", i, err)
		}
	}
	if early, late := r.Tick(now.Add(time.Second)), r.Tick(now.Add(3*time.Second)); early != nil || !errors.Is(late, errLate) {
		t.Errorf("got %v, then %v", early, late)
	}
	if len(drain((*bursts)[0])) > 0 || r.Hear(now, randomBits(100, 900), true) != nil {
		t.Error("the late bursts are still there")
	}
}

func TestAnEchoDiesOutAndARetryDoesNot(t *testing.T) {
	for gap, want := range map[time.Duration]int{200 * time.Millisecond: 1 + maxEchoes, 3 * time.Second: 10} {
		r, bursts := collecting()
		now, bits := time.Now(), randomBits(7, 3000)
		for round := 0; round < 10 && r.Hear(now, bits, true) == nil; round++ {
			now, bits = now.Add(gap), slices.Concat(bits[40:], randomBits(uint64(round), 30))
		}
		if len(*bursts) != want {
			t.Errorf("%v apart, %d copies were repeated, want %d", gap, len(*bursts), want)
		}
	}
}

type fakeLine struct{ on, off time.Time }

func (l *fakeLine) Key(ctx context.Context) (context.Context, error) {
	l.on = time.Now()
	return ctx, nil
}
func (l *fakeLine) Unkey() { l.off = time.Now() }

func TestAPulseEndsOnTimeOrWithTheStation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, life := range []time.Duration{time.Minute, 100 * time.Millisecond} {
			ctx, cancel := context.WithTimeout(t.Context(), life)
			var line fakeLine
			err := Pulse(ctx, &line, time.Second)
			cancel()
			if held := line.off.Sub(line.on); held != min(life, time.Second) || (err == nil) != (life > time.Second) {
				t.Errorf("held for %v, with error %v", held, err)
			}
		}
	})
}
