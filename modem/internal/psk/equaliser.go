package psk

import "math"

const (
	// maxReach is the most symbols that an equaliser sees on each side of the one it gives.
	maxReach = 3
	maxTaps  = 4*maxReach + 1
	// priorWeight is how many symbols of teaching the prior counts for.
	priorWeight = 2
	// slight is the weight of an error that no decision rests on. It only keeps the phase defined.
	slight = 0.05
	// blindRounds is the number of steps in which taps are found blind.
	blindRounds = 4
)

// weights are an equaliser's taps, half a symbol apart, as real and imaginary parts in turn.
type weights [2 * maxTaps]float64

// An equaliser undoes the radios' filters and the path's echoes. Its taps are the least-squares
// answer to what it has been taught, which takes tens of symbols where gradient descent takes
// hundreds. They are pulled gently towards a prior, because a preamble has too few frequencies in
// it to settle them all.
type equaliser struct {
	reach    int // symbols on each side
	w, prior weights
	// The normal equations, in the lower triangle, and room for their Cholesky factor.
	gram, factor [2 * maxTaps]weights
	target       weights
}

func newEqualiser(c *constellation) *equaliser {
	if c == bpsk {
		return &equaliser{reach: 2} // fewer taps follow a fade sooner, and two points need no more
	}
	return &equaliser{reach: maxReach}
}

func (e *equaliser) taps() int { return 4*e.reach + 1 }

// flat returns the weights that pass the middle sample unchanged.
func (e *equaliser) flat() (w weights) {
	w[2*2*e.reach] = 1
	return w
}

// start sets the taps and the prior, and forgets all teaching.
func (e *equaliser) start(w weights) {
	e.w, e.prior = w, w
	e.forget(0)
}

// forget scales down what has been taught so far.
func (e *equaliser) forget(keep float64) {
	for i := range 2 * e.taps() {
		e.target[i] *= keep
		for j := range i + 1 {
			e.gram[i][j] *= keep
		}
	}
}

// filter returns the output for the samples at the start of x.
func (e *equaliser) filter(x []complex128) (y complex128) {
	for i, v := range x[:e.taps()] {
		y += v * complex(e.w[2*i], e.w[2*i+1])
	}
	return y
}

// teach says that the output for x should have been want, of magnitude 1. An error at right angles
// to want counts sideways times as much as one along it.
func (e *equaliser) teach(x []complex128, want complex128, sideways float64) {
	var along, across weights
	n, root := 2*e.taps(), math.Sqrt(sideways)
	for i, v := range x[:e.taps()] {
		v *= conj(want)
		along[2*i], along[2*i+1] = real(v), -imag(v)
		across[2*i], across[2*i+1] = root*imag(v), root*real(v)
	}
	for i := range n {
		a, b, row := along[i], across[i], e.gram[i][:i+1]
		e.target[i] += a
		for j := range row {
			row[j] += a*along[j] + b*across[j]
		}
	}
}

// solve sets the taps from the teaching: (gram + ρI)·w = target + ρ·prior.
func (e *equaliser) solve() {
	n, l := 2*e.taps(), &e.factor
	for i := range n {
		for j := range i {
			l[i][j] = (e.gram[i][j] - dot(l[i][:j], l[j][:j])) / l[j][j]
		}
		l[i][i] = math.Sqrt(e.gram[i][i] + priorWeight - dot(l[i][:i], l[i][:i]))
		e.w[i] = (e.target[i] + priorWeight*e.prior[i] - dot(l[i][:i], e.w[:i])) / l[i][i]
	}
	for i := n - 1; i >= 0; i-- {
		e.w[i] /= l[i][i]
		for j := range i {
			e.w[j] -= l[i][j] * e.w[i]
		}
	}
}

// openBlind finds taps that make the magnitude of the symbols in x as even as can be, which needs
// neither the carrier nor decisions. x has two samples a symbol. Each round is a Gauss-Newton step.
func (e *equaliser) openBlind(x []complex128) {
	for range blindRounds {
		e.start(e.w)
		for rest := x; len(rest) >= e.taps(); rest = rest[2:] {
			e.teach(rest, unit(e.filter(rest)), slight)
		}
		e.solve()
	}
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
