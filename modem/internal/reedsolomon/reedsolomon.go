// Package reedsolomon is the byte-wide Reed-Solomon code of FX.25 and IL2P, with a decoder for errors
// and erasures that says how far its result can be trusted. It imports only the standard library.
package reedsolomon

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// maxParity is the most parity bytes that a block can have.
const maxParity = 64

// Code describes a block of at most 255 bytes: data, then parity.
type Code struct {
	Parity    int // bytes, up to 64
	FirstRoot int // the generator's roots are α^FirstRoot and the powers after it
	// Gap is the number of zeros, never sent, that stand between data and parity. FX.25 shortens
	// its blocks there; the usual place, before the data, needs no mention.
	Gap int
}

// Append appends the parity of data to out.
func (c Code) Append(out, data []byte) []byte {
	generator := poly{1} // read highest power first, as ∏(1 + αⁿx) is ∏(x + αⁿ) reversed
	for i := range c.Parity {
		generator.addRoot(c.FirstRoot + i)
	}
	var remainder poly
	for i := range len(data) + c.Gap {
		feedback := remainder[0]
		if i < len(data) {
			feedback ^= data[i]
		}
		for j := range c.Parity {
			remainder[j] = remainder[j+1] ^ mul(feedback, generator[j+1])
		}
	}
	return append(out, remainder[:c.Parity]...)
}

// Result describes a correction.
type Result struct {
	Corrected int // bytes changed
	// Evidence is in bits: a block beyond repair gives such a result about once in 2^Evidence.
	Evidence float64
}

const (
	// Sure is the evidence of the fullest correction of errors alone in a block of 255 bytes with 16
	// of parity, which every other receiver trusts.
	Sure = 15
	// retryCost is charged for having tried many numbers of erasures, and holds those tries to a
	// stricter standard than the first.
	retryCost = 6
)

// Decode corrects the block in place, if it can with at least the evidence needed. It tries errors
// alone, and then erases more and more of the bytes of lowest confidence, which may be nil.
func (c Code) Decode(block []byte, confidence []float32, needed float64) (Result, bool) {
	d := decoder{Code: c, length: len(block)}
	if d.findSyndromes(block) {
		return Result{Evidence: float64(8 * c.Parity)}, true
	}
	best := d.solve(nil)
	if best.Evidence < max(Sure, needed) && confidence != nil {
		var places [order]byte
		doubted := leastSureFirst(places[:len(block)], confidence)
		step := max(2, c.Parity/8)
		for n := step; n < c.Parity && best.Evidence < max(Sure, needed); n += step {
			if fix := d.solve(doubted[:n]); fix.Evidence > best.Evidence {
				best = fix
			}
		}
	}
	if best.Corrected == 0 || best.Evidence < needed {
		return Result{}, false
	}
	for i, place := range best.places[:best.Corrected] {
		block[place] ^= best.values[i]
	}
	return best.Result, true
}

// leastSureFirst fills places with the block's places, in order of rising confidence.
func leastSureFirst(places []byte, confidence []float32) []byte {
	for i := range places {
		places[i] = byte(i)
	}
	slices.SortFunc(places, func(a, b byte) int { return cmp.Compare(confidence[a], confidence[b]) })
	return places
}

// decoder is the work on one block.
type decoder struct {
	Code
	length    int
	syndromes poly // the block's value at each root of the generator
}

// A correction is the values to add at the first Corrected places.
type correction struct {
	Result
	places, values [maxParity]byte
}

// power returns the power of x that a place in the block stands for.
func (d *decoder) power(place int) int {
	if place < d.length-d.Parity {
		return d.length - 1 - place + d.Gap
	}
	return d.length - 1 - place
}

// findSyndromes reports whether they are all zero, as they are for a code word.
func (d *decoder) findSyndromes(block []byte) (clean bool) {
	for place, b := range block {
		if b == 0 {
			continue
		}
		step := d.power(place)
		n := (int(log[b]) + step*d.FirstRoot) % order
		for j := range d.Parity {
			d.syndromes[j] ^= exp[n]
			if n += step; n >= order {
				n -= order
			}
		}
	}
	return d.syndromes == poly{}
}

// solve finds the places by Chien's search and the values by Forney's formula.
func (d *decoder) solve(erased []byte) (fix correction) {
	failed := correction{Result: Result{Evidence: math.Inf(-1)}}
	locator, degree := d.locator(erased)
	errors := degree - len(erased)
	if 2*errors+len(erased) > d.Parity {
		return failed
	}
	var evaluator, derivative poly
	for i := range degree {
		evaluator[i] = d.discrepancy(&locator, i)
		derivative[i] = locator[i+1] * byte(1-i%2)
	}
	roots := 0
	for place := range d.length {
		inverse := order - d.power(place)
		if locator.at(degree, inverse) != 0 {
			continue
		}
		slope := derivative.at(degree, inverse)
		if roots++; slope == 0 {
			return failed
		}
		value := mulPower(div(evaluator.at(degree, inverse), slope), inverse*(d.FirstRoot+order-1)%order)
		if value != 0 {
			fix.places[fix.Corrected], fix.values[fix.Corrected] = byte(place), value
			fix.Corrected++
		}
	}
	if roots != degree {
		return failed
	}
	fix.Evidence = d.evidence(fix.values[:fix.Corrected], len(erased), errors)
	return fix
}

// locator runs Berlekamp-Massey, starting from the erasures' own locator.
func (d *decoder) locator(erased []byte) (locator poly, degree int) {
	locator[0] = 1
	for _, place := range erased {
		locator.addRoot(d.power(int(place)))
	}
	earlier, degree := locator, len(erased)
	for n := len(erased); n < d.Parity; n++ {
		copy(earlier[1:], earlier[:])
		earlier[0] = 0
		miss := d.discrepancy(&locator, n)
		if miss == 0 {
			continue
		}
		old := locator
		for i := range n + 2 {
			locator[i] ^= mul(earlier[i], miss)
		}
		if 2*degree <= n+len(erased) {
			degree = n + 1 + len(erased) - degree
			for i := range n + 2 {
				earlier[i] = div(old[i], miss)
			}
		}
	}
	return locator, degree
}

// discrepancy is the nth term of the locator times the syndromes.
func (d *decoder) discrepancy(locator *poly, n int) (sum byte) {
	for i := range n + 1 {
		sum ^= mul(locator[i], d.syndromes[n-i])
	}
	return sum
}

// noiseCost is the length in bits of a code for a byte's error, by its number of wrong bits. Noise
// mostly turns one or two, and a false correction about four. Σ C(8,w)·2^-cost is 1.
var noiseCost = [9]float64{0, 4.2, 6.5, 8.9, 10.2, 10.5, 10.5, 10.2, 8.4}

// evidence is the parity less the bits that it takes to describe the correction: few corrections
// have a short description, so a random block seldom has one.
func (d *decoder) evidence(values []byte, erasures, errors int) float64 {
	asNoise, anyhow := float64(erasures), 8*float64(erasures)+math.Log2(order)*float64(errors)
	for _, v := range values {
		asNoise += noiseCost[bits.OnesCount8(v)]
	}
	cost := min(asNoise, anyhow)
	for i := range errors { // the choice of places
		cost += math.Log2(float64(d.length-erasures-i) / float64(i+1))
	}
	if erasures > 0 {
		cost += retryCost
	}
	return float64(8*d.Parity) - cost
}
