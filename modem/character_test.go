package modem_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

func fskModes() []modem.Mode {
	return slices.DeleteFunc(modem.Modes(), func(m modem.Mode) bool { return !m.Character || m.Name == modem.DTMF })
}

func characterMode(t testing.TB, name string) modem.Mode {
	t.Helper()
	mode, err := modem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return mode
}

func wordFormat(t testing.TB, name string) (word modem.Word) {
	t.Helper()
	if err := word.UnmarshalText([]byte(name)); err != nil {
		t.Fatal(err)
	}
	return word
}

func randomText(seed uint64, n int) []byte {
	r, data := rand.New(rand.NewPCG(seed, 1)), make([]byte, n)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	return data
}

func sendText(t testing.TB, mode modem.Mode, word modem.Word, data []byte, rate int) (audio []float32) {
	t.Helper()
	wave, err := mode.ModulateText(modem.Text{Source: bytes.NewReader(data), Word: word, Lead: 100 * time.Millisecond, Tail: 30 * time.Millisecond}, rate)
	if err != nil {
		t.Fatal(err)
	}
	block := make([]float32, 1000)
	for n := wave.Read(block); n > 0; n = wave.Read(block) {
		audio = append(audio, block[:n]...)
	}
	return audio
}

func lineEvents(t testing.TB, mode modem.Mode, word modem.Word, audio []float32, rate int) []modem.LineEvent {
	t.Helper()
	rx, err := mode.NewCharacterReceiver(rate, word)
	if err != nil {
		t.Fatal(err)
	}
	return append(slices.Clone(rx.Process(audio)), rx.Flush()...)
}

// hearText returns the characters, or in DTMF the keys.
func hearText(t testing.TB, mode modem.Mode, word modem.Word, audio []float32, rate int) (data []byte) {
	t.Helper()
	for _, e := range lineEvents(t, mode, word, audio, rate) {
		if mode.Carries(e) {
			data = append(data, e.Byte)
		}
	}
	return data
}

