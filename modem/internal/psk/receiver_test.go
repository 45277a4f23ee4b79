package psk

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

// A steady row's level is about 1.5 dB above that at which it loses half of its frames.
func TestWeakSignals(t *testing.T) {
	for _, c := range []struct {
		name string
		link
		dB    float64
		floor int // of 12
	}{
		{"white", link{mode: "bpsk300"}, 8.2, 9},
		{"white", link{mode: "bpsk1200"}, 8.2, 9},
		{"white", link{mode: "bpsk9600", leadBits: 200}, 8.2, 9},
		{"white", link{mode: "fo12-uplink"}, 9, 9},
		{"white", link{mode: "qpsk2400"}, 8.4, 9},
		{"white", link{mode: "qpsk2400-a"}, 8.4, 9},
		{"white", link{mode: "8psk4800"}, 12, 9},
		{"IL2P", link{mode: "bpsk300", framing: phy.IL2PCRC}, 5.7, 9},
		{"16 bits of preamble", link{mode: "bpsk300", framing: phy.IL2PCRC, frameLen: 16, leadBits: 16}, 6, 9},
		{"IL2P", link{mode: "qpsk600", framing: phy.IL2PCRC, offsetHz: 110}, 6.2, 9},
		{"IL2P", link{mode: "qpsk2400-nino", framing: phy.IL2PCRC, leadBits: 32}, 6.2, 9},
		{"IL2P", link{mode: "qpsk3600", framing: phy.IL2PCRC, leadBits: 32}, 6.2, 9},
		{"Doppler", link{mode: "bpsk300", offsetHz: 140, driftHz: 30}, 8.4, 9},
		{"Doppler", link{mode: "bpsk1200", offsetHz: 300, driftHz: 250}, 8.4, 9},
		{"Doppler", link{mode: "bpsk9600", offsetHz: 1500, driftHz: 5000, leadBits: 200}, 8.4, 9},
		{"clock 0.5% off", link{mode: "bpsk1200", clockError: 0.005}, 9.5, 9},
		{"clock 0.2% off", link{mode: "8psk4800", clockError: 0.002}, 12.4, 9},
		{"open squelch", link{mode: "qpsk2400", fm: true, leadBits: 64}, 10, 9},
		{"two fading rays", link{mode: "bpsk300", framing: phy.IL2PCRC, echo: 0.001, spreadHz: 0.5}, 16, 9},
		{"two rays, 2 ms apart, that fade fast", link{mode: "bpsk300", framing: phy.IL2PCRC, echo: 0.002, spreadHz: 1}, 16, 8},
	} {
		t.Run(c.mode+"/"+c.name, func(t *testing.T) { c.run(t, 1, 12, c.dB).Require(t, c.floor) })
	}
}

func TestCarrierRange(t *testing.T) {
	for mode, rangeHz := range map[string]float64{
		"bpsk300": 500, "bpsk1200": 500, "bpsk9600": 2000, "qpsk2400": 60, "qpsk2400-a": 60, "8psk4800": 60,
		"qpsk600": 250, "qpsk2400-nino": 225, "qpsk3600": 60,
	} {
		t.Run(mode, func(t *testing.T) {
			for i := 1; i <= 5; i++ {
				l := link{mode: mode, offsetHz: rangeHz * float64(i) / 5, frameLen: 30, leadBits: 128}
				audio, rate, sent := l.send(t, uint64(i), 2, 16, 16)
				heard := modemtest.Receive(named(mode), rate, phy.Options{}, audio)
				modemtest.Count(sent, heard).Require(t, len(sent))
				for _, f := range heard {
					if miss := math.Abs(f.Signal.OffsetHz) - l.offsetHz; math.Abs(miss) > 1+max(rangeHz/200, named(mode).BitRate/3000) {
						t.Errorf("offset %.1f Hz, want ±%.1f", f.Signal.OffsetHz, l.offsetHz)
					}
				}
			}
		})
	}
}

