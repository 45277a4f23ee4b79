package modem_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"markspace/ax25/testenv"
	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

var phoneSeed = flag.Uint64("phone-seed", 0, "measure the telephone modems at full length, with this seed")

func runPeer(t testing.TB, input []byte, program string, args ...string) []byte {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, program), args...)
	cmd.Stdin = bytes.NewReader(input)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v", program, args, err)
	}
	return out
}

func minimodem(t testing.TB, input []byte, mode modem.Mode, args ...string) []byte {
	t.Helper()
	return runPeer(t, input, "minimodem", append(args, "-q", "-M", fmt.Sprint(mode.Tones[0]), "-S", fmt.Sprint(mode.Tones[1]), fmt.Sprint(mode.BitRate))...)
}

func minimodemSends(t testing.TB, mode modem.Mode, data []byte, rate int, args ...string) []float32 {
	t.Helper()
	path := filepath.Join(t.TempDir(), "peer.wav")
	minimodem(t, data, mode, append(args, "--tx", "-f", path, "-R", fmt.Sprint(rate))...)
	audio, _ := modemtest.ReadWAV(t, path)
	return audio
}

func minimodemHears(t testing.TB, mode modem.Mode, audio []float32, rate int, args ...string) []byte {
	t.Helper()
	return minimodem(t, nil, mode, append(args, "--rx", "-f", modemtest.WriteWAV(t, audio, rate))...)
}

func TestMinimodemBothWays(t *testing.T) {
	for _, mode := range fskModes() {
		for _, rate := range []int{8000, 22050, 48000} {
			for _, data := range [][]byte{randomText(10, int(mode.BitRate/5)), []byte("a")} {
				if got := hearText(t, mode, modem.Word{}, minimodemSends(t, mode, data, rate), rate); !bytes.Equal(got, data) {
					t.Errorf("%s at %d Hz from minimodem: %d errors in %d", mode.Name, rate, characterErrors(data, got), len(data))
				}
			}
		}
		data := randomText(11, int(mode.BitRate/5))
		if got := minimodemHears(t, mode, sendText(t, mode, modem.Word{}, data, 48000), 48000); !bytes.Equal(got, data) {
			t.Errorf("%s to minimodem: got %q, want %q", mode.Name, got, data)
		}
	}
	mode, word, data := characterMode(t, "bell202"), wordFormat(t, "7N2"), []byte("seven bits, two stops")
	if got := hearText(t, mode, word, minimodemSends(t, mode, data, 48000, "-7", "--stopbits", "2"), 48000); !bytes.Equal(got, data) {
		t.Errorf("7N2 from minimodem: %q", got)
	}
	if got := minimodemHears(t, mode, sendText(t, mode, word, data, 48000), 48000, "-7", "--stopbits", "2"); !bytes.Equal(got, data) {
		t.Errorf("7N2 to minimodem: %q", got)
	}
}

// Both receivers get minimodem's own signal in white noise, and ours gets it 2 dB weaker.
func TestWeakerThanMinimodem(t *testing.T) {
	const rate, theirsDB, oursDB = 12000, 12.5, 10.5
	for _, name := range []string{"bell103-answer", "v23", "bell202"} {
		mode, r := characterMode(t, name), rand.New(rand.NewPCG(12, 12))
		data := randomText(12, 600)
		clean := minimodemSends(t, mode, data, rate)
		theirs := characterErrors(data, minimodemHears(t, mode, modemtest.White(r, clean, rate, mode.BitRate, theirsDB), rate))
		ours := characterErrors(data, hearText(t, mode, modem.Word{}, modemtest.White(r, clean, rate, mode.BitRate, oursDB), rate))
		if ours > min(theirs, len(data)/100) {
			t.Errorf("%s: %d errors in %d, and minimodem has %d", name, ours, len(data), theirs)
		}
	}
}

// TestCharacterSensitivity finds the Eb/N0 of 1% character errors, for the figures in the docs.
func TestCharacterSensitivity(t *testing.T) {
	if *phoneSeed == 0 {
		t.Skip("give -phone-seed")
	}
	const rate, count, step = 24000, 3000, 0.5
	for _, mode := range fskModes() {
		r, data := rand.New(rand.NewPCG(*phoneSeed, 0)), randomText(*phoneSeed, count)
		clean := minimodemSends(t, mode, data, rate)
		threshold := func(dB float64, hear func([]float32) []byte) float64 {
			for dB < 25 && characterErrors(data, hear(modemtest.White(r, clean, rate, mode.BitRate, dB))) > count/100 {
				dB += step
			}
			return dB
		}
		ours := threshold(6, func(audio []float32) []byte { return hearText(t, mode, modem.Word{}, audio, rate) })
		theirs := threshold(ours+step, func(audio []float32) []byte { return minimodemHears(t, mode, audio, rate) })
		t.Logf("%-18s markspace %.1f dB, minimodem %.1f dB", mode.Name, ours, theirs)
		if theirs < ours+1 {
			t.Errorf("%s is less than 1 dB ahead", mode.Name)
		}
	}
}

