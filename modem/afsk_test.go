package modem_test

import (
	"bytes"
	"strconv"
	"strings"
	"testing"

	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

// stationAt is stationFor at the sample rate of a recording or a peer.
func stationAt(t *testing.T, name string, rate int) station {
	s := stationFor(t, name)
	s.rate = rate
	return s
}

// sendToPeer ends the transmission with the silence that another program's filters need.
func (s station) sendToPeer(f modem.Framing, frames ...[]byte) []float32 {
	return append(s.send(f, frames...), modemtest.Silence(s.rate, 0.1)...)
}

// awkwardFrames are full of the bytes that HDLC and KISS treat specially.
func awkwardFrames() (frames [][]byte) {
	for i, b := range []byte{0x7E, 0xFF, 0xC0, 0xDB} {
		frames = append(frames, append(modemtest.Frame(modemtest.Rand(uint64(i)), 16), bytes.Repeat([]byte{b}, 60)...))
	}
	return frames
}

func TestAFSKRecordings(t *testing.T) {
	for _, name := range []string{"afsk1200", "afsk300"} {
		for _, rec := range modemtest.Recordings(t, name) {
			t.Run(name+"/"+rec.Name, func(t *testing.T) {
				modemtest.Count(rec.Frames, stationAt(t, name, rec.Rate).hear(rec.Audio)).Require(t, len(rec.Frames))
			})
		}
	}
}

func TestAFSKWithDireWolf(t *testing.T) {
	for _, name := range []string{"afsk1200", "afsk1200-classic", "afsk300"} {
		t.Run(name, func(t *testing.T) {
			s, frames := stationAt(t, name, 22050), awkwardFrames()
			baud := strconv.Itoa(int(s.BitRate))
			modemtest.Count(frames, modemtest.Atest(t, s.sendToPeer(modem.HDLC, frames...), s.rate, "-B", baud)).Require(t, len(frames))
			audio, rate, sent := modemtest.GenPackets(t, frames, "-B", baud)
			modemtest.Count(sent, stationAt(t, name, rate).hear(audio)).Require(t, len(sent))
		})
	}
}

func TestAFSKToMultimon(t *testing.T) {
	s, frames := stationAt(t, "afsk1200", 22050), awkwardFrames()
	out := modemtest.Run(t, "multimon-ng", "-q", "-A", "-t", "raw", modemtest.WriteWAV(t, s.sendToPeer(modem.HDLC, frames...), s.rate))
	for _, frame := range frames {
		if info := frame[16:]; !strings.Contains(out, string(info)) {
			t.Errorf("multimon-ng missed the frame of %#x: %q", info[0], out)
		}
	}
}

// Of its own 100 frames, Dire Wolf decodes 75.
func TestAFSKOnDireWolfsNoiseTest(t *testing.T) {
	audio, rate := modemtest.NoiseTest(t, 100)
	heard := stationAt(t, "afsk1200", rate).hear(audio)
	if t.Log(len(heard), "frames"); len(heard) < 97 {
		t.Error("want at least 97")
	}
	for _, f := range heard {
		if !bytes.Contains(f.Data, []byte("The quick brown fox jumps over the lazy dog!")) {
			t.Errorf("wrong frame %q", f.Data)
		}
	}
}
