package g3ruh

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

const rate = 48000

var m4800, m9600 = Modes()[0], Modes()[1]

// send returns a transmission whose bits are ±1 at their centres.
func send(t testing.TB, m phy.Mode, f phy.Framing, frames ...[]byte) []float32 {
	return modemtest.Scale(modemtest.Send(t, m, rate, f, 320, frames...), 1/pulseTable()[0][pulseSpan/2])
}

func receive(m phy.Mode, audio []float32) []phy.Frame {
	return modemtest.Receive(m, rate, phy.Options{}, audio)
}

func radio(m phy.Mode, index float64) modemtest.FM {
	return modemtest.FM{Rate: rate, DeviationHz: index * m.BitRate / 2, BandwidthHz: (1 + index) * m.BitRate, OffsetHz: 400}
}

// weakBursts sends each frame alone over FM, and gives the audio of a data port.
func weakBursts(t testing.TB, m phy.Mode, f phy.Framing, index, cnrDB float64) (sent [][]byte, audio []float32) {
	r := modemtest.Rand(1)
	sent = modemtest.Frames(r, 50, 80)
	for _, frame := range sent {
		audio = append(audio, radio(m, index).Carry(r, send(t, m, f, frame), cnrDB)[rate/15:]...)
	}
	return sent, modemtest.LowPass(audio, rate, 0.8*m.BitRate)
}

// These are at or below the FM threshold, where clicks spoil nearly every sliced frame.
func TestWeakSignals(t *testing.T) {
	narrow := func(a []float32) []float32 { return modemtest.LowPass(modemtest.HighPass(a, rate, 40), rate, 4200) }
	for name, c := range map[string]struct {
		mode         phy.Mode
		framing      phy.Framing
		index, cnrDB float64
		path         func([]float32) []float32
		floor        int
	}{
		"9600":           {m9600, phy.HDLC, 0.625, 5.5, nil, 43},
		"4800":           {m4800, phy.HDLC, 0.625, 5.5, nil, 42},
		"narrow":         {m9600, phy.HDLC, 0.625, 6.5, narrow, 43},
		"inverted":       {m9600, phy.HDLC, 0.625, 5.5, func(a []float32) []float32 { return modemtest.Scale(a, -0.01) }, 42},
		"GMSK":           {m9600, phy.HDLC, 0.5, 6.5, nil, 39},
		"wide deviation": {m9600, phy.HDLC, 0.8, 7, nil, 33},
		"FX.25":          {m9600, phy.FX25Check32, 0.625, 4, nil, 34},
		"IL2P":           {m9600, phy.IL2PCRC, 0.625, 4, nil, 39},
	} {
		t.Run(name, func(t *testing.T) {
			sent, audio := weakBursts(t, c.mode, c.framing, c.index, c.cnrDB)
			if c.path != nil {
				audio = c.path(audio)
			}
			modemtest.Count(sent, receive(c.mode, audio)).Require(t, c.floor)
		})
	}
}

func TestSizeOfClickIsLearnedAgainWhenTheVolumeChanges(t *testing.T) {
	sent, audio := weakBursts(t, m9600, phy.HDLC, 0.5, 6.5)
	quieter := modemtest.Scale(audio, 0.7)
	heard := receive(m9600, slices.Concat(audio[:len(audio)/2], quieter, quieter))
	after := slices.DeleteFunc(heard, func(f phy.Frame) bool { return f.Start < int64(len(audio)*3/2) })
	modemtest.Count(sent, after).Require(t, 38)
}

func TestRepairIsMarkedAndCanBeSwitchedOff(t *testing.T) {
	_, audio := weakBursts(t, m9600, phy.HDLC, 0.625, 4.5)
	repaired := func(f phy.Frame) bool { return f.Repaired }
	with, without := receive(m9600, audio), modemtest.Receive(m9600, rate, phy.Options{NoRepair: true}, audio)
	if certain := slices.DeleteFunc(slices.Clone(with), repaired); len(certain) == len(with) || len(certain) != len(without) || slices.ContainsFunc(without, repaired) {
		t.Errorf("%d frames with repair, %d of them certain, and %d without", len(with), len(certain), len(without))
	}
}