// characterErrors is the edit distance: characters changed, lost and added.
func characterErrors(want, got []byte) int {
	row := make([]int, len(got)+1)
	for j := range row {
		row[j] = j
	}
	for i, w := range want {
		diagonal := row[0]
		row[0] = i + 1
		for j, g := range got {
			if w != g {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(got)]
}

func mixed(a, b []float32) []float32 {
	out := append(slices.Clone(a), make([]float32, max(0, len(b)-len(a)))...)
	for i, x := range b {
		out[i] += x
	}
	return out
}

func TestCharactersAtAnyRateAndLevel(t *testing.T) {
	data := append(randomText(1, 30), "\x00\x00\xff\xffUUUU"...)
	for _, mode := range fskModes() {
		for rate, gain := range map[int]float32{8000: 1, 11025: 0.001, 44100: 0.05} {
			audio := sendText(t, mode, modem.Word{}, data, rate)
			if peak := max(slices.Max(audio), -slices.Min(audio)); peak > 1 {
				t.Errorf("%s at %d Hz: peak %v", mode.Name, rate, peak)
			}
			want := mode.TextAirtime(modem.Text{Lead: 100 * time.Millisecond, Tail: 30 * time.Millisecond}, data)
			if got := float64(len(audio)) / float64(rate); math.Abs(got-want.Seconds()) > 0.002 {
				t.Errorf("%s at %d Hz lasts %v s, and its airtime is %v", mode.Name, rate, got, want)
			}
			if got := hearText(t, mode, modem.Word{}, modemtest.Scale(audio, gain), rate); !bytes.Equal(got, data) {
				t.Errorf("%s at %d Hz: got %q, want %q", mode.Name, rate, got, data)
			}
		}
	}
}

func TestWordFormats(t *testing.T) {
	mode := characterMode(t, "bell202")
	for _, name := range []string{"8N1", "8E1", "8O2", "7E1", "7O1", "7M1", "7S2", "7N1", "6N1", "5N1.5"} {
		word := wordFormat(t, name)
		data := slices.DeleteFunc(randomText(2, 300), func(b byte) bool { return mode.CheckCharacter(b, word) != nil })
		if got := hearText(t, mode, word, sendText(t, mode, word, data, 8000), 8000); !bytes.Equal(got, data) || word.String() != name {
			t.Errorf("%v: got %q, want %q", word, got, data)
		}
	}
	// A parity bit is the eighth bit to an 8N1 receiver, and a wrong one loses the character.
	even := sendText(t, mode, wordFormat(t, "7E1"), []byte("AC"), 8000)
	if got := hearText(t, mode, modem.Word{}, even, 8000); string(got) != "A\xc3" {
		t.Errorf("7E1 as 8N1 is %q", got)
	}
	if got := hearText(t, mode, wordFormat(t, "7O1"), even, 8000); len(got) != 0 {
		t.Errorf("wrong parity gave %q", got)
	}
	for _, name := range []string{"", "8N", "9N1", "4N1", "8X1", "8N3"} {
		if err := new(modem.Word).UnmarshalText([]byte(name)); err == nil {
			t.Errorf("%q passed as a word format", name)
		}
	}
}

// FuzzWord checks that whatever passes as a word format is written as one that reads the same.
func FuzzWord(f *testing.F) {
	f.Add(" 7-e-1.5\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		var word modem.Word
		if word.UnmarshalText([]byte(text)) == nil && wordFormat(t, word.String()) != word {
			t.Errorf("%q became %v", text, word)
		}
	})
}

func TestOddTextsStillTakeTheirAirtime(t *testing.T) {
	for _, mode := range []modem.Mode{characterMode(t, "dtmf"), characterMode(t, "bell202")} {
		for _, text := range []modem.Text{{}, {Lead: -time.Second, Tail: -time.Second}, {Lead: 3 * time.Second, Tail: 5 * time.Second}} {
			wave, err := mode.ModulateText(text, 8000)
			if err != nil {
				t.Fatal(err)
			}
			want := mode.TextAirtime(text, nil)
			if got := float64(wave.Read(make([]float32, 10*8000))) / 8000; math.Abs(got-want.Seconds()) > 0.002 {
				t.Errorf("%s: %+v lasts %v s, and its airtime is %v", mode.Name, text, got, want)
			}
		}
	}
}

func TestCharactersDoNotDependOnBlocks(t *testing.T) {
	r, mode := rand.New(rand.NewPCG(3, 3)), characterMode(t, "v23")
	audio := slices.Concat(sendText(t, characterMode(t, "dtmf"), modem.Word{}, []byte("42"), 8000),
		modemtest.White(r, sendText(t, mode, modem.Word{}, randomText(3, 200), 8000), 8000, mode.BitRate, 9))
	audio[100], audio[200] = float32(math.NaN()), float32(math.Inf(1))
	want := lineEvents(t, mode, modem.Word{}, audio, 8000)
	rx, _ := mode.NewCharacterReceiver(8000, modem.Word{})
	var got []modem.LineEvent
	for len(audio) > 0 {
		n := min(len(audio), r.IntN(300))
		got, audio = append(got, rx.Process(audio[:n])...), audio[n:]
	}
	if got = append(got, rx.Flush()...); !slices.Equal(got, want) || len(got) < 190 {
		t.Errorf("in pieces %v\nwhole %v", got, want)
	}
}

func TestNoisePrintsNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, mode := range fskModes() {
		noise := modemtest.Noise(r, int(8000*6000/mode.BitRate), 0.1)
		if got := lineEvents(t, mode, modem.Word{}, noise, 8000); len(got) != 0 {
			t.Errorf("%s heard %v in noise", mode.Name, got)
		}
		// Nor does the noise on either side of a signal.
		data, gap := []byte("hello"), modemtest.Silence(8000, 300/mode.BitRate)
		audio := slices.Concat(gap, modemtest.Scale(sendText(t, mode, modem.Word{}, data, 8000), 0.5), gap)
		if got := hearText(t, mode, modem.Word{}, mixed(audio, modemtest.Scale(noise[:len(audio)], 0.5)), 8000); !bytes.Equal(got, data) {
			t.Errorf("%s: got %q", mode.Name, got)
		}
	}
}

func TestOwnSignalThirtyDecibelsUp(t *testing.T) {
	for _, mode := range fskModes() {
		partner, ok := mode.Partner()
		if !ok {
			continue
		}
		data := randomText(5, int(mode.BitRate/4))
		own := sendText(t, partner, modem.Word{}, randomText(6, int(partner.BitRate/3)), 8000)
		far := modemtest.Scale(sendText(t, mode, modem.Word{}, data, 8000), 0.03)
		if got := hearText(t, mode, modem.Word{}, mixed(own, far), 8000); !bytes.Equal(got, data) {
			t.Errorf("%s: %d errors", mode.Name, characterErrors(data, got))
		}
		if got := hearText(t, mode, modem.Word{}, own, 8000); len(got) != 0 {
			t.Errorf("%s heard %q in its own signal", mode.Name, got)
		}
	}
}

