package modem_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

const lineRate = 8000

type tone struct{ hz, dB float64 }

// chord is some tones for a time, and then silence.
func chord(onMillis, offMillis int, tones ...tone) []float32 {
	audio := make([]float32, (onMillis+offMillis)*lineRate/1000)
	for i := range onMillis * lineRate / 1000 {
		for _, t := range tones {
			audio[i] += float32(math.Pow(10, t.dB/20) * math.Sin(2*math.Pi*t.hz*float64(i)/lineRate))
		}
	}
	return audio
}

func transcribe(mode modem.Mode, events []modem.LineEvent) string {
	var text []byte
	transcript := mode.NewTranscript()
	for _, e := range events {
		text = transcript.Append(text, e)
	}
	return string(text)
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// The limits are those that exchanges keep to.
func TestKeyLimits(t *testing.T) {
	const keys = "123A456B789C*0#D"
	mode := characterMode(t, "dtmf")
	for _, row := range []struct {
		name          string
		on, off       int
		scale         float64
		lowDB, highDB float64
		noiseRMS      float64
		want          string
	}{
		{"short", 40, 40, 1, -10, -10, 0, keys},
		{"too short", 23, 60, 1, -10, -10, 0, ""},
		{"1.5% high", 50, 50, 1.015, -10, -10, 0, keys},
		{"1.5% low", 50, 50, 0.985, -10, -10, 0, keys},
		{"3.5% high", 100, 50, 1.035, -10, -10, 0, ""},
		{"3.5% low", 100, 50, 0.965, -10, -10, 0, ""},
		{"high tone 8 dB down", 50, 50, 1, -10, -18, 0, keys},
		{"low tone 8 dB down", 50, 50, 1, -18, -10, 0, keys},
		{"one tone", 100, 50, 1, -10, -30, 0, ""},
		{"faint", 50, 50, 1, -50, -50, 0, keys},
		{"15 dB over noise", 50, 50, 1, -20, -20, 0.018, keys},
		{"6 dB over noise", 80, 80, 1, -20, -20, 0.05, keys},
	} {
		audio := modemtest.Silence(lineRate, 0.1)
		for i := range keys {
			low, high := tone{mode.Tones[i/4] * row.scale, row.lowDB}, tone{mode.Tones[4+i%4] * row.scale, row.highDB}
			audio = append(audio, chord(row.on, row.off+i%3, low, high)...)
		}
		audio = mixed(audio, modemtest.Noise(rand.New(rand.NewPCG(1, 2)), len(audio), row.noiseRMS))
		if got := hearText(t, mode, modem.Word{}, audio, lineRate); string(got) != row.want {
			t.Errorf("%s: got %q, want %q", row.name, got, row.want)
		}
	}
	for gap, want := range map[int]string{10: "5", 40: "555555"} {
		audio := slices.Repeat(chord(51, gap, tone{770, -10}, tone{1336, -10}), 6)
		if got := hearText(t, mode, modem.Word{}, audio, lineRate); string(got) != want {
			t.Errorf("gaps of %d ms: got %q, want %q", gap, got, want)
		}
	}
}

func TestCallProgress(t *testing.T) {
	mode := characterMode(t, "dtmf")
	for _, row := range []struct {
		cycle []float32
		times int
		want  string
	}{
		{chord(3000, 0, tone{350, -20}, tone{440, -20}), 1, "[dial tone]"},
		{chord(2000, 4000, tone{440, -25}, tone{480, -25}), 2, "[ringing] [ringing]"},
		{chord(500, 500, tone{480, -30}, tone{620, -30}), 4, "[busy]"},
		{chord(250, 250, tone{480, -30}, tone{620, -30}), 4, "[busy]"},
		{chord(3000, 0, tone{425, -20}), 1, "[dial tone]"},
		{chord(1000, 4000, tone{425, -20}), 2, "[ringing] [ringing]"},
		{chord(500, 500, tone{425, -20}), 4, "[busy]"},
		{chord(375, 375, tone{400, -20}), 4, "[busy]"},
		{chord(450, 0, tone{2100 + 10.0/9, -20}), 6, "[answer tone]"}, // its phase reverses every 450 ms
		{chord(2000, 0, tone{2225, -20}), 1, "[answer tone]"},
		{chord(3000, 0, tone{1000, -20}), 1, ""},
	} {
		audio := slices.Repeat(row.cycle, row.times)
		audio = mixed(audio, modemtest.Noise(rand.New(rand.NewPCG(1, 2)), len(audio), 0.005))
		if got := oneLine(transcribe(mode, lineEvents(t, mode, modem.Word{}, audio, lineRate))); got != row.want {
			t.Errorf("got %q, want %q", got, row.want)
		}
	}
}

func burstOf(data string) (events []modem.LineEvent) {
	for _, b := range []byte(data) {
		events = append(events, modem.LineEvent{Kind: modem.LineCharacter, Byte: b})
	}
	return append(events, modem.LineEvent{Kind: modem.LineCarrierOff})
}

func callerID(kind byte, body string) string {
	message := append([]byte{kind, byte(len(body))}, body...)
	var sum byte
	for _, b := range message {
		sum += b
	}
	return string(append(message, -sum))
}

func TestCallerID(t *testing.T) {
	damaged := strings.Replace(callerID(4, "122409305550123"), "555", "556", 1)
	for data, want := range map[string]string{
		"\xd5UUUU" + callerID(4, "122409305550123"):      "[caller ID] Date: 12-24 09:30 Number: 5550123",
		callerID(4, "12240930P"):                         "[caller ID] Date: 12-24 09:30 Number: private",
		callerID(0x80, "\x04\x01O\x08\x01P\x11\x01\x01"): "[caller ID] Number: unavailable Name: private Field 17: 01",
		callerID(0x82, "\x0b\x01\xff"):                   "[caller ID] Messages: waiting",
		damaged:                                          damaged,
		"UUU plain text":                                 "UUU plain text",
	} {
		if got := oneLine(transcribe(characterMode(t, "bell202"), burstOf(data))); got != want {
			t.Errorf("%q: got %q, want %q", data, got, want)
		}
	}
}

// FuzzCallerID checks that a burst is shown either as fields or with every byte.
func FuzzCallerID(f *testing.F) {
	f.Add("UUUU" + callerID(0x80, "\x01\x0812240930\x02\x03555\x07\x01A"))
	f.Add(callerID(0x80, "\x01\xfe1"))
	f.Fuzz(func(t *testing.T, data string) {
		if text := transcribe(characterMode(t, "bell202"), burstOf(data)); text != data && !strings.HasPrefix(text, "[caller ID]\r\n") {
			t.Errorf("%q became %q", data, text)
		}
	})
}
