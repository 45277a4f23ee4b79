package modem_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

// hearUnrepaired is a station's hear with no guessing.
func hearUnrepaired(t *testing.T, mode string, audio []float32, rate int) []modem.Frame {
	t.Helper()
	r, err := stationFor(t, mode).NewReceiver(rate, modem.Options{NoRepair: true})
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
				heard := hearUnrepaired(t, mode, rec.Audio, rec.Rate)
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
	for mode, options := range direWolfPSK {
		for _, framing := range []modem.Framing{modem.HDLC, modem.FX25Check16} {
			t.Run(mode+"/"+framing.String(), func(t *testing.T) {
				s, sent := stationFor(t, mode), modemtest.Frames(modemtest.Rand(1), 4, 100)
				modemtest.Count(sent, modemtest.Atest(t, s.sendToPeer(framing, sent...), s.rate, options...)).Require(t, len(sent))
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
				modemtest.Count(sent, hearUnrepaired(t, receiver, audio, rate)).Require(t, len(sent))
			}
		})
	}
}

func TestPSKHearsMoreThanDireWolf(t *testing.T) {
	for _, mode := range []string{"qpsk2400", "8psk4800"} {
		t.Run(mode, func(t *testing.T) {
			options := direWolfPSK[mode]
			audio, rate := modemtest.NoiseTest(t, 30, options...)
			ours, theirs := len(hearUnrepaired(t, mode, audio, rate)), len(modemtest.Atest(t, audio, rate, options...))
			if t.Logf("%d frames, and atest %d", ours, theirs); theirs == 0 || ours < theirs+3 {
				t.Error("want 3 more than atest")
			}
		})
	}
}
