package meter

import "math"

const (
	voiceRate     = 8000                        // Hz, roughly, after decimation
	voiceBlock    = voiceRate / 50              // 20 ms
	voiceWindow   = 2 * voiceBlock              // samples that one correlation spans
	shortestPitch = voiceRate / 400             // samples
	longestPitch  = voiceRate / 70              // samples
	voiceHang     = 50                          // blocks: bridges the pause between words
	periodicAbove = 0.55                        // noise stays under 0.4 over this window
	departureDB   = 8                           // from the idle level
	squelchedDB   = -55                         // quieter than this is a closed squelch
	idleStepDB    = 0.01                        // a block: the idle level moves 0.5 dB a second
	humPole       = 1 - 2*math.Pi*300/voiceRate // high-pass at 300 Hz, against hum and CTCSS
)

// AnySignal hears users of the channel that are not packet. Voice and tones are periodic, and
// noise is not. Anything else shows as a departure from the idle level: upwards when a squelch
// opens, and downwards when a carrier quiets an open one.
type AnySignal struct {
	factor, summed int // factor samples are averaged into one at about voiceRate
	sum            float32
	in, mid, out   float32 // state of the two high-pass stages
	recent         [longestPitch + voiceWindow]float32
	fresh          int     // samples of the block that is being filled
	idleDB         float64 // 0 until it is known
	blocks         int
	hang           int // blocks until the channel is free
}

// NewAnySignal returns a detector for audio at this sample rate.
func NewAnySignal(rate int) *AnySignal {
	return &AnySignal{factor: max(1, (rate+voiceRate/2)/voiceRate)}
}

// Present reports whether the channel is in use, or was within the last second.
func (a *AnySignal) Present() bool { return a.hang > 0 }

// Process takes the next samples.
func (a *AnySignal) Process(samples []float32) {
	for _, x := range samples {
		a.sum += x
		if a.summed++; a.summed < a.factor {
			continue
		}
		in := a.sum / float32(a.factor)
		mid := humPole * (a.mid + in - a.in)
		a.out = humPole * (a.out + mid - a.mid)
		a.in, a.mid, a.sum, a.summed = in, mid, 0, 0
		a.recent[len(a.recent)-voiceBlock+a.fresh] = a.out
		if a.fresh++; a.fresh == voiceBlock {
			a.judge()
			copy(a.recent[:], a.recent[voiceBlock:])
			a.fresh = 0
		}
	}
}

// judge follows each block.
func (a *AnySignal) judge() {
	const settleBlocks = 5
	window := a.recent[longestPitch:]
	energy := dot(window, window)
	level := max(squelchedDB, decibels(2*energy/voiceWindow))
	periodic := level > squelchedDB && a.periodicity(window, energy) > periodicAbove
	switch a.blocks++; {
	case periodic:
	case a.blocks <= settleBlocks || a.idleDB == 0:
		a.idleDB = level
	default:
		a.idleDB += math.Copysign(idleStepDB, level-a.idleDB) // tracks the median
	}
	a.hang = max(0, a.hang-1)
	if periodic || math.Abs(level-a.idleDB) > departureDB {
		a.hang = voiceHang
	}
}

// periodicity is the highest normalised autocorrelation over the range of human pitch.
func (a *AnySignal) periodicity(window []float32, energy float64) (best float64) {
	for lag := shortestPitch; lag <= longestPitch; lag++ {
		earlier := a.recent[longestPitch-lag:][:voiceWindow]
		best = max(best, 2*dot(window, earlier)/(energy+dot(earlier, earlier)))
	}
	return best
}

func dot(a, b []float32) float64 {
	var sum float32
	for i, x := range a {
		sum += x * b[i]
	}
	return float64(sum)
}