func TestRecordings(t *testing.T) {
	for folder, m := range map[string]phy.Mode{"g3ruh4800": m4800, "g3ruh9600": m9600, "g3ruh9600+il2p": m9600} {
		for _, rec := range modemtest.Recordings(t, folder) {
			t.Run(rec.Name, func(t *testing.T) {
				modemtest.Count(rec.Frames, modemtest.Receive(m, rec.Rate, phy.Options{}, rec.Audio)).Require(t, len(rec.Frames))
			})
		}
	}
}

func TestBothWaysWithDireWolf(t *testing.T) {
	frames := modemtest.Frames(modemtest.Rand(2), 5, 90)
	for _, m := range Modes() {
		for _, rate := range []int{44100, 48000} {
			t.Run(fmt.Sprint(m.Name, "@", rate), func(t *testing.T) {
				baud := strconv.Itoa(int(m.BitRate))
				audio, _, sent := modemtest.GenPackets(t, frames, "-B", baud, "-g", "-r", strconv.Itoa(rate))
				modemtest.Count(sent, modemtest.Receive(m, rate, phy.Options{}, audio)).Require(t, len(sent))
				audio = modemtest.Send(t, m, rate, phy.HDLC, 320, frames...)
				modemtest.Count(frames, modemtest.Atest(t, audio, rate, "-B", baud, "-g")).Require(t, len(frames))
			})
		}
	}
}

func TestAwkwardAudio(t *testing.T) {
	frames := [][]byte{modemtest.Frame(modemtest.Rand(3), 40), modemtest.Frame(modemtest.Rand(4), 4096)}
	for name, c := range map[string]struct {
		madeAt, heardAt int
		change          func(x float32, i int) float32
	}{
		"8 bits at 22,050 Hz": {22050, 22050, func(x float32, _ int) float32 { return float32(math.Round(float64(x)*30) / 128) }},
		"the lowest rate":     {16000, 16000, nil},
		"2% fast":             {48000, 48960, nil},
		"0.7% slow":           {48000, 47664, nil},
		"far off frequency":   {48000, 48000, func(x float32, i int) float32 { return x/5 + 0.4 - float32(i)/300000 }},
		"clipped":             {48000, 48000, func(x float32, _ int) float32 { return max(-1, min(1, 5*x)) }},
		"hum":                 {48000, 48000, func(x float32, i int) float32 { return x/2 + float32(math.Sin(float64(i)/150))/5 }},
	} {
		t.Run(name, func(t *testing.T) {
			audio := append(modemtest.Silence(c.madeAt, 0.1), modemtest.Send(t, m9600, c.madeAt, phy.HDLC, 320, frames...)...)
			for i := 0; c.change != nil && i < len(audio); i++ {
				audio[i] = c.change(audio[i], i)
			}
			heard := modemtest.Receive(m9600, c.heardAt, phy.Options{}, audio)
			modemtest.Count(frames, heard).Require(t, len(frames))
			if want := float64(c.heardAt)/float64(c.madeAt) - 1; len(heard) == 2 && math.Abs(heard[1].Signal.BaudError-want) > 1e-4 {
				t.Errorf("baud error %g, want %g", heard[1].Signal.BaudError, want)
			}
		})
	}
}

func TestAStrongSignalNeeds64BitsOfPreamble(t *testing.T) {
	r := modemtest.Rand(12)
	for _, m := range Modes() {
		var audio []float32
		sent := modemtest.Frames(r, 10, 40)
		for _, frame := range sent {
			audio = append(audio, radio(m, 0.625).Carry(r, modemtest.Send(t, m, rate, phy.HDLC, 64, frame), 30)...)
		}
		modemtest.Count(sent, receive(m, modemtest.LowPass(audio, rate, 0.8*m.BitRate))).Require(t, 9)
	}
}

