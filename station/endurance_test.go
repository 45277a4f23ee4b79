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
	"markspace/station/control"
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
	case 150:
		return fmt.Sprintf("%s>APRS::TACTICAL :%s=T%d", from, from, n)
	case 250:
		return fmt.Sprintf("%s>APRS:!4900.50N/07200.75W>!EMERGENCY! %d", from, n)
	case 400:
		return fmt.Sprintf("%s>APRS::N0OUR    :?APRSP", from)
	}
	switch n % 10 {
	case 1:
		return fmt.Sprintf("%s>APRS:!4900.50N/07200.75W_220/004g005t%03d", from, n%100)
	case 2:
		return fmt.Sprintf("%s>APRS:T#%03d,1,2,3,4,5,00000000", from, n%1000)
	case 3:
		return fmt.Sprintf("%s>APRS::BLN1     :bulletin %d", from, n)
	case 4:
		from = fmt.Sprintf("N0TRK-%d", n/10%16) // a few trackers leave long trails
	}
	return fmt.Sprintf("%s>APRS,N0DIG*:!49%02d.50N/072%02d.75W>on the way, %d", from, random.IntN(60), random.IntN(60), n)
}

// visit has a screen attach over the socket, look at everything, work and leave. Then a caller lists the mail.
func (r *rig) visit(n int) {
	screen, err := control.Connect(r.pipe())
	r.must(err)
	everything := control.Look{
		Events: true, Console: true, History: true, Heard: true, Map: true, Readings: true,
		Messages: true, Beacons: true, Verdicts: true, Settings: true, Mail: 100, Scope: 1,
	}
	if a := <-screen.Ask(control.Request{Look: &everything}); a.Update == nil {
		r.t.Fatalf("a screen saw nothing: %s", a.Error)
	}
	for _, line := range []string{"watch N0TRK-1", "object AID here", "bulletin 1 water at AID", "ack", fmt.Sprint("note visit ", n)} {
		if a := <-screen.Ask(control.Request{Command: &control.Command{Line: line, Agreed: true}}); a.Error != "" && line != "ack" {
			r.t.Fatalf("%s: %s", line, a.Error)
		}
	}
	screen.Close()
	r.toMailbox(ax25.Frame{Kind: ax25.SABM, PollFinal: true})
	r.toMailbox(ax25.Frame{Kind: ax25.I, PID: ax25.PIDNone, Info: []byte("L\r")})
	r.pass(10 * time.Second)
	r.toMailbox(ax25.Frame{Kind: ax25.DISC, PollFinal: true})
	r.pass(10 * time.Second)
	if r.sentText("This is the mailbox") == 0 {
		r.t.Fatalf("the mailbox did not answer: %q", r.seen(Sent))
	}
}

// TestAWeekOfBusyChannel plays the station a frame every 2 s, while it beacons, digipeats,
// acknowledges and runs an event, and screens and callers to the mailbox come and go. The short form lasts a day, and hands the frames over just behind the receiver.
func TestAWeekOfBusyChannel(t *testing.T) {
	const framesADay = 24 * 3600 / 2
	const visitEvery = framesADay / 8
	total := framesADay
	if testenv.Long() {
		total *= 7
	} else if testing.Short() {
		t.Skip("a day takes several seconds")
	}
	onRigWith(t, &fakecard.Card{}, Options{StateDir: t.TempDir()}, func(c *config.Config) {
		c.Mailbox.Enabled, c.APRS.Messages.Queries = true, true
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
			if n%visitEvery == 0 {
				r.visit(n)
			}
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
