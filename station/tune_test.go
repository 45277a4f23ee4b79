package station

import (
	"math"
	"slices"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/internal/fakecard"
)

// toneHz measures a steady tone by its rising zero crossings.
func toneHz(samples []float32) float64 {
	crossings := 0
	for i := 1; i < len(samples); i++ {
		if samples[i-1] < 0 && samples[i] >= 0 {
			crossings++
		}
	}
	return float64(crossings) * fakecard.Rate / float64(len(samples))
}

func TestTonesHaveTheirFrequency(t *testing.T) {
	for tone, want := range map[Tone]float64{
		{Kind: ToneMark}: 1200, {Kind: ToneSpace}: 2200, {Kind: ToneAlternating}: 1700, {Kind: ToneScrambled}: 1700,
		{Kind: ToneSweep}: 1650, {Kind: ToneBessel}: 1247.5, {Kind: ToneBessel, DeviationHz: 2000}: 831.7,
	} {
		onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
			tone.Length = 8 * time.Second
			r.must(r.ports.all()[0].PlayTone(tone))
			r.pass(9 * time.Second)
			tolerance := map[bool]float64{true: 25, false: 2}[tone.Kind == ToneScrambled]
			if got := toneHz(r.card.Bursts()[0].Samples); math.Abs(got-want) > tolerance {
				t.Errorf("%+v is at %.1f Hz, want %.1f", tone, got, want)
			}
		})
	}
}

func TestAToneIsTimeLimitedAndItsLevelChangesAsItPlays(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].Watchdog = 10 }, func(t *testing.T, r *rig) {
		r.must(r.ports.all()[0].PlayTone(Tone{Kind: ToneBessel, Length: time.Hour}))
		if r.pass(2 * time.Second); r.port1().Sending != "bessel 1247 Hz" {
			t.Errorf("sending %q", r.port1().Sending)
		}
		r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.TXLevelDB = -20 }))
		if r.pass(7 * time.Second); r.port1().Transmitting || len(r.notices) != 0 {
			t.Fatalf("PTT %v, notices %q", r.port1().Transmitting, r.notices)
		}
		samples := r.card.Bursts()[0].Samples
		early, late := slices.Max(samples[:fakecard.Rate]), slices.Max(samples[3*fakecard.Rate:])
		if math.Abs(float64(early)-0.501) > 0.01 || math.Abs(float64(late)-0.1) > 0.01 {
			t.Errorf("the peak went from %v to %v", early, late)
		}
	})
}

func TestSelfTests(t *testing.T) {
	for _, wired := range []bool{true, false} {
		onRig(t, &fakecard.Card{Loopback: wired, Latency: 200 * time.Millisecond}, nil, func(t *testing.T, r *rig) {
			inside, err := r.ports.all()[0].TestModem()
			if err != nil || inside.FrameErrorRate() != 0 || inside.Delay > 100*time.Millisecond || len(r.card.Bursts()) != 0 {
				t.Errorf("inside the modem: %+v, %v", inside, err)
			}
			cable, err := r.ports.all()[0].TestCable()
			r.must(err)
			if !wired && cable.FrameErrorRate() != 1 {
				t.Errorf("with no cable: %+v", cable)
			}
			path := cable.Delay - inside.Delay
			if r.pass(0); wired && (cable.Heard != 10 || (path-200*time.Millisecond).Abs() > 40*time.Millisecond || len(r.frames) != 0) {
				t.Errorf("through the cable: %+v", cable)
			}
		})
	}
}

func TestProfiles(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) {
		c.Profiles = []config.Profile{{Name: "HF", Mode: "afsk300", GainDB: new(9.0)}, {Name: "ISS", Mode: "afsk1200", FrequencyMHz: 145.825}}
	}, func(t *testing.T, r *rig) {
		r.must(r.UseProfile("hf", 1))
		if r.UseProfile("ISS", 1) == nil || r.UseProfile("UHF", 1) == nil {
			t.Error("a frequency was set without rigctld, or an unknown profile was taken")
		}
		if p := r.Config().Ports[0]; p.Mode != "afsk300" || p.GainDB != 9 || p.TXLevelDB != -6 {
			t.Errorf("the port has %+v", p)
		}
	})
}

func TestTonesInACharacterMode(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = "bell103-originate" }))
		r.must(r.ports.all()[0].PlayTone(Tone{Kind: ToneMark, Length: 2 * time.Second}))
		if r.pass(3 * time.Second); math.Abs(toneHz(r.card.Bursts()[0].Samples)-1270) > 5 {
			t.Errorf("the mark is at %.0f Hz", toneHz(r.card.Bursts()[0].Samples))
		}
	})
}
