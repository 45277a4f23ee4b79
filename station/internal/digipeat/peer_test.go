package digipeat

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25/testenv"
	"markspace/modem"
)

// The table's frames are played to a live Dire Wolf, and its log says what it made of each.
func TestDireWolfRepeatsTheSame(t *testing.T) {
	testenv.Program(t, "paplay")
	if !testenv.OnAir(t, "MODEM 9600", "DIGIPEAT 0 0 ^EOC-1$ ^WIDE[12]-[1-7]$", "CDIGIPEAT 0 0 ^EOC-1$") {
		return
	}
	var frames [][]byte
	for row := range pathTable {
		frames = append(frames, tableFrame(t, row).Raw)
	}
	frames = append(frames, heard(t, "N0SRC>APZ001,N0PEER:>the end", asLink).Raw)
	play(t, frames)

	var log []byte
	for deadline := time.Now().Add(30 * time.Second); bytes.Count(log, []byte(">the end")) < 2; time.Sleep(100 * time.Millisecond) {
		if log, _ = os.ReadFile(os.Getenv("AIR_PEER_LOG")); time.Now().After(deadline) {
			t.Fatalf("Dire Wolf did not repeat the last frame:\n%s", log)
		}
	}
	for i, row := range pathTable {
		var repeated []string
		received := false
		for line := range strings.Lines(string(log)) {
			if !strings.Contains(line, fmt.Sprintf(">row %d.", i)) || !strings.HasPrefix(line, "[0") {
				continue
			}
			if !strings.HasPrefix(line, "[0H]") {
				received = true
				continue
			}
			_, route, _ := strings.Cut(line, "APZ001,")
			path, _, _ := strings.Cut(route, ":")
			repeated = append(repeated, path)
		}
		repeated = slices.Compact(repeated) // with both kinds of repeating on, it sends a UI frame twice
		if ours := paths(newDigipeater().Hear(start, rulesOf(usual()), tableFrame(t, i))); !received || strings.Join(repeated, " ") != ours {
			t.Errorf("%+v: we send %q, and Dire Wolf %q (heard: %v)", row, ours, repeated, received)
		}
	}
}

func play(t *testing.T, frames [][]byte) {
	const rate = 48000
	mode, err := modem.Lookup("g3ruh9600")
	if err != nil {
		t.Fatal(err)
	}
	wave, err := mode.Modulate(modem.Burst{Frames: frames, Preamble: 500 * time.Millisecond, Tail: 200 * time.Millisecond}, rate)
	if err != nil {
		t.Fatal(err)
	}
	samples := make([]float32, wave.Len())
	wave.Read(samples)
	pcm, _ := binary.Append(nil, binary.LittleEndian, samples)
	player := exec.Command("paplay", "-d", os.Getenv("AIR_OUTPUT"), "--raw", "--format=float32le", "--channels=1", fmt.Sprint("--rate=", rate))
	player.Stdin = bytes.NewReader(pcm)
	if out, err := player.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}
