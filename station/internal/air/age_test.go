package air

import (
	"testing"
	"time"
)

// reader drives a Backlog on a clock of its own.
type reader struct {
	Backlog
	now time.Time
}

// read waits while the program runs, is then paused, and gets input of a length.
func (r *reader) read(wait, pause, length time.Duration) time.Duration {
	r.Await(r.now)
	for ; wait > backlogBeat; wait -= backlogBeat {
		r.now = r.now.Add(backlogBeat)
		r.beat(r.now)
	}
	r.now = r.now.Add(wait + pause)
	return r.Took(r.now, length)
}

const block = 20 * time.Millisecond

func TestFramesStoredUpInAPauseAreOld(t *testing.T) {
	for _, beatComesFirst := range []bool{false, true} {
		r := reader{now: time.Unix(1e9, 0)}
		if late := r.read(time.Hour, 0, 0); late != 0 {
			t.Errorf("after a quiet hour: %v", late)
		}
		r.Await(r.now)
		r.now = r.now.Add(50 * time.Second)
		if beatComesFirst {
			r.beat(r.now)
		}
		for i := range 20 {
			if late := r.read(10*time.Millisecond, 0, 0); late < 50*time.Second {
				t.Errorf("stored frame %d: %v", i, late)
			}
		}
		if late := r.read(time.Second, 0, 0); late != 0 {
			t.Errorf("a second later: %v", late)
		}
	}
}

func TestWhatTheNetworkKeptDuringASleepIsOld(t *testing.T) {
	for wait, want := range map[time.Duration]time.Duration{30 * time.Second: 80 * time.Second, 3 * time.Minute: 0} {
		r := reader{now: time.Unix(1e9, 0)}
		r.read(time.Second, 0, 0)
		r.pass(50*time.Second, 0)
		if first, next := r.read(wait, 0, 0), r.read(time.Second, 0, 0); first != want || next != 0 {
			t.Errorf("%v after waking: %v old, and the next %v", wait, first, next)
		}
	}
}

func TestStoredAudioHasItsOwnAge(t *testing.T) {
	r := reader{now: time.Unix(1e9, 0)}
	r.read(0, 50*time.Second, block)
	for want := 50 * time.Second; want > time.Second; want -= block - time.Millisecond {
		if late := r.read(time.Millisecond, 0, block); (late - want).Abs() > 200*time.Millisecond {
			t.Fatalf("%v old, want %v", late, want)
		}
	}
}

func TestAudioIsFreshAgainAfterAPauseThatLostSome(t *testing.T) {
	r := reader{now: time.Unix(1e9, 0)}
	late := r.read(0, time.Hour, block)
	for range 3 * time.Second / block { // decoding takes two thirds of the time
		r.now = r.now.Add(block * 2 / 3)
		late = r.read(block/3, 0, block)
	}
	if late != 0 {
		t.Errorf("still %v old", late)
	}
}

func TestAReaderThatIsTooSlowFallsBehind(t *testing.T) {
	r := reader{now: time.Unix(1e9, 0)}
	var late time.Duration
	for range 10 * time.Second / block {
		r.now = r.now.Add(2 * block)
		late = r.read(0, 0, block)
	}
	if late < 9*time.Second {
		t.Errorf("only %v old", late)
	}
}
