package link

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

func atRate(bitRate float64) Channel {
	ch := vhf
	ch.BitRate = bitRate
	return ch
}

func (s *simulation) whole() bool {
	return bytes.Equal(s.called.got, s.caller.toSend) && bytes.Equal(s.caller.got, s.called.toSend)
}

func (s *simulation) String() string {
	text := fmt.Sprintf("%+v after %v", s.path, s.now.Sub(epoch))
	for _, p := range []*party{s.caller, s.called} {
		if p.Link != nil {
			text += fmt.Sprintf("\ngot %d of %d: %+v", len(p.got), p.expect, p.Status())
		}
	}
	return text
}

func mustComplete(t testing.TB, s *simulation) *simulation {
	t.Helper()
	if !s.run(24*time.Hour) || !s.whole() {
		t.Fatalf("incomplete: %v", s)
	}
	return s
}

// randomConnection draws everything but the loss: speeds, sizes, and each end's settings.
func randomConnection(seed uint64, loss float64) *simulation {
	r := rand.New(rand.NewPCG(seed, 4))
	p := path{Channel: atRate([]float64{300, 1200, 9600}[r.IntN(3)]), loss: loss, double: r.Float64() * 0.1, delay: r.Float64() * 0.05}
	p.CarrierDetect, p.hops = r.IntN(4) > 0, max(0, r.IntN(8)-5)
	s := newSimulation(seed, p, 1+r.IntN(12000), r.IntN(12000)*r.IntN(2))
	for _, end := range []*party{s.caller, s.called} {
		end.params = Params{V20: r.IntN(4) == 0, FrameLen: 64 << r.IntN(3), Window: r.IntN(8), ExtendedWindow: r.IntN(64)}
	}
	return s
}

func TestThousandLossyConnections(t *testing.T) {
	failed := 0
	for seed := range uint64(1000) {
		s := randomConnection(seed, 0.3*float64(seed%100+1)/100)
		switch ended := s.run(24 * time.Hour); {
		case !ended:
			t.Errorf("seed %d hangs: %v", seed, s)
		case !bytes.HasPrefix(s.caller.toSend, s.called.got) || !bytes.HasPrefix(s.called.toSend, s.caller.got):
			t.Errorf("seed %d changed the bytes: %v", seed, s)
		case s.whole():
		case s.caller.err == nil || s.called.Link != nil && s.called.err == nil:
			t.Errorf("seed %d lost bytes, and an end did not report it: %v", seed, s)
		default:
			failed++
		}
	}
	t.Logf("%d connections failed at both ends", failed)
}

func TestAllCompleteWithOneFrameInTenLost(t *testing.T) {
	for seed := range uint64(1000) {
		if s := randomConnection(1000+seed, 0.1); !s.run(24*time.Hour) || !s.whole() {
			t.Errorf("seed %d is incomplete: %v", seed, s)
		}
	}
}

func TestCleanPathHasNoRetries(t *testing.T) {
	for _, bitRate := range []float64{300, 1200, 9600} {
		for hops := range 3 {
			for variant := range 4 {
				s := newSimulation(uint64(variant), path{Channel: atRate(bitRate), hops: hops}, 6000, 6000)
				s.caller.params.V20, s.CarrierDetect = variant&1 != 0, variant&2 != 0 || hops == 0
				if mustComplete(t, s); s.caller.totalRetries+s.called.totalRetries > 0 {
					t.Errorf("retries on %v", s)
				}
			}
		}
	}
}

func TestAdaptsToThePath(t *testing.T) {
	const size, runs = 60000, 10
	var s *simulation
	var frames, windows, limits int
	for seed := range uint64(runs) {
		s = mustComplete(t, newSimulation(seed, path{Channel: vhf, bitErrors: 4e-4}, size, 0))
		p := s.caller
		frames, windows, limits = frames+p.out.acked, windows+p.window(), limits+p.ourWindow(p.frameLen())
	}
	if mean := size * runs / frames; mean > 180 || windows >= limits*3/4 {
		t.Errorf("with bit errors, the mean frame has %d bytes and the window is %d of %d", mean, windows/runs, limits/runs)
	}

	s.caller.state, s.caller.closing, s.called.state = Connected, false, Connected
	s.bitErrors, s.caller.expect = 0, 1
	s.caller.Write(s.now, make([]byte, 40000))
	if s.resume(time.Hour); s.caller.frameLen() != 256 || s.caller.window() < s.caller.ourWindow(256) {
		t.Errorf("the path cleared, and the link did not recover: %v", s)
	}
}

func TestFramesStayLongWhenLengthIsNotTheCause(t *testing.T) {
	const size = 200000
	s := newSimulation(1, path{Channel: atRate(9600), loss: 0.3}, size, 0)
	s.caller.params.Retries = 30
	if mean := size / mustComplete(t, s).caller.out.acked; mean < 180 {
		t.Errorf("the mean frame has %d bytes", mean)
	}
}

// BenchmarkSimulatedGoodput gives the mean goodput of 16 KB, from the call to the last byte.
func BenchmarkSimulatedGoodput(b *testing.B) {
	const size = 16 << 10
	for _, bitRate := range []float64{1200, 9600} {
		for _, loss := range []float64{0, 0.1} {
			b.Run(fmt.Sprintf("%v/loss=%v", bitRate, loss), func(b *testing.B) {
				var total time.Duration
				var runs uint64
				for ; b.Loop(); runs++ {
					total += mustComplete(b, newSimulation(runs, path{Channel: atRate(bitRate), loss: loss}, size, 0)).called.finishedAt.Sub(epoch)
				}
				b.ReportMetric(float64(8*size*runs)/total.Seconds(), "bit/s")
			})
		}
	}
}
