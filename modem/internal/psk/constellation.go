package psk

import (
	"math"
	"slices"
)

// A constellation is M points on the unit circle, numbered anticlockwise from 1+0j, and the bits
// that each step from one point to the next stands for.
type constellation struct {
	bits   int    // in a symbol
	labels []byte // by step; the first bit on the line is the highest
	points []complex128
}

var (
	bpsk     = newConstellation(1, 1, 0)                   // IL2P on a NinoTNC: a 0 reverses the phase
	qpsk     = newConstellation(2, 0, 1, 3, 2)             // V.26
	ninoQPSK = newConstellation(2, 3, 2, 0, 1)             // IL2P's: V.26 A with every bit inverted
	psk8     = newConstellation(3, 1, 0, 2, 3, 7, 6, 4, 5) // V.27
)

func newConstellation(bits int, labels ...byte) *constellation {
	c := &constellation{bits: bits, labels: labels}
	for i := range labels {
		c.points = append(c.points, phasor(2*math.Pi*float64(i)/float64(len(labels))))
	}
	return c
}

// order is M.
func (c *constellation) order() int { return len(c.points) }

// wrap brings any point number, or difference of two, into 0 to M-1.
func (c *constellation) wrap(i int) int { return i & (c.order() - 1) }

// step returns the step that carries a label.
func (c *constellation) step(label byte) int { return slices.Index(c.labels, label) }

// nearest returns the number of the point nearest to z.
func (c *constellation) nearest(z complex128) (index int) {
	best := real(z)
	for i, p := range c.points {
		if along := real(z)*real(p) + imag(z)*imag(p); along > best {
			index, best = i, along
		}
	}
	return index
}

// runnerUp returns the second nearest point to z, and the margin by which it lost to the nearest:
// half the difference of their squared distances from z.
func (c *constellation) runnerUp(z complex128, nearest int) (index int, margin float64) {
	index = c.wrap(nearest + 1)
	if imag(z*conj(c.points[nearest])) < 0 {
		index = c.wrap(nearest - 1)
	}
	return index, real(z * conj(c.points[nearest]-c.points[index]))
}

// strip multiplies the angle of z by M, which takes the modulation off, and makes its magnitude 1.
func (c *constellation) strip(z complex128) complex128 {
	z = unit(z)
	for range c.bits {
		z *= z
	}
	return z
}
