package modem_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25/testenv"
	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

// afskHear gives the audio to a mode's receiver in blocks of the given length.
func afskHear(t *testing.T, name string, rate int, audio []float32, blockLen int) (heard []modem.Frame) {
	t.Helper()
	mode, err := modem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	receiver, err := mode.NewReceiver(rate, modem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for block := range slices.Chunk(audio, blockLen) {
		heard = append(heard, receiver.Process(block)...)
	}
	return append(heard, receiver.Flush()...)
}

func afskSend(t *testing.T, name string, rate int, frames [][]byte) []float32 {
	t.Helper()
	mode, err := modem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	wave, err := mode.Modulate(modem.Burst{Frames: frames, Preamble: 300 * time.Millisecond, Tail: 50 * time.Millisecond}, rate)
	if err != nil {
		t.Fatal(err)
	}
	return modemtest.Scale(modemtest.Samples(wave), 0.5)
}

// afskAwkward returns frames full of the bytes that HDLC and KISS treat specially.
func afskAwkward() (frames [][]byte) {
	for i, b := range []byte{0x7E, 0xFF, 0xC0, 0xDB} {
		frames = append(frames, append(modemtest.Frame(modemtest.Rand(uint64(i)), 16), bytes.Repeat([]byte{b}, 60)...))
	}
	return frames
}

func TestAFSKDoesNotDependOnBlocks(t *testing.T) {
	const rate = 11025
	r := modemtest.Rand(1)
	for _, name := range []string{"afsk1200", "afsk1200-classic", "afsk300"} {
		sent := modemtest.Frames(r, 3, 30)
		audio := modemtest.White(r, afskSend(t, name, rate, sent), rate, 1200, 14)
		whole := afskHear(t, name, rate, audio, len(audio))
		modemtest.Count(sent, whole).Require(t, len(sent))
		for _, blockLen := range []int{1, 37, 4096} {
			if got := afskHear(t, name, rate, audio, blockLen); !reflect.DeepEqual(got, whole) {
				t.Errorf("%s in blocks of %d: got %+v, want %+v", name, blockLen, got, whole)
			}
		}
	}
}

func TestAFSKRecordings(t *testing.T) {
	for _, folder := range []string{"afsk1200", "afsk1200+il2p", "afsk300", "afsk300+il2p"} {
		name, _, _ := strings.Cut(folder, "+")
		paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "recordings/"+folder), "*.wav"))
		if len(paths) == 0 {
			t.Errorf("no recordings in %s", folder)
		}
		for _, path := range paths {
			t.Run(folder+"/"+filepath.Base(path), func(t *testing.T) {
				sent, audio, rate := afskRecording(t, path)
				modemtest.Count(sent, afskHear(t, name, rate, audio, 4096)).Require(t, len(sent))
			})
		}
	}
}

// afskRecording reads a recording through sox, since one of them has 8-bit samples.
func afskRecording(t *testing.T, path string) (frames [][]byte, audio []float32, rate int) {
	wide := filepath.Join(t.TempDir(), "wide.wav")
	if out, err := exec.Command(testenv.Program(t, "sox"), "-D", path, "-b", "16", wide).CombinedOutput(); err != nil {
		t.Fatalf("sox: %v: %s", err, out)
	}
	text, err := os.ReadFile(strings.TrimSuffix(path, ".wav") + ".frames")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Fields(string(text)) {
		frames = append(frames, modemtest.Hex(t, line))
	}
	audio, rate = modemtest.ReadWAV(t, wide)
	return frames, audio, rate
}

func TestAFSKWithDireWolf(t *testing.T) {
	const rate = 22050
	for name, baud := range map[string]string{"afsk1200": "1200", "afsk1200-classic": "1200", "afsk300": "300"} {
		t.Run(name, func(t *testing.T) {
			frames := afskAwkward()
			modemtest.Count(frames, modemtest.Atest(t, afskSend(t, name, rate, frames), rate, "-B", baud)).Require(t, len(frames))
			audio, theirRate, sent := modemtest.GenPackets(t, frames, "-B", baud)
			modemtest.Count(sent, afskHear(t, name, theirRate, audio, 4096)).Require(t, len(sent))
		})
	}
}

func TestAFSKToMultimon(t *testing.T) {
	const rate = 22050
	frames := afskAwkward()
	path := modemtest.WriteWAV(t, afskSend(t, "afsk1200", rate, frames), rate)
	out, err := exec.Command(testenv.Program(t, "multimon-ng"), "-q", "-A", "-t", "raw", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, frame := range frames {
		if info := frame[16:]; !bytes.Contains(out, info) {
			t.Errorf("multimon-ng missed the frame of %#x: %q", info[0], out)
		}
	}
}

// Dire Wolf's own test is 100 frames under rising noise, of which it decodes 75.
func TestAFSKOnDireWolfsNoiseTest(t *testing.T) {
	path := filepath.Join(t.TempDir(), "noise.wav")
	if out, err := exec.Command(testenv.Program(t, "gen_packets"), "-n", "100", "-o", path).CombinedOutput(); err != nil {
		t.Fatalf("gen_packets: %v: %s", err, out)
	}
	audio, rate := modemtest.ReadWAV(t, path)
	heard := afskHear(t, "afsk1200", rate, audio, 4096)
	if t.Log(len(heard), "frames"); len(heard) < 97 {
		t.Error("want at least 97")
	}
	for _, f := range heard {
		if !bytes.Contains(f.Data, []byte("The quick brown fox jumps over the lazy dog!")) {
			t.Errorf("wrong frame %q", f.Data)
		}
	}
}
