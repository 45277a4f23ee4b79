//go:build linux

package cli

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"markspace/modem"
)

// busyBand is two seconds from a dongle, in which each channel has a frame at 1200 baud.
func busyBand(b *testing.B, rate int, offsetsHz []float64) (band []byte) {
	mode, _ := modem.Lookup(modem.DefaultMode)
	mode, _ = mode.FromIQ()
	frame, _ := parseTNC2Line("N0AAA>APRS,WIDE1-1:!4903.50N/07201.75W-a frame of the usual length")
	wave, err := mode.Modulate(modem.Burst{Frames: [][]byte{frame}, Preamble: 300 * time.Millisecond, Tail: 30 * time.Millisecond}, rate)
	if err != nil {
		b.Fatal(err)
	}
	pairs, random := make([]float32, 4*rate), rand.New(rand.NewPCG(1, 1))
	wave.Read(pairs)
	for n := range 2 * rate {
		z := 8 * complex(random.NormFloat64(), random.NormFloat64())
		for _, hz := range offsetsHz {
			z += complex(float64(pairs[2*n]), float64(pairs[2*n+1])) * cmplx.Rect(3, 2*math.Pi*hz*float64(n)/float64(rate))
		}
		band = append(band, byte(128+real(z)), byte(128+imag(z)))
	}
	return band
}

// BenchmarkFourChannels gives the CPU and the most memory of a station with four ports on 2.4 million
// samples a second, for long enough to fill their rewind buffers.
func BenchmarkFourChannels(b *testing.B) {
	const rate, seconds = 2_400_000, 150
	s, offsetsHz, settings := newShack(b), []float64{-800e3, -200e3, 300e3, 700e3}, ""
	for _, hz := range offsetsHz {
		settings += fmt.Sprintf("[[port]]\ninput = '-'\niq = 'cu8'\nrate = %d\nfrequency_mhz = %g\nsdr.centre_mhz = 145\n", rate, 145+hz/1e6)
	}
	s.write("four.toml", settings)
	band := busyBand(b, rate, offsetsHz)
	for b.Loop() {
		p := s.program("run", "--headless", "--config", "four.toml")
		pipe, err := p.StdinPipe()
		if err != nil {
			b.Fatal(err)
		}
		p.launch(b)
		var mostMB float64
		for range seconds / 2 {
			_, _ = pipe.Write(band) // a failure shows as missing frames
			mostMB = max(mostMB, p.residentMB())
		}
		waitUntil(b, "every frame", func() bool { return strings.Count(p.printed(), "N0AAA") == len(offsetsHz)*seconds/2 })
		b.ReportMetric(100*p.runTime().Seconds()/seconds, "%core")
		b.ReportMetric(mostMB, "MB")
	}
}