func TestEqualiserOpensTheChannel(t *testing.T) {
	for _, l := range []link{
		{mode: "8psk4800", radio: speaker},
		{mode: "8psk4800", radio: speaker, frameLen: 16},
		{mode: "qpsk2400", radio: echo},
		{mode: "bpsk1200", radio: echo},
	} {
		audio, rate, sent := l.send(t, 2, 10, 18, 18)
		m := named(l.mode)
		modemtest.Count(sent, modemtest.Receive(m, rate, phy.Options{}, audio)).Require(t, 8)

		without := m
		without.Demodulate = func(rate int, opt phy.Options) phy.Demodulator {
			r := m.Demodulate(rate, opt).(*receiver)
			for _, track := range r.tracks {
				track.equalised.reader.readings = nil
			}
			return r
		}
		score := modemtest.Count(sent, modemtest.Receive(without, rate, phy.Options{}, audio))
		if t.Log("without:", score); score.Good > 1 {
			t.Errorf("%s without the equaliser: %v; the channel is too easy to show anything", l.mode, score)
		}
	}
}

func TestRepair(t *testing.T) {
	for mode, dB := range map[string]float64{"bpsk1200": 6.3, "bpsk9600": 6.3, "qpsk2400": 6.5} {
		audio, rate, sent := link{mode: mode, leadBits: 200}.send(t, 3, 20, dB, dB)
		whole := modemtest.Receive(named(mode), rate, phy.Options{NoRepair: true}, audio)
		all := modemtest.Receive(named(mode), rate, phy.Options{}, audio)
		modemtest.Count(sent, all).Require(t, len(whole)+3)
		if unmarked := slices.DeleteFunc(all, func(f phy.Frame) bool { return f.Repaired }); len(unmarked) != len(whole) {
			t.Errorf("%s: %d frames are not marked as repaired, and %d need no repair", mode, len(unmarked), len(whole))
		}
	}
}

func TestEveryRateLevelAndFraming(t *testing.T) {
	framings := []phy.Framing{phy.HDLC, phy.FX25Check16, phy.IL2P, phy.IL2PCRC}
	for _, m := range Modes() {
		for i, rate := range []int{m.MinRate, m.MinRate * 441 / 320, 96001} {
			for j, gain := range []float32{1, 0.003} {
				framing := framings[(i+j)%len(framings)]
				t.Run(fmt.Sprint(m.Name, "/", rate, "/", gain, "/", framing), func(t *testing.T) {
					sent := modemtest.Frames(modemtest.Rand(4), 2, 20)
					audio := modemtest.Scale(modemtest.Send(t, m, rate, framing, 64, sent...), gain)
					heard := modemtest.Receive(m, rate, phy.Options{NoRepair: true}, audio)
					modemtest.Count(sent, heard).Require(t, len(sent))
					if len(heard) > 0 && heard[0].Framing != framing {
						t.Errorf("heard as %v", heard[0].Framing)
					}
				})
			}
		}
	}
}

func TestLongestFrame(t *testing.T) {
	for _, mode := range []string{"bpsk9600", "8psk4800"} {
		l := link{mode: mode, frameLen: ax25.MaxFrameLen, clockError: 0.0005}
		audio, rate, sent := l.send(t, 5, 1, 18, 18)
		heard := modemtest.Receive(named(mode), rate, phy.Options{}, audio)
		modemtest.Count(sent, heard).Require(t, 1)
		for _, f := range heard {
			if start := float64(f.Start) / float64(rate); math.Abs(start-0.3) > 0.03 {
				t.Errorf("%s: starts at %.3f s, want 0.3", mode, start)
			}
			if math.Abs(math.Abs(f.Signal.BaudError)-l.clockError) > 0.0001 {
				t.Errorf("%s: baud error %.5f, want ±%v", mode, f.Signal.BaudError, l.clockError)
			}
		}
	}
}

// Data can leave the phase alone, or reverse it, for as long as a frame lasts.
func TestMonotonousFrames(t *testing.T) {
	for _, m := range Modes() {
		for _, fill := range []byte{0x00, 0xFF, 0x55} {
			r := modemtest.Rand(6)
			frame := append(modemtest.Frame(r, 16), slices.Repeat([]byte{fill}, 200)...)
			audio := modemtest.White(r, modemtest.Send(t, m, m.MinRate, phy.HDLC, 200, frame), m.MinRate, m.BitRate, 20)
			d, heard, busy, dropped := m.Demodulate(m.MinRate, phy.Options{}), false, false, false
			emit := func(f phy.Frame) { heard = heard || slices.Equal(f.Data, frame) }
			listen(d, m.MinRate, audio, emit, func(float64) {
				busy, dropped = d.Status().Carrier, dropped || busy && !heard && !d.Status().Carrier
			})
			if d.Flush(emit); !heard || dropped {
				t.Errorf("%s, bytes of %#x: heard %v, carrier detect dropped %v", m.Name, fill, heard, dropped)
			}
		}
	}
}

