package modemtest

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"markspace/ax25/testenv"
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

// ReadWAV returns the first channel of an 8 or 16-bit WAV file.
func ReadWAV(t testing.TB, path string) (audio []float32, rate int) {
	t.Helper()
	stride, bits := 0, uint16(0)
	for rest := readFile(t, path)[12:]; len(rest) >= 8; {
		size := min(int(le.Uint32(rest[4:])), len(rest)-8)
		switch name, body := string(rest[:4]), rest[8:8+size]; {
		case name == "fmt ":
			rate, stride, bits = int(le.Uint32(body[4:])), int(le.Uint16(body[12:])), le.Uint16(body[14:])
		case name == "data" && (bits == 8 || bits == 16):
			for ; len(body) >= stride; body = body[stride:] {
				if bits == 8 {
					audio = append(audio, float32(body[0])/128-1)
				} else {
					audio = append(audio, float32(int16(le.Uint16(body)))/32768)
				}
			}
			return audio, rate
		}
		rest = rest[min(len(rest), 8+size+size%2):]
	}
	t.Fatalf("%s is not an 8 or 16-bit WAV file", path)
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
