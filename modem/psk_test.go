package modem_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25/testenv"
	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

func pskMode(t *testing.T, name string) modem.Mode {
	t.Helper()
	m, err := modem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func pskReceive(t *testing.T, mode string, audio []float32, rate int) []modem.Frame {
	t.Helper()
	r, err := pskMode(t, mode).NewReceiver(rate, modem.Options{NoRepair: true})
	if err != nil {
		t.Fatal(err)
	}
	return append(slices.Clone(r.Process(audio)), r.Flush()...)
}

func TestPSKRecordings(t *testing.T) {
	for folder, floor := range map[string]int{"bpsk1200": 7, "bpsk9600": 60, "bpsk300+il2p": 1, "bpsk300+marginal": 12} {
		t.Run(folder, func(t *testing.T) {
			mode, _, _ := strings.Cut(folder, "+")
			good := 0
			for _, rec := range modemtest.Recordings(t, folder) {
				heard := pskReceive(t, mode, rec.Audio, rec.Rate)
				good += modemtest.Count(rec.Frames, heard).Good
				for _, f := range heard { // on HF, other frames are in the recordings too
					listed := slices.ContainsFunc(rec.Frames, func(data []byte) bool { return bytes.Equal(data, f.Data) })
					if !listed && f.Framing != modem.IL2PCRC {
						t.Errorf("%s: %x is not on the list, and no CRC vouches for it", rec.Name, f.Data)
					}
				}
			}
			if good < floor {
				t.Errorf("%d frames, want %d", good, floor)
			}
		})
	}
}

// direWolfPSK is Dire Wolf's options for each mode that it has.
var direWolfPSK = map[string][]string{
	"qpsk2400": {"-B", "2400", "-J"}, "qpsk2400-a": {"-B", "2400", "-j"}, "8psk4800": {"-B", "4800"},
}

func TestPSKToDireWolf(t *testing.T) {
	const rate = 44100
	for mode, options := range direWolfPSK {
		for _, framing := range []modem.Framing{modem.HDLC, modem.FX25Check16} {
			t.Run(mode+"/"+framing.String(), func(t *testing.T) {
				sent := modemtest.Frames(modemtest.Rand(1), 4, 100)
				burst := modem.Burst{Frames: sent, Framing: framing, Preamble: 100 * time.Millisecond, Tail: 30 * time.Millisecond}
				w, err := pskMode(t, mode).Modulate(burst, rate)
				if err != nil {
					t.Fatal(err)
				}
				audio := modemtest.Scale(modemtest.Samples(w), 0.5)
				modemtest.Count(sent, modemtest.Atest(t, audio, rate, options...)).Require(t, len(sent))
			})
		}
	}
}

func TestPSKFromDireWolf(t *testing.T) {
	for mode, options := range direWolfPSK {
		t.Run(mode, func(t *testing.T) {
			receiver := strings.TrimSuffix(mode, "-a") // one receiver takes both alternatives
			for _, more := range [][]string{{"-r", "11025"}, {"-r", "48000"}, {"-X", "16"}} {
				audio, rate, sent := modemtest.GenPackets(t, modemtest.Frames(modemtest.Rand(2), 4, 100), slices.Concat(options, more)...)
				modemtest.Count(sent, pskReceive(t, receiver, audio, rate)).Require(t, len(sent))
			}
		})
	}
}

func TestPSKHearsMoreThanDireWolf(t *testing.T) {
	for _, mode := range []string{"qpsk2400", "8psk4800"} {
		t.Run(mode, func(t *testing.T) {
			path, options := filepath.Join(t.TempDir(), "noisy.wav"), direWolfPSK[mode]
			args := slices.Concat(options, []string{"-n", "30", "-o", path})
			if out, err := exec.Command(testenv.Program(t, "gen_packets"), args...).CombinedOutput(); err != nil {
				t.Fatalf("gen_packets: %v\n%q", err, out)
			}
			audio, rate := modemtest.ReadWAV(t, path)
			ours, theirs := len(pskReceive(t, mode, audio, rate)), len(modemtest.Atest(t, audio, rate, options...))
			if t.Logf("%d frames, and atest %d", ours, theirs); theirs == 0 || ours < theirs+3 {
				t.Error("want 3 more than atest")
			}
		})
	}
}
