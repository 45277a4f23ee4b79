package station

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/fakecard"
)

// rig is a station on a fake sound card, in simulated time.
type rig struct {
	*Station
	t       *testing.T
	card    *fakecard.Card
	sub     *Subscription
	frames  []Frame
	notices []string
}

// onRig runs a test on a station of one port that has a callsign and transmits in the first free slot.
func onRig(t *testing.T, card *fakecard.Card, change func(*config.Config), test func(*testing.T, *rig)) {
	onRigWith(t, card, Options{}, change, test)
}

func onRigWith(t *testing.T, card *fakecard.Card, options Options, change func(*config.Config), test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		cfg, port := config.Default(), config.DefaultPort()
		port.Input, port.Output, port.Persistence = "fake card", "fake card", 255
		cfg.Call, cfg.Ports = ax25.Addr{Call: "N0OUR"}, []config.Port{port}
		if change != nil {
			change(&cfg)
		}
		s := newStation(t.Context(), cfg, options)
		s.simulated = true // so that no guardian process is started
		if _, err := s.start(card); err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		test(t, &rig{Station: s, t: t, card: card, sub: s.Subscribe()})
	})
}

// pass lets time go by, and collects what happened in it.
func (r *rig) pass(d time.Duration) {
	<-time.After(d)
	synctest.Wait()
	for len(r.sub.Events()) > 0 {
		if e := <-r.sub.Events(); e.Frame != nil {
			r.frames = append(r.frames, *e.Frame)
		} else {
			r.notices = append(r.notices, e.Notice.Text)
		}
	}
}

func (r *rig) port1() PortStatus { return r.Status().Ports[0] }

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) frame(line string) ax25.Frame {
	f, err := ax25.ParseTNC2(line)
	r.must(err)
	return f
}

// queue sends n numbered frames with so many bytes of text.
func (r *rig) queue(n, size int) {
	r.t.Helper()
	for i := range n {
		r.must(r.Send(1, r.frame(fmt.Sprintf("N0OUR>TEST:%0*d", size, i))))
	}
}

// arrive plays another station's frame into the input.
func (r *rig) arrive(mode string, peak float32, line string) {
	raw, err := r.frame(line).Encode()
	r.must(err)
	r.arriveRaw(mode, peak, raw)
}

func (r *rig) arriveRaw(mode string, peak float32, raw []byte) {
	m, err := modem.Lookup(mode)
	r.must(err)
	wave, err := m.Modulate(modem.Burst{Frames: [][]byte{raw}, Preamble: 300 * time.Millisecond, Tail: 20 * time.Millisecond}, fakecard.Rate)
	r.must(err)
	samples := make([]float32, wave.Len())
	for i := range wave.Read(samples) {
		samples[i] = max(-1, min(1, samples[i]*peak))
	}
	r.card.Inject(samples)
}

// seen returns the text of the frames of one origin.
func (r *rig) seen(origin Origin) (lines []string) {
	for _, f := range r.frames {
		if f.Origin == origin {
			lines = append(lines, ax25.TNC2(f.Raw))
		}
	}
	return lines
}

// aired decodes what left the card.
func (r *rig) aired() (lines []string) {
	mode, err := modem.Lookup(r.port1().Mode)
	r.must(err)
	for _, b := range r.card.Bursts() {
		receiver, err := mode.NewReceiver(fakecard.Rate, modem.Options{})
		r.must(err)
		for _, f := range append(append([]modem.Frame(nil), receiver.Process(b.Samples)...), receiver.Flush()...) {
			lines = append(lines, ax25.TNC2(f.Data))
		}
	}
	return lines
}

func (r *rig) told(words string) (times int) {
	for _, text := range r.notices {
		if strings.Contains(text, words) {
			times++
		}
	}
	return times
}
