package afsk

import "markspace/modem/internal/dsp"

type bitSamples = [samplesPerBit]float32

func bitAt(signal []float32, k int) *bitSamples { return (*bitSamples)(signal[k*samplesPerBit:]) }

// A shape is the waveform of one bit: its real parts, then its imaginary parts. A bit that starts
// at phase θ sounds as the real part of shape·exp(jθ).
type shape [2 * samplesPerBit]float32

// model is what is known of one sender and the path from it.
type model struct {
	pitches pitches // how far the phase advances in a bit of each tone
	memory  float32 // how far the phase is trusted from one bit to the next, 0 to 1
	shapes  [patterns]shape
	energy  [patterns]float32 // of each shape as it sounds
}

// setIdeal assumes clean tones of amplitude 1.
func (m *model) setIdeal() {
	for p := range m.shapes {
		tone := middleTone(uint8(p))
		for i := range samplesPerBit {
			z := turn(m.pitches[tone] * float64(i) / samplesPerBit)
			m.shapes[p][i], m.shapes[p][samplesPerBit+i] = z.re, z.im
		}
	}
}

// match returns the correlation of one bit with the shape of a pattern.
func (m *model) match(x *bitSamples, pattern uint8) (z phasor) {
	s := &m.shapes[pattern%patterns]
	for i, v := range x {
		z = phasor{z.re + v*s[i], z.im - v*s[samplesPerBit+i]}
	}
	return z
}

// shapeSums are the normal equations of a least-squares fit of one shape. Sample i of a bit that
// starts at phase θ is x[i] = re[i]·cos θ - im[i]·sin θ, so each sample has its own two unknowns.
type shapeSums struct {
	cosCos, sinSin, cosSin float32                // Σcos²θ, Σsin²θ and Σcos θ·sin θ
	cos, sin               [samplesPerBit]float32 // Σx[i]·cos θ and Σx[i]·sin θ
}

func (s *shapeSums) add(other *shapeSums, weight float32) {
	s.cosCos, s.sinSin, s.cosSin = s.cosCos+weight*other.cosCos, s.sinSin+weight*other.sinSin, s.cosSin+weight*other.cosSin
	for i := range samplesPerBit {
		s.cos[i] += weight * other.cos[i]
		s.sin[i] += weight * other.sin[i]
	}
}

func (s *shapeSums) solve() (fitted shape) {
	// A steady 1200 Hz tone shows only one phase, and a pattern may be absent. The ridge keeps both solvable.
	const ridgeShare, leastRidge = 0.002, 1e-3
	ridge := ridgeShare*(s.cosCos+s.sinSin) + leastRidge
	cc, ss := s.cosCos+ridge, s.sinSin+ridge
	inverse := 1 / (cc*ss - s.cosSin*s.cosSin)
	for i := range samplesPerBit {
		fitted[i] = (ss*s.cos[i] - s.cosSin*s.sin[i]) * inverse
		fitted[samplesPerBit+i] = (s.cosSin*s.cos[i] - cc*s.sin[i]) * inverse
	}
	return fitted
}

// poolBits is how many bits' worth a pattern borrows. By trial; a short frame has about as many of each.
const poolBits = 20

// fit learns the shapes from bits whose patterns and phasors are taken as known.
// A rare pattern borrows from the others of its tone.
func (m *model) fit(signal []float32, path []uint8, phasors []phasor, core span) {
	var sums [patterns]shapeSums
	for k := core.from; k < core.to; k++ {
		s, z := &sums[path[k]%patterns], phasors[k]
		s.cosCos, s.sinSin, s.cosSin = s.cosCos+z.re*z.re, s.sinSin+z.im*z.im, s.cosSin+z.re*z.im
		for i, x := range bitAt(signal, k) {
			s.cos[i] += x * z.re
			s.sin[i] += x * z.im
		}
	}
	var pooled [2]shapeSums
	for p := range sums {
		pooled[middleTone(uint8(p))].add(&sums[p], 1)
	}
	for p := range sums {
		pool := &pooled[middleTone(uint8(p))]
		sums[p].add(pool, poolBits/(pool.cosCos+pool.sinSin+1))
		m.shapes[p] = sums[p].solve()
		m.energy[p] = dsp.Dot(m.shapes[p][:], m.shapes[p][:]) / 2
	}
}

// subtract writes what is left of the signal without the modelled bits.
func (m *model) subtract(rest, signal []float32, path []uint8, phasors []phasor) {
	for k, z := range phasors {
		s, x := &m.shapes[path[k]%patterns], bitAt(signal, k)
		out := bitAt(rest, k)
		for i := range out {
			out[i] = x[i] - z.re*s[i] + z.im*s[samplesPerBit+i]
		}
	}
}
