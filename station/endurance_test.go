package station

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/testenv"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/fakecard"
)

// busyFrame is one frame of a channel on which nearly every callsign is new.
func busyFrame(random *rand.Rand, n int) string {
	from := fmt.Sprintf("N%05X-%d", random.IntN(1<<20), random.IntN(16))
	switch n % 500 {
	case 0:
		return fmt.Sprintf("%s>APRS::N0OUR    :message %d{%d", from, n, n%1000)
	case 100, 300:
		return fmt.Sprintf("%s>APRS,WIDE1-1:>repeat this, %d", from, n)
	}
	return fmt.Sprintf("%s>APRS,N0DIG*:!49%02d.50N/072%02d.75W>on the way, %d", from, random.IntN(60), random.IntN(60), n)
}

// TestAWeekOfBusyChannel plays the station a frame every 2 s, while it beacons, digipeats and
// acknowledges. The short form lasts a day, and hands the frames over just behind the receiver.
func TestAWeekOfBusyChannel(t *testing.T) {
	const framesADay = 24 * 3600 / 2
	total := framesADay
	if testenv.Long() {
		total *= 7
	} else if testing.Short() {
		t.Skip("a day takes several seconds")
	}
	onRig(t, &fakecard.Card{}, func(c *config.Config) {
		if !testenv.Long() {
			c.Ports[0].Input = ""
		}
		c.APRS.Position, c.APRS.Beacon.Enabled, c.APRS.Digipeater.Enabled = aprs.LatLon{Lat: 49, Lon: -72}, true, true
	}, func(t *testing.T, r *rig) {
		random := rand.New(rand.NewPCG(7, 7))
		var heard, sent, goroutines int
		var half, end runtime.MemStats
		for n := range total {
			raw, err := r.frame(busyFrame(random, n)).Encode()
			r.must(err)
			if n%500 == 200 { // a call that nobody answers
				raw, _ = ax25.Frame{Source: ax25.Addr{Call: fmt.Sprintf("C%05X", n)}, Dest: r.Callsign(), Kind: ax25.SABM, PollFinal: true}.Encode()
			}
			if testenv.Long() {
				r.arriveRaw(modem.DefaultMode, 0.2, raw)
			} else {
				r.route(Frame{At: time.Now(), Port: 1, Raw: raw, Signal: &modem.Signal{LevelDB: -15, SNRdB: 20}})
			}
			r.pass(2 * time.Second)
			for r.port1().Queued > 0 { // the others wait their turn
				r.pass(time.Second)
			}
			heard, sent = heard+len(r.seen(FromRadio)), sent+len(r.seen(Sent))
			r.frames, r.notices = r.frames[:0], r.notices[:0]
			if r.card.Forget(); n == total*3/4 { // by now the heard list is at its limit
				runtime.GC()
				runtime.ReadMemStats(&half)
				goroutines = runtime.NumGoroutine()
			}
		}
		runtime.GC()
		runtime.ReadMemStats(&end)
		t.Logf("heard %d, sent %d; over the last quarter the heap went from %d to %d kB, and goroutines from %d to %d",
			heard, sent, half.HeapAlloc>>10, end.HeapAlloc>>10, goroutines, runtime.NumGoroutine())
		if heard != total || sent < total/500*4 || r.port1().DroppedFrames != 0 {
			t.Errorf("frames were lost: %+v", r.port1())
		}
		if end.HeapAlloc > half.HeapAlloc+1<<20 || runtime.NumGoroutine() > goroutines {
			t.Error("the station grows")
		}
	})
}