func TestSignal(t *testing.T) {
	r := modemtest.Rand(5)
	for _, m := range Modes() {
		for _, ebN0dB := range []float64{11, 15, 22} {
			burst := modemtest.Send(t, m, rate, phy.HDLC, int(m.BitRate/5), modemtest.Frame(r, 100))
			heard := receive(m, modemtest.White(r, burst, rate, m.BitRate, ebN0dB))
			if len(heard) != 1 {
				t.Fatalf("%s at %g dB: %d frames", m.Name, ebN0dB, len(heard))
			}
			f := heard[0]
			if math.Abs(f.Signal.SNRdB-ebN0dB) > 1.5 || (f.Signal.Preamble-200*time.Millisecond).Abs() > 15*time.Millisecond ||
				math.Abs(float64(f.Start)/rate-0.3) > 0.002 {
				t.Errorf("%s at %g dB: starts at %d with %+v", m.Name, ebN0dB, f.Start, f.Signal)
			}
		}
	}
}

// listen returns the times, in seconds, of the blocks that gave a frame and of those with a carrier.
func listen(m phy.Mode, audio []float32) (d phy.Demodulator, frames, carrier []float64) {
	d, now := m.Demodulate(rate, phy.Options{}), 0.0
	for block := range slices.Chunk(audio, rate/200) {
		now += 1.0 / 200
		if d.Process(block, func(phy.Frame) { frames = append(frames, now) }); d.Status().Carrier {
			carrier = append(carrier, now)
		}
	}
	return d, frames, carrier
}

func TestCarrierAndDelay(t *testing.T) {
	r := modemtest.Rand(6)
	for _, m := range Modes() {
		for _, f := range []phy.Framing{phy.HDLC, phy.IL2P} {
			for _, cnrDB := range []float64{6.5, 30} {
				burst := send(t, m, f, modemtest.Frame(r, 200))
				audio := append(radio(m, 0.625).Carry(r, burst, cnrDB), radio(m, 0.625).Carry(r, nil, cnrDB)...)
				d, frames, carrier := listen(m, modemtest.LowPass(audio, rate, 0.8*m.BitRate))
				if len(frames) == 0 || len(carrier) == 0 {
					t.Fatalf("%s %v at %g dB: frames at %v, carrier at %v", m.Name, f, cnrDB, frames, carrier)
				}
				end, on, off := 0.1+float64(len(burst))/rate, carrier[0], carrier[len(carrier)-1]
				held, limit := math.Abs(off-on-float64(len(carrier)-1)/200) < 1e-6, 420/m.BitRate
				if on < 0.1 || on > 0.1+limit || off < end || off > end+limit || !held || frames[0] > end+0.09 || d.Status().Missed > 0 {
					t.Errorf("%s %v at %g dB: burst to %.3f s; carrier %.3f to %.3f s, held %v; frame at %.3f s; %+v", m.Name, f, cnrDB, end, on, off, held, frames[0], d.Status())
				}
			}
		}
	}
}

func TestNoCarrierWithoutPackets(t *testing.T) {
	r := modemtest.Rand(7)
	tone := func(hz, harmonics float64) []float32 {
		audio := modemtest.Noise(r, rate, 0.003)
		for i := range audio {
			for h := 1.0; h <= harmonics; h++ {
				audio[i] += float32(math.Sin(2*math.Pi*hz*h*float64(i)/rate+h*h) / 4 / h)
			}
		}
		return audio
	}
	for name, audio := range map[string][]float32{
		"open squelch": modemtest.LowPass(radio(m9600, 0.625).Carry(r, modemtest.Silence(rate, 10), -60), rate, 7500),
		"white noise":  modemtest.Noise(r, 5*rate, 0.1),
		"silence":      modemtest.Silence(rate, 1),
		"100 Hz":       tone(100, 1), "1000 Hz": tone(1000, 1), "1750 Hz": tone(1750, 1), "3100 Hz": tone(3100, 1),
		"a vowel": tone(130, 20),
	} {
		for _, m := range Modes() {
			if d, frames, carrier := listen(m, audio); len(frames)+len(carrier)+d.Status().Missed > 0 {
				t.Errorf("%s on %s: frames at %v, carrier in %d blocks, %+v", m.Name, name, frames, len(carrier), d.Status())
			}
		}
	}
}

