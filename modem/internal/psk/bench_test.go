package psk

import (
	"testing"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

// BenchmarkReceiver reports the share of a core that a port takes at 48 kHz.
func BenchmarkReceiver(b *testing.B) {
	const rate = 48000
	for _, m := range Modes() {
		r := modemtest.Rand(14)
		burst := modemtest.Send(b, m, rate, phy.HDLC, 200, modemtest.Frames(r, 10, 200)...)
		for name, audio := range map[string][]float32{
			"idle": modemtest.Noise(r, 5*rate, 0.1), "busy": modemtest.White(r, burst, rate, m.BitRate, 14),
		} {
			b.Run(m.Name+"/"+name, func(b *testing.B) {
				d := m.Demodulate(rate, phy.Options{})
				for b.Loop() {
					listen(d, rate, audio, func(phy.Frame) {}, func(float64) {})
				}
				b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/(float64(len(audio))/rate), "%core")
			})
		}
	}
}

// BenchmarkSensitivity reports the Eb/N0 at which half of the frames are heard, as the yardstick
// does. Each iteration is 200 frames on a seed of its own.
func BenchmarkSensitivity(b *testing.B) {
	const frames = 200
	for _, c := range []struct {
		name string
		link
		strong, weak float64
	}{
		{"hdlc", link{mode: "bpsk300", offsetHz: 440}, 10, 4},
		{"il2p", link{mode: "bpsk300", offsetHz: 440, framing: phy.IL2PCRC}, 7, 1},
		{"moderate", link{mode: "bpsk300", offsetHz: 40, framing: phy.IL2PCRC, echo: 0.001, spreadHz: 0.5}, 22, 2},
		{"poor", link{mode: "bpsk300", offsetHz: 40, framing: phy.IL2PCRC, echo: 0.002, spreadHz: 1}, 26, 2},
		{"hdlc", link{mode: "bpsk1200", offsetHz: 480, driftHz: 100}, 10, 4},
		{"hdlc", link{mode: "bpsk9600", offsetHz: 1900, driftHz: 500, leadBits: 200}, 10, 4},
		{"hdlc", link{mode: "fo12-uplink"}, 11, 5},
		{"hdlc", link{mode: "qpsk2400", offsetHz: 20}, 10, 4},
		{"speaker", link{mode: "qpsk2400", radio: speaker}, 13, 5},
		{"il2p", link{mode: "qpsk600", offsetHz: 190, framing: phy.IL2PCRC}, 8, 2},
		{"moderate", link{mode: "qpsk600", offsetHz: 40, framing: phy.IL2PCRC, echo: 0.001, spreadHz: 0.5}, 26, 6},
		{"il2p", link{mode: "qpsk2400-nino", offsetHz: 200, framing: phy.IL2PCRC}, 8, 2},
		{"il2p", link{mode: "qpsk3600", offsetHz: 20, framing: phy.IL2PCRC}, 8, 2},
		{"speaker", link{mode: "qpsk3600", radio: speaker, framing: phy.IL2PCRC}, 14, 4},
		{"hdlc", link{mode: "8psk4800", offsetHz: 20}, 14, 8},
		{"speaker", link{mode: "8psk4800", radio: speaker}, 17, 9},
	} {
		b.Run(c.mode+"/"+c.name, func(b *testing.B) {
			var seed uint64
			var good, repaired, wrong float64
			for b.Loop() {
				seed++
				audio, rate, sent := c.send(b, 1000+seed, frames, c.strong, c.weak)
				heard := modemtest.Receive(named(c.mode), rate, phy.Options{}, audio)
				score := modemtest.Count(sent, heard)
				good, wrong = good+float64(score.Good), wrong+float64(score.Wrong)
				for _, f := range heard {
					if f.Repaired {
						repaired++
					}
				}
			}
			dBPerFrame := (c.strong - c.weak) / float64(frames*seed)
			b.ReportMetric(c.strong-dBPerFrame*good, "dB")
			b.ReportMetric(c.strong-dBPerFrame*(good-repaired), "dB-unrepaired")
			b.ReportMetric(good, "good")
			b.ReportMetric(wrong, "wrong")
		})
	}
}
