package afsk

import "math"

const (
	// A pattern is three tones in a row, the last in bit 0. It shapes the bit in its middle.
	patterns = 8
	// A state is the last stateBits tones, and so ends in a pattern.
	stateBits = 4
	states    = 1 << stateBits

	// logBend makes a float's bits, read as a number, into its log₂ to within 0.008.
	logBend = 0.3466
)

// middleTone returns the tone of the bit that a pattern, or a state, stands for.
func middleTone(pattern uint8) int { return int(pattern >> 1 & 1) }

type byPattern = [patterns]float32

// branches does one step of Viterbi's algorithm. Each survivor carries a phase reference R made
// from its own past, so no carrier is ever recovered. To extend it by samples x with shape T:
//
//	S = R + weight·Σ x·conj(T)      u = S/|S|      e = scale·(x - level·Re(u·T))
//	metric += Re(R·conj(u)) - |R| - tailCost·Σ log₂(1 + e²)      R = S·advance
//
// The first two terms are the price of moving the phase to u. The last is Student's t, under which
// an FM click costs about the same on every path, and so decides nothing.
// The assembly depends on this layout.
type branches struct {
	survivors survivors
	shapes    [samplesPerBit][2]byPattern // real, then imaginary
	advance   [2]byPattern                // memory times the phase advance over the bit
	memory    float32
	tailCost  float32 // (freedom + 1)/2, times ln 2 to make nats of log₂
}

// survivors are the best path into each state.
type survivors struct {
	re, im [states]float32 // R
	metric [states]float32 // less |R|
}

// bitGain is how the signal and the noise stand around one bit.
type bitGain struct {
	weight float32 // level over the noise's variance
	level  float32 // of the signal, relative to the shapes
	scale  float32 // makes 1 the error beyond which a sample is an outlier
}

// margins are by how much each state's way in from an older 1 beat that from an older 0.
type margins [states]float32

// reset forgets every path, and lays the model out for the kernels.
func (b *branches) reset(m *model, noise noiseModel) {
	*b = branches{memory: m.memory, tailCost: (noise.freedom + 1) / 2 * math.Ln2}
	for p := range m.shapes {
		for i := range b.shapes {
			b.shapes[i][0][p], b.shapes[i][1][p] = m.shapes[p][i], m.shapes[p][samplesPerBit+i]
		}
		advance := turn(m.pitches[middleTone(uint8(p))]).scaled(m.memory)
		b.advance[0][p], b.advance[1][p] = advance.re, advance.im
	}
}

// stepPortable extends every survivor by one bit. It rounds each product before it is added, as the
// assembly does. The metrics are kept small by taking that of state 0 from them all.
func (b *branches) stepPortable(x *bitSamples, gain *bitGain, out *margins) {
	old := b.survivors
	var scaled bitSamples
	for i, v := range x {
		scaled[i] = v * gain.scale
	}
	for p := range patterns {
		var match phasor
		var shape shape
		for i, v := range x {
			shape[i], shape[samplesPerBit+i] = b.shapes[i][0][p], b.shapes[i][1][p]
			match = phasor{match.re + float32(v*shape[i]), match.im - float32(v*shape[samplesPerBit+i])}
		}
		match = phasor{float32(match.re * gain.weight), float32(match.im * gain.weight)}
		for s := p; s < states; s += patterns {
			var sums [2]phasor
			var sizes, metrics [2]float32
			for older := range 2 {
				from := s>>1 + older*states/2
				ref := phasor{old.re[from], old.im[from]}
				sum := ref.plus(match)
				size := sqrt(float32(sum.re*sum.re) + float32(sum.im*sum.im) + tiny)
				u := sum.scaled(1 / size)
				metric := old.metric[from] + (float32(ref.re*u.re) + float32(ref.im*u.im))
				sums[older], sizes[older] = sum, size
				metrics[older] = metric - float32(b.tailCost*misfit(&scaled, &shape, u.scaled(gain.level*gain.scale)))
			}
			out[s] = metrics[1] - metrics[0]
			w := index(out[s] > 0)
			re, im := b.advance[0][p], b.advance[1][p]
			b.survivors.re[s] = float32(sums[w].re*re) - float32(sums[w].im*im)
			b.survivors.im[s] = float32(sums[w].re*im) + float32(sums[w].im*re)
			b.survivors.metric[s] = metrics[w] - float32(sizes[w]*b.memory) - old.metric[0]
		}
	}
}

// misfit returns Σ log₂(1 + e²), plus a constant, for the errors e of x against the shape at phasor u.
func misfit(x *bitSamples, s *shape, u phasor) float32 {
	product := float32(1)
	for i, v := range x {
		e := v - float32(u.re*s[i]) + float32(u.im*s[samplesPerBit+i])
		product *= float32(e*e) + 1
	}
	// Read as an integer, a float is its exponent plus its fraction f. Adding logBend·f(1-f) bends that to log₂.
	const unit = 1.0 / (1 << 23)
	bits := int32(math.Float32bits(product))
	fraction := float32(float32(bits&(1<<23-1)) * unit)
	return float32(float32(bits)*unit) + float32(float32((1-fraction)*fraction)*logBend)
}
