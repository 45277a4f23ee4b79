package g3ruh

import (
	"math"

	"markspace/modem/internal/dsp"
)

const (
	binsPerOctave = 32
	clickBins     = 4 * binsPerOctave // sizes wrap round, as only two octaves can matter at a time
	clickSpread   = 4                 // bins either side that share a click's vote
	clickMemory   = 0.99              // what each vote leaves of those before
	// A click is 2/index pulses in area. These bound the indexes believed.
	minIndex, maxIndex = 0.38, 1.35
)

// clickGauge learns the area of an FM click in the audio. That is one turn of the carrier, so it
// depends on the receiver alone, and gives the true deviation of every sender.
type clickGauge struct {
	votes [clickBins]float32 // by the logarithm of the area
}

// watch looks for steps in the phase that the decided bits do not explain, around the window's chunk.
func (g *clickGauge) watch(w *window, m *model, decisions *ring[decision]) {
	const reach = 4                            // bits either side of a step
	const sure = 0.6                           // of a soft value
	var phase [chunkBits + 2*reach + 2]float32 // the running sum of the unexplained area
	var pattern uint32
	var sum float32
	start, expected := w.start+chunkAt-settleBits-reach-1, m.expected()
	for i := -pulseBits; i < len(phase); i++ {
		n := start + int64(i)
		if pattern = pattern<<1 | uint32(level(decisions.at(n+pulseLead).soft)); i >= 0 {
			heard, want := w.heard(m, n), expected[pattern%(1<<pulseBits)]
			first := sum + heard[0] - want[0]
			sum = first + heard[1] - want[1]
			phase[i] = (first + sum) / 2
		}
	}
	for i := 1; i <= chunkBits; i++ {
		// Bit n is p[4]. The jump is across it, and the size is between the three bits at each end.
		p, n := phase[i:][:2*reach+1], start+int64(i)+reach
		jump, size := dsp.Abs(p[5]-p[3]), dsp.Abs(p[6]+p[7]+p[8]-p[0]-p[1]-p[2])/3
		steepest := jump > size/2 && jump > dsp.Abs(p[4]-p[2]) && jump >= dsp.Abs(p[6]-p[4])
		// A wrong decision leaves a step too, but never a sure one.
		if steepest && size > 2*m.area/maxIndex && sureOf(decisions, n-reach, n+reach, sure) {
			g.vote(size)
		}
	}
}

// bin returns an area's place among the votes, before it wraps round.
func bin(area float32) float64 { return binsPerOctave * math.Log2(float64(area)) }

// fade weakens every vote so far.
func (g *clickGauge) fade(keep float32) {
	for i := range g.votes {
		g.votes[i] = g.votes[i]*keep + tiny
	}
}

// vote counts one click, spread over a parabola.
func (g *clickGauge) vote(area float32) {
	g.fade(clickMemory)
	centre := bin(area)
	for i := int(math.Ceil(centre - clickSpread)); float64(i) < centre+clickSpread; i++ {
		off := (float64(i) - centre) / clickSpread
		g.votes[i&(clickBins-1)] += float32(1 - off*off)
	}
}

// size returns the commonest area of a click, among those that suit a pulse of the given area.
func (g *clickGauge) size(pulse float32) (area float32, known bool) {
	const quorum = 2.5 // votes: three clicks that agree
	low, high := int(bin(2*pulse/maxIndex)), int(bin(2*pulse/minIndex))
	best := low
	for i := low; i <= high; i++ {
		if g.votes[i&(clickBins-1)] > g.votes[best&(clickBins-1)] {
			best = i
		}
	}
	return float32(math.Exp2(float64(best) / binsPerOctave)), g.votes[best&(clickBins-1)] > quorum
}
