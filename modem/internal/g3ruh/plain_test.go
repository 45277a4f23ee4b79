package g3ruh

import (
	"math"
	"testing"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

// retimed reads the audio at a speed that depends on the place in it.
func retimed(speed func(n int) float64) func([]float32) []float32 {
	return func(audio []float32) (out []float32) {
		for at := 0.0; int(at)+1 < len(audio); at += speed(len(out)) {
			i := int(at)
			out = append(out, audio[i]+(audio[i+1]-audio[i])*float32(at-float64(i)))
		}
		return out
	}
}

func TestStrongSignalsThatTheClockAndModelCannotFollow(t *testing.T) {
	for name, path := range map[string]func([]float32) []float32{
		"wow":            retimed(func(n int) float64 { return 1 + 0.015*math.Sin(2*math.Pi*20*float64(n)/rate) }),
		"4% fast":        retimed(func(int) float64 { return 1.04 }),
		"samples repeat": retimed(func(n int) float64 { return min(1, float64(n%700)/1.5) }),
		"steps of DC": func(audio []float32) []float32 {
			for n := range audio {
				audio[n] += 0.6 * float32(n/1500%2)
			}
			return audio
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := modemtest.Rand(21)
			sent := modemtest.Frames(r, 10, 80)
			var audio []float32
			for _, frame := range sent {
				audio = append(audio, modemtest.White(r, path(send(t, m9600, phy.HDLC, frame)), rate, m9600.BitRate, 24)...)
			}
			modemtest.Count(sent, modemtest.Receive(m9600, rate, phy.Options{NoRepair: true}, audio)).Require(t, len(sent))
		})
	}
}
