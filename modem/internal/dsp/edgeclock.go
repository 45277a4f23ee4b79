package dsp

import "math"

// An EdgeClock samples a two-level signal once a bit. Each edge pulls it, so it follows a sender whose
// timing wanders, and audio that has lost samples, as a clock that averages over many bits cannot.
type EdgeClock struct {
	PerBit int     // samples; even
	Pull   float32 // the share of an edge's lateness by which the clock moves
	Centre float64 // of the next bit, in samples; PerBit or more

	stretch float32 // samples by which each bit is longer than PerBit
	high    bool    // the last bit was above the threshold
}

const (
	// stretchPull times the cube of Pull leaves a quick clock well damped, and a slow one nearly fixed.
	stretchPull = 0.15
	// stretchKeep forgets in some hundreds of bits what noise has taught.
	stretchKeep = 1 - 1.0/256
	// maxStretch, in bits, is beyond the error of any sender that flags could be told from.
	maxStretch = 0.08
)

// Within reports whether y holds the next bit.
func (c *EdgeClock) Within(y []float32) bool { return int(c.Centre)+1 < len(y) }

// Next returns how far y is above the threshold at the centre of the next bit, and moves on.
func (c *EdgeClock) Next(y []float32, threshold float32) float32 {
	i := int(c.Centre)
	fraction := float32(c.Centre - float64(i))
	value := y[i] + (y[i+1]-y[i])*fraction - threshold
	high, half := value > 0, float32(c.PerBit)/2
	var late float32 // samples
	switch {
	case high != c.high:
		// If the edge is on time, the signal was on its old side for half of the last bit.
		late = timeOnSide(y[i-c.PerBit:i+1], threshold, c.high) - half - fraction
		limit := maxStretch * float32(c.PerBit)
		c.stretch = max(-limit, min(limit, c.stretch+late*c.Pull*c.Pull*c.Pull*stretchPull))
	case (y[i-c.PerBit/2] > threshold) != high: // a lone bit fell between the centres, as in flags
		late = half
	}
	c.high, c.stretch = high, c.stretch*stretchKeep
	c.Centre += float64(float32(c.PerBit) + c.stretch + late*c.Pull)
	return value
}

// timeOnSide returns for how many sample times a line through y lies on one side of the threshold.
func timeOnSide(y []float32, threshold float32, high bool) float32 {
	// Each sample counts whole, and a crossing is then moved from half way to where it lies.
	above := (sign(y[0]-threshold) + sign(y[len(y)-1]-threshold)) / -2
	before := y[0] - threshold
	for _, v := range y {
		v -= threshold
		above += sign(v)
		if v*before < 0 {
			above += (v + before) / Abs(v-before)
		}
		before = v
	}
	if !high {
		above = -above
	}
	return (float32(len(y)-1) + above) / 2
}

// sign returns ±1, without a branch.
func sign(x float32) float32 {
	return math.Float32frombits(math.Float32bits(x)&(1<<31) | math.Float32bits(1))
}
