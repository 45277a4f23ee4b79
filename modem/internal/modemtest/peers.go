package modemtest

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"markspace/ax25"
	"markspace/ax25/testenv"
	"markspace/modem/internal/phy"
)

var dumpRow = regexp.MustCompile(`(?m)^  ([[:xdigit:]]{3}): ((?: [[:xdigit:]]{2}){1,16})`)

// Atest returns the frames that Dire Wolf finds in the audio, with options such as "-B", "9600".
func Atest(t testing.TB, audio []float32, rate int, options ...string) (heard []phy.Frame) {
	t.Helper()
	out := Run(t, "atest", slices.Concat(options, []string{"-h", WriteWAV(t, audio, rate)})...)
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
	Run(t, "gen_packets", slices.Concat(options, []string{"-o", path, writeFile(t, "frames.txt", lines)})...)
	audio, rate = ReadWAV(t, path)
	return audio, rate, sent
}

// NoiseTest returns Dire Wolf's own test of a receiver: n frames under rising noise.
func NoiseTest(t testing.TB, n int, options ...string) (audio []float32, rate int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "noise.wav")
	Run(t, "gen_packets", slices.Concat(options, []string{"-n", strconv.Itoa(n), "-o", path})...)
	return ReadWAV(t, path)
}

// Run returns all that a peer program prints, and fails the test if the program fails.
func Run(t testing.TB, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(testenv.Program(t, program), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%q", program, args, err, out)
	}
	return string(out)
}
