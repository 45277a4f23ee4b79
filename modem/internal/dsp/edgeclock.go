package dsp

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
	// stretchPull times the square of Pull leaves the loop well damped, with an edge in every other bit.
	stretchPull = 0.06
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
		c.stretch = max(-limit, min(limit, c.stretch+late*c.Pull*c.Pull*stretchPull))
	case (y[i-c.PerBit/2] > threshold) != high: // a lone bit fell between the centres, as in flags
		late = half
	}
	c.high, c.stretch = high, c.stretch*stretchKeep
	c.Centre += float64(float32(c.PerBit) + c.stretch + late*c.Pull)
	return value
}

// timeOnSide returns for how many sample times a line through y lies on one side of the threshold.
func timeOnSide(y []float32, threshold float32, high bool) float32 {
	var above float32
	for i := 1; i < len(y); i++ {
		a, b := y[i-1]-threshold, y[i]-threshold
		above += (a + b) / (Abs(a) + Abs(b) + 1e-30) // 1 above, -1 below
	}
	if !high {
		above = -above
	}
	return (float32(len(y)-1) + above) / 2
}