func TestSignalReport(t *testing.T) {
	for _, m := range Modes() {
		audio, rate, _ := link{mode: m.Name}.send(t, 7, 1, 14, 14)
		heard := modemtest.Receive(m, rate, phy.Options{}, audio)
		if len(heard) != 1 {
			t.Fatalf("%s: %d frames", m.Name, len(heard))
		}
		f, symbol := heard[0], 3/m.BitRate
		if math.Abs(f.Signal.SNRdB-14) > 1.5 {
			t.Errorf("%s: Eb/N0 %.1f dB, want 14", m.Name, f.Signal.SNRdB)
		}
		if (f.Signal.Preamble - 200*time.Millisecond).Abs() > 40*time.Millisecond {
			t.Errorf("%s: preamble %v, want 200 ms", m.Name, f.Signal.Preamble)
		}
		// The burst starts at 0.1 s and ends 0.05 s before the audio, with 24 bits of tail.
		start, after := float64(f.Start)/float64(rate), float64(int64(len(audio))-f.End)/float64(rate)
		if math.Abs(start-0.3) > 8*symbol || math.Abs(after-0.05-24/m.BitRate) > 8*symbol {
			t.Errorf("%s: the frame starts at %.4f s, and ends %.4f s before the audio", m.Name, start, after)
		}
	}
}

// listen feeds a receiver, and calls each after every block with the time in seconds.
func listen(d phy.Demodulator, rate int, audio []float32, emit func(phy.Frame), each func(at float64)) {
	done := 0
	for block := range slices.Chunk(audio, rate/200) {
		d.Process(block, emit)
		done += len(block)
		each(float64(done) / float64(rate))
	}
}

func TestCarrierDetectAndDelay(t *testing.T) {
	for _, m := range Modes() {
		r, rate := modemtest.Rand(8), m.MinRate
		d := m.Demodulate(rate, phy.Options{})
		baud := float64(d.(*receiver).baud)
		l := link{mode: m.Name, offsetHz: 20, leadBits: 256}
		if d.(*receiver).manchester { // on FM, where there is no offset
			l.offsetHz = 0
		}
		burst := l.burst(t, r, modemtest.Frame(r, 80), rate)
		audio := modemtest.White(r, burst, rate, m.BitRate, 15)
		audio = append(audio, modemtest.Noise(r, rate, math.Sqrt(modemtest.Power(audio[:rate/10])))...)
		var now, on, off, delay, offsetHz float64
		changes, was := 0, false
		listen(d, rate, audio, func(f phy.Frame) {
			if delay == 0 {
				delay, offsetHz = now-float64(f.End)/float64(rate), d.Status().OffsetHz
			}
		}, func(at float64) {
			if now = at; d.Status().Carrier != was {
				was, changes, on, off = !was, changes+1, off, at
			}
		})
		on, off = on-0.1, off-0.1-float64(len(burst))/float64(rate)
		t.Logf("%s: on after %.0f ms, off after %.0f ms, frame after %.0f ms", m.Name, 1000*on, 1000*off, 1000*delay)
		limit := (50+2*float64(d.(*receiver).lookAhead()))/baud + 0.005
		if changes != 2 || on < 0 || on > limit || off < 0 || off > limit || delay == 0 || delay > limit/2+0.005 {
			t.Errorf("%s: carrier detect changed %d times, or was late, or the frame was", m.Name, changes)
		}
		if math.Abs(math.Abs(offsetHz)-l.offsetHz) > baud/200 || d.Status().Missed != 0 {
			t.Errorf("%s: offset %.1f Hz, want ±%v; %d missed", m.Name, offsetHz, l.offsetHz, d.Status().Missed)
		}
	}
}