func TestTelephoneRecordings(t *testing.T) {
	for name, modeName := range map[string]string{
		"bell202-callerid": "bell202", "dtmf-keypad": "dtmf", "dtmf-modem-dialling": "dtmf",
		"v21-answer": "v21-answer", "v21-originate": "v21-originate",
	} {
		audio, rate := modemtest.ReadWAV(t, testenv.Shared(t, "telephone/"+name+".wav"))
		text, err := os.ReadFile(testenv.Shared(t, "telephone/"+name+".txt"))
		if err != nil {
			t.Fatal(err)
		}
		got := hearText(t, characterMode(t, modeName), modem.Word{}, audio, rate)
		t.Logf("%s: %q", name, got)
		for line := range strings.Lines(string(text)) {
			want := []byte(strings.TrimSpace(line))
			if strings.HasPrefix(name, "v21") {
				want = bytes.Repeat(modemtest.Hex(t, line), 3)
			}
			if !bytes.Contains(got, want) || modeName == modem.DTMF && len(got) != len(want) {
				t.Errorf("%s: got %q, want %q", name, got, want)
			}
		}
	}
}

func TestRecordingsAsTranscripts(t *testing.T) {
	for _, row := range [][3]string{
		{"bell202-callerid", "bell202", "[caller ID]\r\nDate:    05-27 10:36\r\nNumber:  8128771511\r\nName:    ROSE HULMAN INS\r\n"},
		{"dtmf-modem-dialling", "v21-answer", "[dial tone]\r\n15702340003"},
		{"v21-answer", "dtmf", "[answer tone]\r\n"},
	} {
		audio, rate := modemtest.ReadWAV(t, testenv.Shared(t, "telephone/"+row[0]+".wav"))
		mode := characterMode(t, row[1])
		if text := transcribe(mode, lineEvents(t, mode, modem.Word{}, audio, rate)); text != row[2] {
			t.Errorf("%s: got %q, want %q", row[0], text, row[2])
		}
	}
}

func TestMultimonHearsOurKeys(t *testing.T) {
	const keys = "0123456789ABCD*#1100"
	wav, err := os.ReadFile(modemtest.WriteWAV(t, sendText(t, characterMode(t, "dtmf"), modem.Word{}, []byte(keys), 22050), 22050))
	if err != nil {
		t.Fatal(err)
	}
	out := runPeer(t, wav[44:], "multimon-ng", "-q", "-a", "DTMF", "-t", "raw", "-")
	if got := strings.NewReplacer("DTMF: ", "", "\n", "").Replace(string(out)); got != keys {
		t.Errorf("multimon-ng heard %q", got)
	}
}

func TestSpeechGivesNoKeys(t *testing.T) {
	text, voices := "Oh, hello! Are you all aware how far away our old radio tower is? One, two, three, four, five, nine, zero.", []string{"en+f2", "en+m3", "de+f4"}
	pitches := []string{"30", "80"}
	if *phoneSeed != 0 {
		licence, err := os.ReadFile(filepath.Join(testenv.Root(t), "LICENSE"))
		if err != nil {
			t.Fatal(err)
		}
		text, pitches = text+string(licence), []string{"10", "50", "75", "99"}
		voices = append(voices, "en", "en-us+f1", "fr+f3", "es+f5", "it+m7", "fi+f2", "en+klatt")
	}
	seconds := 0
	for _, voice := range voices {
		for _, pitch := range pitches {
			path := filepath.Join(t.TempDir(), "speech.wav")
			runPeer(t, []byte(text), "espeak-ng", "-v", voice, "-p", pitch, "-s", "140", "-w", path)
			audio, rate := modemtest.ReadWAV(t, path)
			seconds += len(audio) / rate
			for _, audio := range [][]float32{audio, modemtest.HighPass(modemtest.HighPass(audio, rate, 300), rate, 300)} {
				if got := hearText(t, characterMode(t, "dtmf"), modem.Word{}, audio, rate); len(got) != 0 {
					t.Errorf("voice %s at pitch %s gave %q", voice, pitch, got)
				}
			}
		}
	}
	t.Logf("%d s of speech", seconds)
}
