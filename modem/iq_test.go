package modem

import (
	"bytes"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"markspace/modem/internal/modemtest"
)

func TestEveryFMModeFromIQ(t *testing.T) {
	for name := range fmChannels {
		for rate, offsetHz := range map[int]float64{24_000: 0, 48_000: 3000, 250_000: -3000} {
			r := modemtest.Rand(uint64(rate))
			audio, _ := Lookup(name)
			mode, err := audio.FromIQ()
			if err != nil {
				t.Fatal(err)
			}
			sent := modemtest.Frame(r, 60)
			wave, err := mode.Modulate(Burst{Frames: [][]byte{sent}, Preamble: 200 * time.Millisecond}, rate)
			if err != nil {
				t.Fatal(err)
			}
			pairs := make([]float32, 2*wave.Len())
			wave.Read(pairs)
			for n := range wave.Len() {
				z := complex(float64(pairs[2*n]), float64(pairs[2*n+1])) * cmplx.Rect(0.3, 2*math.Pi*offsetHz*float64(n)/float64(rate))
				pairs[2*n], pairs[2*n+1] = float32(real(z)+0.01*r.NormFloat64()), float32(imag(z)+0.01*r.NormFloat64())
			}
			receiver, _ := mode.NewReceiver(rate, Options{})
			heard := append([]Frame(nil), receiver.Process(pairs)...)
			heard = append(heard, receiver.Flush()...)
			if len(heard) != 1 || !bytes.Equal(heard[0].Data, sent) {
				t.Errorf("%s at %d Hz, %v Hz off: %d frames", name, rate, offsetHz, len(heard))
			} else if early := float64(int64(wave.Len())-heard[0].End) / float64(rate); early < 0 || early > 0.03 {
				t.Errorf("%s at %d Hz: the frame ends %.3f s before the burst does", name, rate, early)
			}
		}
	}
}
