package msk

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

const (
	cardRate = 192_000
	// leadBits is the paper's TXDELAY of 5 ms.
	leadBits = 280
)

var mode = Modes()[0]

// A channel is white noise, and what else a path does to I/Q.
type channel struct {
	rate     int // 0 for cardRate
	ebN0dB   float64
	offsetHz float64
	clock    float64 // how much faster than nominal the sender's bits are, relative
	dc       float32 // added to I and Q, as by an SDR
	mirrored bool    // I and Q are swapped
}

func (c channel) inputRate() int {
	if c.rate == 0 {
		return cardRate
	}
	return c.rate
}

// senderRate is the rate to modulate at for the sender's clock to be off by c.clock.
func (c channel) senderRate() int { return int(math.Round(float64(c.inputRate()) / (1 + c.clock))) }

const signalRMS = 0.1 // of the magnitude

// noise returns so many seconds of the channel with no signal.
func (c channel) noise(r *rand.Rand, seconds float64) []float32 {
	rate := float64(c.inputRate())
	// Eb = signalRMS²/baud, and I and Q each have a power of N0·rate/2.
	noise := modemtest.Noise(r, 2*int(seconds*rate), signalRMS*math.Sqrt(rate/2/baud/math.Pow(10, c.ebN0dB/10)))
	for k := range noise {
		noise[k] += c.dc
	}
	return noise
}

// carry returns a burst as it is received, at a random phase, with no noise before or after it.
func (c channel) carry(r *rand.Rand, burst []float32) []float32 {
	out := c.noise(r, (float64(len(burst)/2)+0.5)/float64(c.inputRate()))
	mixer := cmplx.Rect(signalRMS/math.Sqrt(2*modemtest.Power(burst)), 2*math.Pi*r.Float64())
	turn := cmplx.Rect(1, 2*math.Pi*c.offsetHz/float64(c.inputRate()))
	for k := 0; k < len(burst); k += 2 {
		z := complex(float64(burst[k]), float64(burst[k+1])) * mixer
		if mixer *= turn; c.mirrored {
			z = complex(imag(z), real(z))
		}
		out[k], out[k+1] = out[k]+float32(real(z)), out[k+1]+float32(imag(z))
	}
	return out
}

// traffic returns 100-byte frames, and the channel that carries each in a burst of its own.
func (c channel) traffic(t testing.TB, seed uint64, f phy.Framing, n int) (frames [][]byte, iq []float32) {
	r := modemtest.Rand(seed)
	frames, iq = modemtest.Frames(r, n, 100), c.noise(r, 0.02)
	for _, frame := range frames {
		iq = append(iq, c.carry(r, modemtest.Send(t, mode, c.senderRate(), f, leadBits, frame))...)
		iq = append(iq, c.noise(r, 0.005+0.005*r.Float64())...)
	}
	return frames, iq
}

func (c channel) score(t testing.TB, seed uint64, f phy.Framing, n int) modemtest.Score {
	frames, iq := c.traffic(t, seed, f, n)
	return modemtest.Count(frames, modemtest.Receive(mode, c.inputRate(), phy.Options{}, iq))
}

func randomLevels(r *rand.Rand, n int) []byte {
	levels := make([]byte, n)
	for i := range levels {
		levels[i] = byte(r.IntN(2))
	}
	return levels
}

func plain(rate int, levels []byte) []float32 {
	return modemtest.Samples(mode.Modulate(rate, phy.Line{Bits: levels, Plain: true}))
}

func ignore(phy.Frame) {}

// listen feeds a receiver at cardRate 0.125 ms at a time, and after each tells how long it has run.
func listen(r *Receiver, iq []float32, each func(ms float64)) {
	pairs := 0
	for block := range slices.Chunk(iq, 2*cardRate/8000) {
		r.Process(block, ignore)
		pairs += len(block) / 2
		each(1000 * float64(pairs) / cardRate)
	}
}
