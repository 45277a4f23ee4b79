package port

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/fakecard"
	"markspace/station/internal/task"
)

// rig is a port on a fake sound card, in simulated time, with the test as its station.
type rig struct {
	*Port
	t       *testing.T
	card    *fakecard.Card
	cfg     config.Port
	permit  atomic.Pointer[func() error] // nil allows everything
	failure string                       // words of the error that the port is to end with, if any

	record        sync.Mutex
	sent          []string
	notices       []string
	transmissions int
}

// onRig runs a test on a port that transmits in the first free slot.
func onRig(t *testing.T, change func(*config.Port), test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, card: &fakecard.Card{}, cfg: config.DefaultPort()}
		r.cfg.Input, r.cfg.Output, r.cfg.Persistence = "fake card", "fake card", 255
		if change != nil {
			change(&r.cfg)
		}
		group := task.NewGroup(t.Context())
		defer func() {
			group.Stop()
			if err := group.Wait(); (err != nil) != (r.failure != "") || !strings.Contains(fmt.Sprint(err), r.failure) {
				t.Errorf("the port ended with %v", err)
			}
		}()
		var err error
		r.Port, err = Start(group, 1, r.cfg, r.station())
		r.must(err)
		test(t, r)
	})
}

func (r *rig) station() Env {
	keep := func(change func()) {
		r.record.Lock()
		defer r.record.Unlock()
		change()
	}
	return Env{
		Hardware: r.card,
		Permit: func() error {
			if permit := r.permit.Load(); permit != nil {
				return (*permit)()
			}
			return nil
		},
		Hear:        func(f air.Frame) { keep(func() { r.sent = append(r.sent, string(f.Raw)) }) },
		Transmitted: func(int) { keep(func() { r.transmissions++ }) },
		Notify:      func(_ air.Severity, text string) { keep(func() { r.notices = append(r.notices, text) }) },
	}
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) pass(d time.Duration) {
	<-time.After(d)
	synctest.Wait()
}

func (r *rig) setMode(name string) {
	r.t.Helper()
	r.cfg.Mode = name
	r.must(r.Check(r.cfg))
	r.Apply(r.cfg)
}

func (r *rig) told(words string) bool {
	r.record.Lock()
	defer r.record.Unlock()
	return strings.Contains(fmt.Sprint(r.notices), words)
}

// aired decodes the frames that left the card.
func (r *rig) aired() (frames []string) {
	for _, b := range r.card.Bursts() {
		receiver, err := r.Mode().NewReceiver(fakecard.Rate, modem.Options{})
		r.must(err)
		for _, f := range receiver.Process(append(b.Samples, make([]float32, fakecard.Rate/2)...)) {
			frames = append(frames, string(f.Data))
		}
	}
	return frames
}

// frame is bytes to send. A port does not mind that they are not AX.25.
func frame(n int) air.Outgoing {
	return air.Outgoing{Port: 1, Raw: fmt.Appendf(nil, "this is frame number %d", n)}
}

func mark(length time.Duration) Signal {
	return Signal{Name: "mark", Length: length, Make: func(mode modem.Mode, rate int) (modem.Waveform, error) {
		return mode.Pattern(modem.Mark, length, rate)
	}}
}