func TestFrameWithoutCallsignsAfterOneFlag(t *testing.T) {
	odd := []byte("no AX.25 addresses in here")
	bits := hdlc.AppendFrame(nil, modemtest.Frame(modemtest.Rand(1), 60))
	bits = hdlc.AppendFlags(hdlc.AppendFrame(hdlc.AppendFlags(append(bits, 0, 0), 1), odd), 1)
	linecode.NRZI(bits)
	modemtest.Count([][]byte{odd}, receive(m9600, modemtest.Samples(m9600.Modulate(rate, phy.Line{Bits: bits})))).Require(t, 1)
}

func TestMissedBursts(t *testing.T) {
	r := modemtest.Rand(8)
	var audio []float32
	for i := range 5 {
		burst := send(t, m9600, phy.HDLC, modemtest.Frame(r, 100))
		if i%2 == 1 {
			copy(burst[3000:3200], burst[2000:])
		}
		audio = append(audio, radio(m9600, 0.625).Carry(r, burst, 15)...)
	}
	if d, _, _ := listen(m9600, audio); d.Status().Missed != 2 {
		t.Errorf("%d bursts missed, want 2", d.Status().Missed)
	}
}

func TestEyeIsOpen(t *testing.T) {
	d, _, _ := listen(m9600, send(t, m9600, phy.HDLC, modemtest.Frame(modemtest.Rand(9), 200)))
	centres := 0
	for _, p := range d.(phy.Scope).Trace().Points {
		if p.X == 0 {
			if centres++; dsp.Abs(dsp.Abs(p.Y)-1) > 0.25 {
				t.Errorf("a bit's centre is at %g", p.Y)
			}
		}
	}
	if centres < 50 {
		t.Errorf("%d centres", centres)
	}
}

func TestWaveformIsNarrowAndHasNoClicks(t *testing.T) {
	line, _ := framing.Encode(modemtest.Frames(modemtest.Rand(10), 1, 300), phy.HDLC, 8, 8)
	w := m9600.Modulate(rate, line)
	audio := modemtest.Samples(w)
	if len(audio) != w.Len() || max(slices.Max(audio), -slices.Min(audio)) > 1 || dsp.Abs(audio[0])+dsp.Abs(audio[len(audio)-1]) > 1e-3 {
		t.Errorf("%d of %d samples, from %g to %g, peak %g", len(audio), w.Len(), audio[0], audio[len(audio)-1], slices.Max(audio))
	}
	powerNear := func(hz float64) (power float64) {
		for range 20 {
			var re, im float64
			for i, x := range audio {
				sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / rate)
				re, im = re+float64(x)*cos, im+float64(x)*sin
			}
			power, hz = power+re*re+im*im, hz+50
		}
		return power
	}
	if dB := 10 * math.Log10(powerNear(8500)/powerNear(1000)); dB > -50 {
		t.Errorf("the spectrum is only %.0f dB down at 9 kHz", dB)
	}
}

func BenchmarkReceive(b *testing.B) {
	r := modemtest.Rand(11)
	burst := send(b, m9600, phy.HDLC, modemtest.Frames(r, 60, 200)...)
	for name, cnrDB := range map[string]float64{"noise": -60, "weak": 5, "strong": 20} {
		audio := modemtest.LowPass(radio(m9600, 0.625).Carry(r, burst, cnrDB), rate, 7500)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				listen(m9600, audio)
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/(float64(len(audio))/rate), "%core")
		})
	}
}