func TestNoiseSilenceAndSteadyTonesAreNoCarrier(t *testing.T) {
	for _, m := range Modes() {
		r, rate := modemtest.Rand(9), m.MinRate
		seconds := 12000 / m.BitRate
		tone := modemtest.Noise(r, int(seconds*float64(rate))/4, 0.02)
		for n := range tone {
			tone[n] += float32(0.1 * math.Sin(2*math.Pi*(m.Tones[0]+23)*float64(n)/float64(rate)))
		}
		for name, audio := range map[string][]float32{
			"noise": modemtest.Noise(r, 4*len(tone), 0.2), "silence": make([]float32, len(tone)), "tone": tone,
		} {
			d, busy := m.Demodulate(rate, phy.Options{}), 0
			listen(d, rate, audio, func(phy.Frame) { t.Errorf("%s: a frame in %s", m.Name, name) }, func(float64) {
				if d.Status().Carrier {
					busy++
				}
			})
			if busy > 0 || d.Status().Missed > 0 {
				t.Errorf("%s in %s: carrier in %d blocks, %d missed", m.Name, name, busy, d.Status().Missed)
			}
		}
	}
}

func TestBesideASteadyTone(t *testing.T) {
	audio, rate, sent := link{mode: "bpsk300", offsetHz: 10}.send(t, 10, 5, 12, 12)
	for n := range audio {
		audio[n] += float32(0.5 * math.Sin(2*math.Pi*1900*float64(n)/float64(rate)))
	}
	modemtest.Count(sent, modemtest.Receive(named("bpsk300"), rate, phy.Options{}, audio)).Require(t, len(sent))
}

func TestMissedCountsBurstsWithNoFrame(t *testing.T) {
	for _, m := range Modes() {
		r, rate := modemtest.Rand(11), m.MinRate
		var audio []float32
		for i := range 4 {
			burst := modemtest.Send(t, m, rate, phy.HDLC, 200, modemtest.Frame(r, 80))
			if i != 1 {
				burst = burst[:len(burst)*3/4]
			}
			audio = slices.Concat(audio, modemtest.White(r, burst, rate, m.BitRate, 18), modemtest.Silence(rate, 600/m.BitRate))
		}
		d := m.Demodulate(rate, phy.Options{})
		listen(d, rate, audio, func(phy.Frame) {}, func(float64) {})
		if got := d.Status().Missed; got != 3 {
			t.Errorf("%s: %d missed, want 3", m.Name, got)
		}
	}
}

func TestConstellation(t *testing.T) {
	for _, m := range Modes() {
		audio, rate, _ := link{mode: m.Name}.send(t, 12, 1, 30, 30)
		d := m.Demodulate(rate, phy.Options{}).(*receiver)
		if p := d.Trace().Points[0]; p != (phy.Point{}) {
			t.Errorf("%s: %v before any audio", m.Name, p)
		}
		d.Process(audio[:len(audio)-rate/10], func(phy.Frame) {})
		trace, seen := d.Trace(), map[int]bool{}
		for _, p := range trace.Points {
			z := complex128(complex(p.X, p.Y))
			seen[d.nearest(z)] = true
			if !(magnitude(z-d.points[d.nearest(z)]) < 0.35) {
				t.Fatalf("%s: %v is not near a point", m.Name, p)
			}
		}
		if !trace.Constellation || len(seen) != d.order() {
			t.Errorf("%s: %d of %d points were seen", m.Name, len(seen), d.order())
		}
	}
}

func TestNoAllocationWithoutFrames(t *testing.T) {
	for _, m := range Modes() {
		r, rate := modemtest.Rand(13), m.MinRate
		burst := voiceFilter(modemtest.Send(t, m, rate, phy.HDLC, 200, modemtest.Frame(r, 200)), rate)
		audio := modemtest.White(r, burst[:len(burst)/2], rate, m.BitRate, 15)
		d, emit := m.Demodulate(rate, phy.Options{}), func(phy.Frame) {}
		if n := testing.AllocsPerRun(2, func() { listen(d, rate, audio, emit, func(float64) {}) }); n > 0 {
			t.Errorf("%s: %v allocations", m.Name, n)
		}
	}
}
