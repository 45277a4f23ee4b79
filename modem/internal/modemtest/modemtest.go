// Package modemtest holds seeded helpers for the tests of the modems: frames, channels, scoring,
// WAV files and Dire Wolf's tools. Only tests import it.
// Of this module it imports only ax25, testenv, phy and framing.
package modemtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
)

// Rand returns a generator that gives the same numbers for the same seed.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x6d61726b)) }

// Frame returns a UI frame of size bytes, at least 16, with random callsigns and printable text.
// Where there is room, one in two has a digipeater.
func Frame(r *rand.Rand, size int) []byte {
	frame := appendAddress(appendAddress(nil, r, 0xE0), r, 0x60)
	if size > 23 && r.IntN(2) == 0 {
		frame = appendAddress(frame, r, 0x60)
	}
	frame[len(frame)-1] |= 1
	frame = append(frame, 0x03, 0xF0)
	for len(frame) < size {
		frame = append(frame, '?'+byte(r.IntN('~'-'?')))
	}
	return frame
}

func appendAddress(frame []byte, r *rand.Rand, flags byte) []byte {
	call := []byte("      ")
	for i := range 4 + r.IntN(3) {
		call[i] = 'A' + byte(r.IntN(26))
	}
	call[1+r.IntN(2)] = '0' + byte(r.IntN(10))
	for _, c := range call {
		frame = append(frame, c<<1)
	}
	return append(frame, flags|byte(r.IntN(16))<<1)
}

// Frames returns n random frames of size bytes each.
func Frames(r *rand.Rand, n, size int) [][]byte {
	frames := make([][]byte, n)
	for i := range frames {
		frames[i] = Frame(r, size)
	}
	return frames
}

// Samples reads a whole waveform.
func Samples(w phy.Waveform) (audio []float32) {
	block := make([]float32, 4096)
	for {
		n := w.Read(block)
		if audio = append(audio, block[:n]...); n < len(block) {
			return audio
		}
	}
}

// Send returns the audio of one transmission of the frames, with leadBits of preamble.
func Send(t testing.TB, m phy.Mode, rate int, f phy.Framing, leadBits int, frames ...[]byte) []float32 {
	t.Helper()
	line, err := framing.Encode(frames, f, leadBits, 24)
	if err != nil {
		t.Fatal(err)
	}
	return Samples(m.Modulate(rate, line))
}

// BlockLen is the number of values that package modem gives the mode at a time: 5 ms of them.
func BlockLen(m phy.Mode, rate int) int {
	if m.IQ {
		return rate / phy.BlocksPerSecond * 2
	}
	return rate / phy.BlocksPerSecond
}

// Receive runs the mode's receiver over the audio as package modem does: in blocks of 5 ms, then
// flushed, and without the copies that several branches give of one transmission.
func Receive(m phy.Mode, rate int, opt phy.Options, audio []float32) (heard []phy.Frame) {
	emit := func(f phy.Frame) {
		if !slices.ContainsFunc(heard[max(0, len(heard)-64):], func(seen phy.Frame) bool { return phy.IsCopy(f, seen) }) {
			heard = append(heard, f)
		}
	}
	d, block := m.Demodulate(rate, opt), make([]float32, BlockLen(m, rate))
	for part := range slices.Chunk(audio, len(block)) {
		clear(block[copy(block, part):])
		d.Process(block, emit)
	}
	d.Flush(emit)
	return heard
}

// Score compares the frames heard with those sent.
type Score struct {
	Sent, Good int
	Wrong      int // never sent
	Twice      int // heard more often than sent
}

func (s Score) String() string {
	return fmt.Sprintf("%d good of %d, %d wrong, %d twice", s.Good, s.Sent, s.Wrong, s.Twice)
}

// Count scores what a receiver heard.
func Count(sent [][]byte, heard []phy.Frame) Score {
	s, owed := Score{Sent: len(sent)}, map[string]int{}
	for _, frame := range sent {
		owed[string(frame)]++
	}
	for _, f := range heard {
		left, wasSent := owed[string(f.Data)]
		switch {
		case !wasSent:
			s.Wrong++
		case left == 0:
			s.Twice++
		default:
			s.Good++
			owed[string(f.Data)]--
		}
	}
	return s
}

// Require fails the test unless at least floor frames were good, and none was wrong or repeated.
func (s Score) Require(t testing.TB, floor int) {
	t.Helper()
	t.Log(s)
	if s.Good < floor || s.Wrong+s.Twice > 0 {
		t.Errorf("%v; want at least %d good, and none wrong or twice", s, floor)
	}
}