// plainFSK is a sender with faults: its clock and tones are out, it pauses, and its phase may jump.
func plainFSK(mode modem.Mode, data []byte, rate int, clock, offsetHz float64, jumps bool) (audio []float32) {
	r := rand.New(rand.NewPCG(7, 7))
	var phase, end float64
	hold := func(bit byte, bits float64) {
		for end += bits * float64(rate) / mode.BitRate / clock; float64(len(audio)) < end; {
			audio, phase = append(audio, float32(math.Sin(phase)/2)), phase+2*math.Pi*(mode.Tones[1-bit]+offsetHz)/float64(rate)
		}
	}
	hold(1, 20)
	for _, b := range data {
		before := byte(1)
		for i, frame := 0, uint(b)<<1|1<<9; i < 10; i++ {
			bit := byte(frame >> i & 1)
			if jumps && bit != before {
				phase = r.Float64() * 2 * math.Pi
			}
			hold(bit, 1)
			before = bit
		}
		hold(1, max(0, r.Float64()*12-6))
	}
	hold(1, 5)
	return audio
}

func TestFaultySenders(t *testing.T) {
	data := randomText(8, 100)
	for _, mode := range fskModes() {
		offset := min(16, mode.BitRate/9)
		for _, fault := range []struct{ clock, offsetHz float64 }{{0.96, 0}, {1.04, 0}, {1.01, offset}, {0.99, -offset}} {
			got := hearText(t, mode, modem.Word{}, plainFSK(mode, data, 16000, fault.clock, fault.offsetHz, false), 16000)
			if !bytes.Equal(got, data) {
				t.Errorf("%s %+v: %d errors", mode.Name, fault, characterErrors(data, got))
			}
		}
	}
}

// No modem jumps in phase at every edge, but a home-made generator may.
func TestSenderWhosePhaseJumps(t *testing.T) {
	data := randomText(8, 200)
	for _, name := range []string{"bell103-answer", "v21-originate", "bell202"} {
		mode := characterMode(t, name)
		if n := characterErrors(data, hearText(t, mode, modem.Word{}, plainFSK(mode, data, 16000, 1, 0, true), 16000)); n > len(data)/50 {
			t.Errorf("%s: %d errors", name, n)
		}
	}
}

func TestJoiningInMidStream(t *testing.T) {
	mode := characterMode(t, "bell103-answer")
	data := bytes.Repeat([]byte("The quick brown fox jumps over the lazy dog.\r\n"), 2)
	audio := sendText(t, mode, modem.Word{}, data, 8000)
	for cut := 1000; cut < 4000; cut += 157 {
		if got := hearText(t, mode, modem.Word{}, audio[cut:], 8000); !bytes.HasSuffix(got, data[30:]) {
			t.Errorf("from sample %d: got %q", cut, got)
		}
	}
}

func TestCarrierFollowsAChangeOfLevel(t *testing.T) {
	mode, data := characterMode(t, "v21-originate"), randomText(13, 120)
	audio := sendText(t, mode, modem.Word{}, data, 8000)
	for i := range audio { // down 30 dB and up again, in four seconds
		audio[i] *= float32(math.Pow(10, -1.5*math.Sin(math.Pi*float64(i)/float64(len(audio)))))
	}
	if got := hearText(t, mode, modem.Word{}, audio, 8000); !bytes.Equal(got, data) {
		t.Errorf("%d errors", characterErrors(data, got))
	}
}

func TestCharacterGauges(t *testing.T) {
	mode := characterMode(t, "v21-answer")
	rx, _ := mode.NewCharacterReceiver(8000, modem.Word{})
	rx.Process(plainFSK(mode, randomText(9, 50), 8000, 1, 10, false))
	if st := rx.Status(); !st.Carrier || math.Abs(st.OffsetHz-10) > 2 {
		t.Errorf("status %+v, want a carrier 10 Hz up", st)
	}
	decisions := slices.DeleteFunc(rx.Trace().Points, func(p modem.Point) bool { return p.X != 0 })
	if len(decisions) < 50 || slices.ContainsFunc(decisions, func(p modem.Point) bool { return math.Abs(math.Abs(float64(p.Y))-1) > 0.4 }) {
		t.Errorf("the eye is not open: %v", decisions)
	}
	if rx.Process(modemtest.Silence(8000, 0.2)); rx.Status().Carrier {
		t.Error("the carrier outlasts the signal by 0.2 s")
	}
}

func BenchmarkCharacterReceiver(b *testing.B) {
	second := modemtest.Noise(rand.New(rand.NewPCG(1, 1)), 48000, 0.1)
	for _, name := range []string{"bell103-answer", "bell202", "dtmf"} {
		b.Run(name, func(b *testing.B) {
			rx, _ := characterMode(b, name).NewCharacterReceiver(48000, modem.Word{})
			for b.Loop() {
				rx.Process(second)
			}
		})
	}
}
