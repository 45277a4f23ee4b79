package station

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/fakecard"
)

func inModes(list string) func(*config.Config) {
	return func(c *config.Config) { c.Ports[0].Mode, c.Console.AcceptCalls = list, true }
}

// airedIn returns the text of the frames that left the card in one mode.
func (r *rig) airedIn(name string) (lines []string) {
	mode, err := modem.Lookup(name)
	r.must(err)
	for _, b := range r.card.Bursts() {
		receiver, err := mode.NewReceiver(fakecard.Rate, modem.Options{})
		r.must(err)
		for _, f := range receiver.Process(append(b.Samples, make([]float32, fakecard.Rate/2)...)) {
			lines = append(lines, ax25.TNC2(f.Data))
		}
	}
	return lines
}

func TestAFrameThatTwoModesHearIsDeliveredOnce(t *testing.T) {
	onRig(t, &fakecard.Card{}, inModes("g3ruh4800,afsk1200,afsk1200-classic"), func(t *testing.T, r *rig) {
		for _, mode := range []string{"afsk1200", "g3ruh4800", "afsk1200"} {
			r.arrive(mode, 0.3, "N0AAA>TEST:"+mode)
			if r.pass(320 * time.Millisecond); !r.port1().Busy {
				t.Errorf("%s gives no carrier detect", mode)
			}
			r.pass(2 * time.Second)
		}
		want := []string{"N0AAA>TEST:afsk1200", "N0AAA>TEST:g3ruh4800", "N0AAA>TEST:afsk1200"}
		if got := r.seen(FromRadio); !slices.Equal(got, want) {
			t.Errorf("heard %q", got)
		}
	})
}

func TestEachStationIsAnsweredInItsOwnMode(t *testing.T) {
	onRig(t, &fakecard.Card{}, inModes("afsk1200,g3ruh4800"), func(t *testing.T, r *rig) {
		r.arrive("g3ruh4800", 0.3, "N0FAST>APZ001::N0OUR    :hello{7")
		r.pass(10 * time.Second)
		r.arrive("g3ruh4800", 0.3, "N0FAR>TEST,N0DIGI*:far")
		r.pass(2 * time.Second)
		r.arrive("afsk1200", 0.3, "N0SLOW>TEST:slow")
		r.pass(2 * time.Second)
		for _, line := range []string{"N0OUR>N0FAST:1", "N0OUR>N0SLOW:2", "N0OUR>N0NEW,N0DIGI:3", "N0OUR>CQ:4"} {
			r.must(r.Send(1, r.frame(line)))
		}
		r.pass(20 * time.Second)
		fast, slow := r.airedIn("g3ruh4800"), r.airedIn("afsk1200")
		if len(fast) != 3 || string(r.frame(fast[0]).Info) != ":N0FAST   :ack7" || !slices.Equal(fast[1:], []string{"N0OUR>N0FAST:1", "N0OUR>N0NEW,N0DIGI:3"}) {
			t.Errorf("at 4800 baud: %q", fast)
		}
		if !slices.Equal(slow, []string{"N0OUR>N0SLOW:2", "N0OUR>CQ:4"}) {
			t.Errorf("at 1200 baud: %q", slow)
		}
	})
}

func TestACallIsAnsweredInTheCallersMode(t *testing.T) {
	onRig(t, &fakecard.Card{}, inModes("afsk1200,g3ruh4800"), func(t *testing.T, r *rig) {
		call, err := ax25.Frame{Source: ax25.Addr{Call: "N0FAST"}, Dest: ax25.Addr{Call: "N0OUR"}, Kind: ax25.SABM, PollFinal: true}.Encode()
		r.must(err)
		r.arriveRaw("g3ruh4800", 0.3, call)
		if r.pass(3 * time.Second); len(r.airedIn("g3ruh4800")) == 0 || len(r.airedIn("afsk1200")) > 0 {
			t.Errorf("at 4800 baud %q, at 1200 baud %q", r.airedIn("g3ruh4800"), r.airedIn("afsk1200"))
		}
	})
}

func TestANinoTNCIsAnsweredInIL2PAndOthersAreNot(t *testing.T) {
	onRig(t, &fakecard.Card{}, inModes("afsk1200,qpsk3600"), func(t *testing.T, r *rig) {
		for i, mode := range []string{"qpsk3600", "afsk1200"} {
			r.arrive(mode, 0.3, fmt.Sprintf("N0AAA-%d>APZ001::N0OUR    :hello{7", i+1))
			r.pass(10 * time.Second)
		}
		var framings []modem.Framing
		for i, name := range []string{"qpsk3600", "afsk1200"} {
			mode, _ := modem.Lookup(name)
			receiver, err := mode.NewReceiver(fakecard.Rate, modem.Options{})
			r.must(err)
			for _, f := range receiver.Process(append(r.card.Bursts()[i].Samples, make([]float32, fakecard.Rate/2)...)) {
				framings = append(framings, f.Framing)
			}
		}
		if !slices.Equal(framings, []modem.Framing{modem.IL2PCRC, modem.HDLC}) {
			t.Errorf("the answers were in %v", framings)
		}
	})
}
