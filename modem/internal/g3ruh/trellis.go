package g3ruh

import "math"

const (
	// states cover the newest bits of a pulse. For its older ones, each path goes by its own past.
	states = 8
	// turn is 2π of phase. Phases are integers, so a click's whole turn drops out in a cast to int16.
	turn = 1 << 16
	// nat is one unit of log-likelihood in a path's cost.
	nat = 256
	// rateLeak is the shift that makes a path forget its frequency over 64 bits.
	rateLeak = 6
	trailLen = 256 // bits; a power of two above chunkBits+settleBits
)

// loop holds, for each error of phase, its cost and how far it pulls a path's phase and frequency.
// It is indexed by the top byte of the error, and padded to make that a shift.
type loop [256]struct{ cost, phase, rate, _ int16 }

// newLoop takes the cost from the distribution of a weak carrier's phase in Gaussian noise. At a
// carrier to noise of ρ, an error e has a density in proportion to
//
//	1 + √π·c·exp(c²)·erfc(-c)      c = √ρ·cos e
//
// The gains are the shares of sin e that go to the phase and to the frequency, in each part of a bit.
func newLoop(gain, rateGain float64) *loop {
	const carrierToNoise = 2.5 // 4 dB, where frames begin to fail
	likelihood := func(e float64) float64 {
		c := math.Sqrt(carrierToNoise) * math.Cos(e)
		return 1 + math.SqrtPi*c*math.Exp(c*c)*math.Erfc(-c)
	}
	var l loop
	for i := range l {
		e := (float64(int8(i)) + 0.5) * 2 * math.Pi / float64(len(l))
		pull := math.Sin(e) * turn / (2 * math.Pi)
		l[i].cost = int16(nat * math.Log(likelihood(0)/likelihood(e)))
		l[i].phase, l[i].rate = int16(gain*pull), int16(math.Round(rateGain*pull))
	}
	return &l
}

// survivor is the best path into a state, with a phase-locked loop of its own.
type survivor struct {
	cost    int32
	pending int32  // error of phase that the loop has not yet taken up
	rate    int32  // phase gained in a part of a bit
	path    uint32 // newest bit lowest
}

// merge is what happened where two paths met in a state.
type merge struct {
	path, rival uint32
	margin      int32        // how much more the rival cost
	clicks      [parts]int16 // whole turns that the winner left out
}

// trellis is a Viterbi detector on the carrier's phase.
type trellis struct {
	loop      *loop
	expected  [1 << pulseBits][parts]int32 // change of phase, for each pattern of bits
	survivors [states]survivor
	trail     [trailLen][states]merge // a ring, by the bit's number
}

// step takes the change of phase in each part of bit n. The newest bit of a path is then n+pulseLead.
func (t *trellis) step(n int64, heard0, heard1 int32) {
	var next [2 * states]survivor
	var clicks [2 * states][parts]int16
	l := t.loop
	// Each survivor is extended by a 0 and by a 1. In each part, the error e is the phase heard less
	// that expected, and its whole turns are clicks.
	for i := range next {
		s := &t.survivors[i>>1]
		path := s.path<<1 | uint32(i&1)
		expected := &t.expected[path%(1<<pulseBits)]
		e0 := s.pending + heard0 - expected[0] - s.rate
		first := &l[uint8(e0>>8)]
		e1 := int32(int16(e0)) - int32(first.phase) + heard1 - expected[1] - s.rate
		second := &l[uint8(e1>>8)]
		to := &next[i]
		to.cost = s.cost + int32(first.cost) + int32(second.cost)
		to.pending = int32(int16(e1)) - int32(second.phase)
		to.rate = s.rate - s.rate>>rateLeak + int32(first.rate) + int32(second.rate)
		to.path = path
		clicks[i][0], clicks[i][1] = int16((e0+turn/2)>>16), int16((e1+turn/2)>>16)
	}
	trail := &t.trail[n&(trailLen-1)]
	for state := range states {
		margin := next[state+states].cost - next[state].cost
		winner := state | int(margin>>31)&states // state+states if the margin is negative, without a branch
		t.survivors[state] = next[winner]
		m := &trail[state]
		m.path, m.rival, m.margin, m.clicks = next[winner].path, next[winner^states].path, max(margin, -margin), clicks[winner]
	}
}

// restart forgets every path.
func (t *trellis) restart() {
	for state := range t.survivors {
		t.survivors[state] = survivor{path: uint32(state)}
	}
}

// best returns the state of the cheapest path, and its cost since the last call.
func (t *trellis) best() (best uint32, cost int32) {
	for state, s := range t.survivors {
		if s.cost < t.survivors[best].cost {
			best = uint32(state)
		}
	}
	cost = t.survivors[best].cost
	for state := range t.survivors {
		t.survivors[state].cost -= cost
	}
	return best, cost
}
