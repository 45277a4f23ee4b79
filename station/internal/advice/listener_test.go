package advice

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/modem"
)

const rate = 24000

func mode(t testing.TB, name string) modem.Mode {
	t.Helper()
	m, err := modem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func rawFrame(line string) []byte {
	f, _ := ax25.ParseTNC2(line)
	raw, _ := f.Encode()
	return raw
}

func amplitude(dB float64) float32 { return float32(math.Pow(10, dB/20)) }

// channel makes audio, and plays it to a live Listener and its receiver.
type channel struct {
	testing.TB
	*Listener
	receiver *modem.Receiver
	random   *rand.Rand
	played   int
	fault    func(x float32, seconds float64) float32 // what the audio passes through, if anything
}

func newChannel(t testing.TB, name string) *channel {
	m := mode(t, name)
	receiver, err := m.NewReceiver(rate, modem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &channel{TB: t, Listener: NewListener(m, rate), receiver: receiver, random: rand.New(rand.NewPCG(1, 2))}
}

func (c *channel) play(audio []float32) {
	for block := range slices.Chunk(audio, 240) {
		for i := range block {
			if c.played++; c.fault != nil {
				block[i] = c.fault(block[i], float64(c.played)/rate)
			}
		}
		c.Audio(block)
		for _, f := range c.receiver.Process(block) {
			c.Frame(f)
		}
		c.Status(c.receiver.Status())
	}
}

func (c *channel) noise(seconds, levelDB float64) {
	audio := make([]float32, int(seconds*rate))
	for i := range audio {
		audio[i] = amplitude(levelDB) * float32(c.random.NormFloat64()) / math.Sqrt2
	}
	c.play(audio)
}

// send plays n packets from different stations, with noise of its own level between them.
func (c *channel) send(n int, peakDB, noiseDB float64) {
	for i := range n {
		burst := modem.Burst{Frames: [][]byte{rawFrame(fmt.Sprintf("N%dAAA>CQ:%d", i, c.random.Uint64()))}, Preamble: 150 * time.Millisecond, Tail: 20 * time.Millisecond}
		wave, err := c.mode.Modulate(burst, rate)
		if err != nil {
			c.Fatal(err)
		}
		audio := make([]float32, wave.Len())
		wave.Read(audio)
		for i := range audio {
			audio[i] *= amplitude(peakDB)
		}
		c.play(audio)
		c.noise(0.3, noiseDB)
	}
}

func codes(findings []Finding) string {
	var all []string
	for _, f := range findings {
		all = append(all, string(f.Code))
	}
	return strings.Join(all, " ")
}

func (c *channel) expect(gainDB float64, wantCodes, wantText string) {
	c.Helper()
	if got := c.Findings(gainDB); codes(got) != wantCodes || !strings.Contains(fmt.Sprint(got), wantText) {
		c.Errorf("got %v, want %s: %s", got, wantCodes, wantText)
	}
}

func limiter(ceiling float32) func(float32, float64) float32 {
	return func(x float32, _ float64) float32 { return min(ceiling, max(-ceiling, x)) }
}

func TestLevelComesFromPacketsAndNotFromOpenSquelchNoise(t *testing.T) {
	c := newChannel(t, "afsk1200")
	c.fault = limiter(1)
	c.noise(4, 0)
	c.expect(0, "", "")
	if dB, ok := c.SuggestedGain(); ok {
		t.Errorf("noise alone gave a gain of %v", dB)
	}
	c.send(5, -18, 0)
	c.expect(0, "ok", "-18 dBFS")
	c.send(5, -45, -20)
	c.expect(0, "too-quiet", "by about 30 dB")
	if dB, _ := c.SuggestedGain(); dB != 30 {
		t.Errorf("the gain suggested is %v", dB)
	}
	c.expect(30, "ok", "-15 after the gain")
	c.send(5, -60, -70)
	c.expect(45, "too-quiet", "the card's own noise")
}

func TestAFindingClearsWhenTheFaultIsFixed(t *testing.T) {
	c := newChannel(t, "afsk1200")
	c.fault = limiter(1)
	c.send(8, 4, -20)
	c.expect(0, "clipping", "at full scale")
	c.send(1, -10, -30)
	c.expect(0, "clipping", "4 of 5 packets are clipped, but not the latest")
	c.send(3, -10, -30)
	c.expect(0, "ok", "")
	c.fault = limiter(0.1)
	c.send(5, -15, -30)
	c.expect(0, "clipping", "at -20 dBFS, below full scale")
	c.fault = func(x float32, at float64) float32 { return x + 0.1*float32(math.Sin(2*math.Pi*60.1*at)) }
	c.send(12, -15, -30)
	c.expect(0, "hum", "60 Hz hum at -20 dBFS")
	c.fault = nil
	c.send(12, -15, -30)
	c.expect(0, "ok", "")
}

func TestFlatTopsAreFoundAfterACouplingCapacitor(t *testing.T) {
	c, charge := newChannel(t, "afsk1200"), float32(0)
	c.fault = func(x float32, _ float64) float32 {
		x = min(0.2, max(-0.2, x)) - charge
		charge += x * 2 * math.Pi * 100 / rate
		return x
	}
	c.send(5, 0, -40)
	c.expect(0, "clipping", "below full scale")
}

func TestCleanAudioIsNotClipped(t *testing.T) {
	for _, m := range modem.Modes() {
		if m.Character || m.IQ || m.CheckRate(rate) != nil {
			continue
		}
		for _, peakDB := range []float64{0, -22} {
			t.Run(fmt.Sprint(m.Name, peakDB), func(t *testing.T) {
				c := newChannel(t, m.Name)
				c.fault = func(x float32, _ float64) float32 { return float32(math.Round(float64(x)*128) / 128) } // 8 bits
				c.send(2, peakDB, -60)
				c.expect(0, "ok", "")
			})
		}
	}
}

func TestSilence(t *testing.T) {
	c := newChannel(t, "afsk1200")
	c.noise(1, math.Inf(-1))
	c.expect(0, "", "") // too soon to say
	c.noise(3, math.Inf(-1))
	c.expect(0, "silence", "digital silence")
	c.fault = func(x float32, _ float64) float32 { return x + 0.01 } // a card's DC offset is no sound
	c.noise(12, -90)
	c.expect(0, "silence", "microphone")
	c.send(2, -15, -90)
	c.noise(12, -90)
	c.expect(0, "ok", "") // a closed squelch
	c.Audio(make([]float32, 601*rate))
	c.expect(0, "silence", "")
}

func TestTheListenersMemoryIsBounded(t *testing.T) {
	c := newChannel(t, "afsk1200")
	for range 200 {
		c.Audio(make([]float32, rate))
		c.Frame(modem.Frame{})
	}
	if len(c.windows) != 20 || len(c.packets) != 15 || cap(c.windows) > 100 || cap(c.packets) > 100 {
		t.Errorf("it has %d of %d windows, and %d of %d packets", len(c.windows), cap(c.windows), len(c.packets), cap(c.packets))
	}
}

func TestWildSamplesSpoilNothing(t *testing.T) {
	c := newChannel(t, "afsk1200")
	c.play([]float32{float32(math.NaN()), float32(math.Inf(1)), 1e30})
	c.send(2, -15, -30)
	c.Frame(modem.Frame{Start: -9, End: math.MaxInt32, Signal: modem.Signal{LevelDB: -15}})
	c.expect(0, "ok", "-15 dBFS")
}

func TestOneSenderIsNotProofOfOurFault(t *testing.T) {
	c := newChannel(t, "afsk1200")
	hear := func(line string, tiltDB, baudError float64) {
		c.Frame(modem.Frame{Data: rawFrame(line), Signal: modem.Signal{LevelDB: -15, TiltDB: tiltDB, BaudError: baudError}})
	}
	hear("N0AAA>CQ,N0DIG,WIDE1*,WIDE2-1:", -8, 0)
	c.expect(0, "tilt", "The 2200 Hz tone is 8 dB weaker than the 1200 Hz tone")
	c.expect(0, "tilt", "only from N0DIG")
	hear("N0AAA>CQ,WIDE1-1:", 0, -0.02)
	hear("N0BBB>CQ:", 0, -0.02)
	if c.expect(0, "clock-error", "2.0% slow"); strings.Contains(c.Findings(0)[0].Text, "only from") {
		t.Error(c.Findings(0))
	}
}

func TestIdentify(t *testing.T) {
	for _, tt := range []struct {
		sent     string
		trueRate int
		want     string
	}{
		{"afsk1200", rate, ""},
		{"afsk300", rate, "but afsk300 gives 1 packet. Set the mode to afsk300."},
		{"afsk1200", rate / 2, "Packets run 100.0% fast"},
		{"afsk1200", 2 * rate, "Packets run 50.0% slow"},
	} {
		burst := modem.Burst{Frames: [][]byte{rawFrame("N0AAA>CQ:hello")}, Preamble: 200 * time.Millisecond, Tail: 50 * time.Millisecond}
		wave, err := mode(t, tt.sent).Modulate(burst, tt.trueRate)
		if err != nil {
			t.Fatal(err)
		}
		audio := make([]float32, wave.Len())
		wave.Read(audio)
		if got, found := Identify(audio, mode(t, "afsk1200"), rate); found != (tt.want != "") || !strings.Contains(got.Text, tt.want) {
			t.Errorf("%s at %d Hz gives %+v", tt.sent, tt.trueRate, got)
		}
	}
}

func BenchmarkAudio(b *testing.B) {
	l, block := NewListener(mode(b, "afsk1200"), 48000), make([]float32, 480)
	for i := range block {
		block[i] = rand.Float32()
	}
	b.ReportAllocs()
	for b.Loop() {
		l.Audio(block)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(block)), "ns/sample")
}
