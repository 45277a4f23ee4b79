package modem_test

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"markspace/modem"
	"markspace/modem/internal/modemtest"
)

// spoil overwrites ten bits of audio in the middle of a frame, so that it needs its check bytes.
func (s station) spoil(audio []float32, f modem.Frame) {
	middle := audio[(f.Start+f.End)/2:]
	copy(middle[:s.bits(10)], middle[s.bits(23):])
}

func TestFX25BothWaysWithDireWolf(t *testing.T) {
	var frames [][]byte
	for i, size := range []int{20, 50, 110, 170} { // one for each size of block
		frames = append(frames, modemtest.Frame(modemtest.Rand(uint64(i)), size))
	}
	for _, name := range []string{"afsk1200", "g3ruh9600"} {
		for check, framing := range map[int]modem.Framing{16: modem.FX25Check16, 32: modem.FX25Check32, 64: modem.FX25Check64} {
			t.Run(fmt.Sprint(name, " ", framing), func(t *testing.T) {
				s := stationFor(t, name)
				baud := strconv.Itoa(int(s.BitRate))
				theirs, _, sent := modemtest.GenPackets(t, frames, "-B", baud, "-r", strconv.Itoa(s.rate), "-X", strconv.Itoa(check))
				ours := s.sendToPeer(framing, frames...)
				for _, audio := range [][]float32{theirs, ours} {
					whole := s.hear(audio)
					if len(whole) != len(frames) {
						t.Fatalf("%d frames before any was spoiled", len(whole))
					}
					for _, f := range whole {
						s.spoil(audio, f)
					}
				}
				heard := s.hear(theirs)
				modemtest.Count(sent, heard).Require(t, len(sent))
				if slices.ContainsFunc(heard, func(f modem.Frame) bool { return f.Framing != framing || f.Corrected == 0 || f.Repaired }) {
					t.Errorf("got %+v", heard)
				}
				modemtest.Count(frames, modemtest.Atest(t, ours, s.rate, "-B", baud)).Require(t, len(frames))
			})
		}
	}
}

func TestNoPreambleIsStillHeard(t *testing.T) {
	sent := modemtest.Frames(modemtest.Rand(1), 1, 30)
	for _, name := range []string{"afsk1200", "afsk1200-classic", "afsk300", "g3ruh4800", "g3ruh9600"} {
		s := stationFor(t, name)
		wave, err := s.Modulate(modem.Burst{Frames: sent}, s.rate)
		if err != nil {
			t.Fatal(err)
		}
		modemtest.Count(sent, s.hear(modemtest.Samples(wave))).Require(t, 1)
	}
}

// From its start in each block, IL2P's scrambler leaves bytes of 0xFF as they are. The line then
// stays at one level for 1,912 bits.
func TestIL2PThatIsASteadyLevel(t *testing.T) {
	inEveryPacketMode(t, func(t *testing.T, s station) {
		r := modemtest.Rand(10)
		sent := [][]byte{append(modemtest.Frame(r, 16), bytes.Repeat([]byte{0xFF}, 239)...)}
		sender := stationAt(t, s.Name, s.rate+s.rate/10_000) // its clock is 100 ppm slow
		audio := sender.send(modem.IL2PCRC, sent...)
		if !s.IQ {
			audio = modemtest.HighPass(audio, s.rate, 20)
		}
		modemtest.Count(sent, s.hear(modemtest.White(r, audio, s.rate*s.Channels(), s.BitRate, 20))).Require(t, 1)
	})
}

func TestIL2PRecordings(t *testing.T) {
	for name, framing := range map[string]modem.Framing{"afsk1200": modem.IL2PCRC, "afsk300": modem.IL2PCRC, "g3ruh9600": modem.IL2P} {
		for _, rec := range modemtest.Recordings(t, name+"+il2p") {
			t.Run(rec.Name, func(t *testing.T) {
				heard := stationAt(t, name, rec.Rate).hear(rec.Audio)
				modemtest.Count(rec.Frames, heard).Require(t, len(rec.Frames))
				if slices.ContainsFunc(heard, func(f modem.Frame) bool { return f.Framing != framing }) {
					t.Errorf("got %+v, want %v", heard, framing)
				}
			})
		}
	}
}
