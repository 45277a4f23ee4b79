package modem_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"markspace/ax25/testenv"
	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

const ssbRate = 8000

func modeAt(t testing.TB, name string, centre modem.Centre) modem.Mode {
	t.Helper()
	m, err := modem.Lookup(name)
	if err == nil {
		m, err = m.At(centre)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func receive(t testing.TB, m modem.Mode, rate int, samples []float32) ([]modem.Frame, modem.Status) {
	t.Helper()
	r, err := m.NewReceiver(rate, modem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return append(slices.Clone(r.Process(samples)), r.Flush()...), r.Status()
}

// burstAt returns one frame's audio at the given Eb/N0 for noise of RMS noiseRMS.
func burstAt(t testing.TB, m modem.Mode, rate int, frame []byte, dB float64) []float32 {
	t.Helper()
	b := modem.Burst{Frames: [][]byte{frame}, Framing: m.FramingFor(modem.HDLC), Preamble: 300 * time.Millisecond, Tail: 30 * time.Millisecond}
	w, err := m.Modulate(b, rate)
	if err != nil {
		t.Fatal(err)
	}
	audio := modemtest.Samples(w)
	power := math.Pow(10, dB/10) * m.BitRate * 2 * noiseRMS * noiseRMS / float64(rate)
	return modemtest.Scale(audio, float32(math.Sqrt(power/modemtest.Power(audio))))
}

const noiseRMS = 0.01

// A sender keeps one centre and one Eb/N0.
type sender struct {
	centre modem.Centre
	dB     float64
}

// crowd returns noise in which each sender has n frames, at times of its own, and who sent each.
func crowd(t testing.TB, r *rand.Rand, mode string, rate, n int, senders ...sender) (audio []float32, sent [][]byte, from map[string]sender) {
	from = map[string]sender{}
	for _, s := range senders {
		at := 0
		for _, frame := range modemtest.Frames(r, n, 40) {
			sent, from[string(frame)] = append(sent, frame), s
			burst := burstAt(t, modeAt(t, mode, s.centre), rate, frame, s.dB)
			at += rate/10 + r.IntN(rate/2)
			audio = append(audio, modemtest.Noise(r, max(0, at+len(burst)+rate/4-len(audio)), noiseRMS)...)
			for _, x := range burst {
				audio[at] += x
				at++
			}
		}
	}
	return audio, sent, from
}

func TestCentreText(t *testing.T) {
	for text, want := range map[string]modem.Centre{"": 0, "0": 0, " ALL ": modem.CentreAll, "1500": 1500, "2210.4 Hz": 2210} {
		got := modem.Centre(7)
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want {
			t.Errorf("%q: %v, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"-1", "1.5", "nan", "inf", "1e9", "wide", "hz"} {
		if err := new(modem.Centre).UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestCentresThatAreRefused(t *testing.T) {
	for _, c := range []struct {
		mode   string
		centre modem.Centre
		cure   string
	}{
		{"afsk1200", 1500, "choose an SSB mode"}, {"bell202", modem.CentreAll, "choose an SSB mode"},
		{"bpsk1200", 600, "from 900 to"}, {"bpsk9600", modem.CentreAll, "from 7200 to"}, {"afsk300", -2, "from 300 to"},
	} {
		if _, err := modeAt(t, c.mode, 0).At(c.centre); err == nil || !strings.Contains(err.Error(), c.cure) {
			t.Errorf("%s at %d: %v", c.mode, c.centre, err)
		}
	}
}

// meanHz is the centre of gravity of the spectrum.
func meanHz(audio []float32, rate int) float64 {
	padded := make([]float64, 1<<17)
	for i, x := range audio {
		padded[i] = float64(x)
	}
	fft := fourier.NewFFT(len(padded))
	var moment, total float64
	for i, c := range fft.Coefficients(nil, padded) {
		power := real(c)*real(c) + imag(c)*imag(c)
		moment, total = moment+power*fft.Freq(i)*float64(rate), total+power
	}
	return moment / total
}

func TestEverySSBModeAtItsExtremes(t *testing.T) {
	for _, usual := range modem.Modes() {
		if !usual.SSB {
			continue
		}
		lowest, _, highest := usual.Centres()
		for _, centre := range []modem.Centre{lowest, highest} {
			m, r := modeAt(t, usual.Name, centre), modemtest.Rand(1)
			audio, sent, _ := crowd(t, r, m.Name, m.MinRate, 1, sender{centre, 30})
			heard, _ := receive(t, m, m.MinRate, audio)
			if len(heard) != 1 || !slices.Equal(heard[0].Data, sent[0]) || math.Abs(heard[0].Signal.CentreHz-float64(centre)) > 10 {
				t.Errorf("%s at %d Hz: %+v", m.Name, centre, heard)
			}
			if hz := meanHz(burstAt(t, m, m.MinRate, sent[0], 30), m.MinRate); math.Abs(hz-float64(centre)) > m.BitRate/8 {
				t.Errorf("%s at %d Hz sends around %.0f Hz", m.Name, centre, hz)
			}
		}
	}
}

func TestAllHearsSignalsThatOverlapInTime(t *testing.T) {
	for mode, senders := range map[string][]sender{
		"afsk300":       {{400, 14}, {900, 30}, {1430, 14}, {2110, 32}, {2750, 14}},
		"bpsk300":       {{310, 16}, {800, 30}, {1290, 14}, {1780, 24}, {2280, 14}, {2790, 34}},
		"qpsk600":       {{320, 14}, {900, 28}, {1500, 14}, {2050, 20}, {2700, 30}},
		"bpsk1200":      {{1133, 14}},
		"qpsk2400-nino": {{1760, 14}},
	} {
		t.Run(mode, func(t *testing.T) {
			audio, sent, from := crowd(t, modemtest.Rand(2), mode, ssbRate, 3, senders...)
			heard, status := receive(t, modeAt(t, mode, modem.CentreAll), ssbRate, audio)
			modemtest.Count(sent, heard).Require(t, len(sent))
			for _, f := range heard {
				if want := from[string(f.Data)].centre; math.Abs(f.Signal.CentreHz-float64(want)) > 10 {
					t.Errorf("a frame at %d Hz was placed at %.0f", want, f.Signal.CentreHz)
				}
			}
			if status.Missed != 0 {
				t.Errorf("%d missed", status.Missed)
			}
		})
	}
}

func TestAllDoesNotDependOnBlocks(t *testing.T) {
	const rate = 22050
	audio, sent, _ := crowd(t, modemtest.Rand(3), "afsk300", rate, 1, sender{850, 16}, sender{1970, 16})
	s := station{modeAt(t, "afsk300", modem.CentreAll), t, rate}
	whole := s.hearInBlocks(audio, len(audio))
	modemtest.Count(sent, whole).Require(t, len(sent))
	for _, size := range []int{1, 333} {
		if cut := s.hearInBlocks(audio, size); !reflect.DeepEqual(cut, whole) {
			t.Errorf("in blocks of %d: got %+v, want %+v", size, cut, whole)
		}
	}
}

func TestAllCountsAMissedBurstOnce(t *testing.T) {
	for _, mode := range []string{"afsk300", "bpsk300"} {
		audio, _, _ := crowd(t, modemtest.Rand(4), mode, ssbRate, 1, sender{1133, 25})
		audio = append(audio[:len(audio)-ssbRate/2], modemtest.Noise(modemtest.Rand(5), 2*ssbRate, noiseRMS)...)
		if heard, status := receive(t, modeAt(t, mode, modem.CentreAll), ssbRate, audio); len(heard) != 0 || status.Missed != 1 {
			t.Errorf("%s: %d frames, %d missed", mode, len(heard), status.Missed)
		}
	}
}

func TestAllHearsNothingInNoiseAndTones(t *testing.T) {
	seconds := 10
	if testenv.Long() {
		seconds = 3600
	}
	for _, mode := range []string{"afsk300", "bpsk300", "qpsk600"} {
		receiver, r, busy := station{modeAt(t, mode, modem.CentreAll), t, ssbRate}.receiver(), modemtest.Rand(11), 0
		for second := range seconds {
			audio := modemtest.Noise(r, ssbRate, noiseRMS)
			for n := range audio { // one whistle is there half of the time
				audio[n] += float32(second/5%2) * float32(noiseRMS*math.Sin(2*math.Pi*1234*float64(n)/ssbRate))
			}
			for tenth := range slices.Chunk(audio, ssbRate/10) {
				if heard := receiver.Process(tenth); len(heard) > 0 {
					t.Errorf("%s: %+v", mode, heard)
				}
				if receiver.Status().Carrier {
					busy++
				}
			}
		}
		if t.Logf("%s: carrier for %.1f s of %d", mode, float64(busy)/10, seconds); busy > seconds/5 {
			t.Errorf("%s: carrier for more than 2%% of the time", mode)
		}
	}
}

func TestMovedAFSKAgainstDireWolf(t *testing.T) {
	audio, rate, sent := modemtest.GenPackets(t, modemtest.Frames(modemtest.Rand(6), 2, 30), "-b", "300", "-m", "2110", "-s", "2310", "-r", "11025")
	for _, centre := range []modem.Centre{2210, modem.CentreAll} {
		heard, _ := receive(t, modeAt(t, "afsk300", centre), rate, audio)
		modemtest.Count(sent, heard).Require(t, len(sent))
	}
}

// upperSideband returns audio as the I/Q of an SSB transmitter whose dial is at dialHz + driftHz·t.
func upperSideband(audio []float32, rate int, dialHz, driftHz float64) (pairs []float32) {
	z := make([]complex128, 1<<int(math.Ceil(math.Log2(float64(len(audio))))))
	for i, x := range audio {
		z[i] = complex(float64(x), 0)
	}
	clear(fourier.CoefficientsRadix2(z)[len(z)/2:])
	for n, v := range fourier.SequenceRadix2(z)[:len(audio)] {
		at := float64(n) / float64(rate)
		sin, cos := math.Sincos(2 * math.Pi * (dialHz + driftHz*at/2) * at)
		v *= complex(2*cos/float64(len(z)), 2*sin/float64(len(z)))
		pairs = append(pairs, float32(real(v)), float32(imag(v)))
	}
	return pairs
}

func fromIQ(t testing.TB, m modem.Mode) modem.Mode {
	t.Helper()
	m, err := m.FromIQ()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEverySSBModeFromIQ(t *testing.T) {
	for _, m := range modem.Modes() {
		_, usual, _ := m.Centres()
		if !m.SSB {
			continue
		}
		const rate = 48000
		audio, sent, _ := crowd(t, modemtest.Rand(7), m.Name, rate, 1, sender{0, 16})
		check := func(name string, iq modem.Mode, pairs []float32, offsetHz float64) {
			heard, _ := receive(t, iq, rate, pairs)
			if len(heard) != 1 || !slices.Equal(heard[0].Data, sent[0]) || math.Abs(heard[0].Signal.OffsetHz-offsetHz) > 10 {
				t.Errorf("%s, %s: %+v", m.Name, name, heard)
			}
		}
		for _, hz := range []float64{-3000, 2345} {
			check(fmt.Sprint(hz, " Hz off"), fromIQ(t, m), upperSideband(audio, rate, hz-float64(usual), 0), hz)
		}
		dial := fromIQ(t, modeAt(t, m.Name, usual+100))
		check("by the dial", dial, upperSideband(audio, rate, 140, 0), 40)
		check("our own", dial, append(burstAt(t, dial, rate, sent[0], 20), make([]float32, 100)...), 0)
	}
}

func TestASatellitesDopplerFromIQ(t *testing.T) {
	const rate = 48000
	audio, sent, _ := crowd(t, modemtest.Rand(8), "bpsk1200", rate, 6, sender{0, 12})
	m := fromIQ(t, modeAt(t, "bpsk1200", 0)).Searching(10_000)
	heard, _ := receive(t, m, rate, upperSideband(audio, rate, 9900-1500, -200))
	modemtest.Count(sent, heard).Require(t, len(sent))
}

func TestANinoTNCFromIQ(t *testing.T) {
	audio, rate := modemtest.ReadWAV(t, testenv.Shared(t, "nino/qpsk2400.wav"))
	heard, _ := receive(t, fromIQ(t, modeAt(t, "qpsk2400-nino", 0)), rate, upperSideband(audio[:4*rate], rate, -2700, 0))
	if len(heard) != 2 {
		t.Errorf("%d frames on SSB, want 2", len(heard))
	}
	var onFM []float32
	var phase float64
	radiansPerUnit := 2 * math.Pi * 3000 / float64(rate) / float64(slices.Max(audio))
	for _, x := range audio[:4*rate] {
		phase += radiansPerUnit * float64(x)
		onFM = append(onFM, float32(math.Cos(phase)), float32(math.Sin(phase)))
	}
	if heard, _ = receive(t, fromIQ(t, modeAt(t, "qpsk2400-nino", 0)), rate, onFM); len(heard) != 2 || heard[0].Corrected != 0 {
		t.Errorf("on FM: %+v", heard)
	}
}

// BenchmarkAllLoad reports the share of a core that all takes at 48 kHz: on noise, on a full band, and
// on one that is full of signals too weak to decode, which get every effort.
func BenchmarkAllLoad(b *testing.B) {
	const rate = 48000
	for mode, weakDB := range map[string]float64{"afsk300": 5, "bpsk300": 4, "qpsk600": 2} {
		for name, dB := range map[string]float64{"noise": -100, "full": 20, "weak": weakDB} {
			b.Run(mode+"/"+name, func(b *testing.B) {
				audio, _, _ := crowd(b, modemtest.Rand(9), mode, rate, 8, sender{400, dB}, sender{970, dB}, sender{1540, dB}, sender{2110, dB}, sender{2680, dB})
				m := modeAt(b, mode, modem.CentreAll)
				for b.Loop() {
					receive(b, m, rate, audio)
				}
				b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/(float64(len(audio))/rate), "%core")
			})
		}
	}
}

// BenchmarkAllLoss reports the Eb/N0 at which half of the frames are heard by a receiver tuned to
// each, and how much more all needs. Each iteration is 100 frames at random centres.
func BenchmarkAllLoss(b *testing.B) {
	const frames, spanDB = 100, 6.0
	for mode, strongDB := range map[string]float64{"afsk300": 7, "bpsk300": 8.5, "qpsk600": 7.5} {
		b.Run(mode, func(b *testing.B) {
			r := modemtest.Rand(10)
			var tuned, all, wrong float64
			for b.Loop() {
				for i := range frames {
					s := sender{modem.Centre(300 + r.IntN(2501)), strongDB - spanDB*(float64(i)+0.5)/frames}
					audio, sent, _ := crowd(b, r, mode, ssbRate, 1, s)
					heard, _ := receive(b, modeAt(b, mode, s.centre), ssbRate, audio)
					tuned += float64(modemtest.Count(sent, heard).Good)
					heard, _ = receive(b, modeAt(b, mode, modem.CentreAll), ssbRate, audio)
					score := modemtest.Count(sent, heard)
					all, wrong = all+float64(score.Good), wrong+float64(score.Wrong+score.Twice)
				}
			}
			dBPerFrame := spanDB / float64(frames*b.N)
			b.ReportMetric(strongDB-dBPerFrame*tuned, "dB-tuned")
			b.ReportMetric(dBPerFrame*(tuned-all), "dB-loss")
			b.ReportMetric(wrong, "wrong")
		})
	}
}
