package modemtest

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"markspace/ax25"
	"markspace/ax25/testenv"
	"markspace/modem/internal/phy"
)

var le = binary.LittleEndian

// WriteWAV saves the audio as 16-bit mono in a temporary folder, and returns the path.
func WriteWAV(t testing.TB, audio []float32, rate int) string {
	t.Helper()
	wav := []byte("RIFF....WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00........\x02\x00\x10\x00data....")
	for at, value := range map[int]int{4: 36 + 2*len(audio), 24: rate, 28: 2 * rate, 40: 2 * len(audio)} {
		le.PutUint32(wav[at:], uint32(value))
	}
	for _, x := range audio {
		wav = le.AppendUint16(wav, uint16(int16(math.Round(32767*float64(min(1, max(-1, x)))))))
	}
	return writeFile(t, "audio.wav", wav)
}

// ReadWAV returns the first channel of a 16-bit WAV file.
func ReadWAV(t testing.TB, path string) (audio []float32, rate int) {
	t.Helper()
	stride := 0
	for rest := readFile(t, path)[12:]; len(rest) >= 8; {
		size := min(int(le.Uint32(rest[4:])), len(rest)-8)
		switch name, body := string(rest[:4]), rest[8:8+size]; {
		case name == "fmt " && le.Uint16(body[14:]) == 16:
			rate, stride = int(le.Uint32(body[4:])), int(le.Uint16(body[12:]))
		case name == "data" && stride > 0:
			for ; len(body) >= stride; body = body[stride:] {
				audio = append(audio, float32(int16(le.Uint16(body)))/32768)
			}
			return audio, rate
		}
		rest = rest[min(len(rest), 8+size+size%2):]
	}
	t.Fatalf("%s is not a 16-bit WAV file", path)
	return nil, 0
}

// Recording is a real signal and the frames known to be in it.
type Recording struct {
	Name   string
	Audio  []float32
	Rate   int
	Frames [][]byte
}

// Recordings reads one folder of the shared recordings, such as "g3ruh9600+il2p".
func Recordings(t testing.TB, folder string) (all []Recording) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "recordings/"+folder), "*.wav"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no recordings in %s: %v", folder, err)
	}
	for _, path := range paths {
		base := strings.TrimSuffix(path, ".wav")
		rec := Recording{Name: filepath.Base(base)}
		rec.Audio, rec.Rate = ReadWAV(t, path)
		for _, line := range strings.Fields(string(readFile(t, base+".frames"))) {
			rec.Frames = append(rec.Frames, Hex(t, line))
		}
		all = append(all, rec)
	}
	return all
}

// Hex reads hexadecimal bytes, with or without spaces.
func Hex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

var dumpRow = regexp.MustCompile(`(?m)^  ([[:xdigit:]]{3}): ((?: [[:xdigit:]]{2}){1,16})`)

// Atest returns the frames that Dire Wolf finds in the audio, with options such as "-B", "9600".
func Atest(t testing.TB, audio []float32, rate int, options ...string) (heard []phy.Frame) {
	t.Helper()
	out := run(t, "atest", append(options, "-h", WriteWAV(t, audio, rate))...)
	for _, row := range dumpRow.FindAllStringSubmatch(out, -1) {
		if row[1] == "000" {
			heard = append(heard, phy.Frame{})
		}
		last := &heard[len(heard)-1]
		last.Data = append(last.Data, Hex(t, row[2])...)
	}
	return heard
}

// GenPackets returns Dire Wolf's audio for UI frames, made with options such as "-B", "9600", and
// the frames as it sends them: it sets both C bits, and ends the text with a line feed.
func GenPackets(t testing.TB, frames [][]byte, options ...string) (audio []float32, rate int, sent [][]byte) {
	t.Helper()
	var lines []byte
	for _, frame := range frames {
		lines = append(append(lines, ax25.TNC2(frame)...), '\n')
		changed := slices.Concat(frame, []byte("\n"))
		changed[6] |= 0x80
		changed[13] |= 0x80
		sent = append(sent, changed)
	}
	path := filepath.Join(t.TempDir(), "peer.wav")
	run(t, "gen_packets", append(options, "-o", path, writeFile(t, "frames.txt", lines))...)
	audio, rate = ReadWAV(t, path)
	return audio, rate, sent
}

func run(t testing.TB, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(testenv.Program(t, program), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%q", program, args, err, out)
	}
	return string(out)
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func writeFile(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
