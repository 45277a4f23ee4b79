package afsk

// lanes holds one value for each of the samplesPerBit instants at which a bit could start.
type lanes = [samplesPerBit]float32

// laneBank is a four-state sequence detector for each lane, all for one guess at the sender.
// A state is the last two tones, the newer in bit 0. Each survivor carries a phase reference R. To
// extend it by a tone whose correlation with the bit is c:
//
//	S = R + c      metric += |S| - |R|      R = S·advance
//
// So a tone gains most where it agrees in phase with the bits before it, and no carrier is recovered.
// The assembly depends on this layout.
type laneBank struct {
	survivors [4]laneSurvivor
	gain      lanes                 // how much the best metric grew in the last bit
	score     lanes                 // the running mean of gain
	path      [samplesPerBit]uint32 // the best survivor's tones, the newest in bit 0

	taps      [samplesPerBit][2]phasor // the conjugate of each tone over one bit
	advance   [2]phasor                // memory times each tone's phase advance over one bit
	memory    float32                  // the share of R that outlasts a bit
	scoreRate float32
}

// laneSurvivor is the best path into one state, in every lane.
type laneSurvivor struct {
	metric lanes // less the magnitude of the reference
	re, im lanes // the phase reference
	path   [samplesPerBit]uint32
}

// laneWindow is the samples that one bit of every lane covers.
type laneWindow = [2*samplesPerBit - 1]float32

const (
	// scoutMemory is short enough for a sender 3% off in pitch or baud rate.
	scoutMemory = 0.65
	scoreRate   = 1.0 / 20
)

func newLaneBank(p pitches) laneBank {
	b := laneBank{memory: scoutMemory, scoreRate: scoreRate}
	for tone, pitch := range p {
		for i := range b.taps {
			b.taps[i][tone] = turn(-pitch * float64(i) / samplesPerBit)
		}
		b.advance[tone] = turn(pitch).scaled(b.memory)
	}
	return b
}

// stepPortable extends every survivor by one bit. Each product is rounded before it is added, as
// in the assembly, so that both give the same bits.
func (b *laneBank) stepPortable(x *laneWindow) {
	for l := range samplesPerBit {
		var match [2]phasor
		for i := range b.taps {
			v, t := x[l+i], &b.taps[i]
			match[0] = phasor{match[0].re + float32(v*t[0].re), match[0].im + float32(v*t[0].im)}
			match[1] = phasor{match[1].re + float32(v*t[1].re), match[1].im + float32(v*t[1].im)}
		}
		type candidate struct {
			sum          phasor
			size, metric float32
			path         uint32
		}
		var next [4][2]candidate
		var winner [4]*candidate
		for s := range next {
			for older := range 2 {
				from := &b.survivors[s>>1|older<<1]
				sum := phasor{from.re[l], from.im[l]}.plus(match[s&1])
				size := sqrt(float32(sum.re*sum.re) + float32(sum.im*sum.im))
				next[s][older] = candidate{sum, size, from.metric[l] + size, from.path[l]<<1 | uint32(s&1)}
			}
			winner[s] = &next[s][index(next[s][1].metric > next[s][0].metric)]
		}
		best := 0
		for s := 1; s < len(winner); s++ {
			best += (s - best) * index(winner[s].metric > winner[best].metric)
		}
		gain := winner[best].metric // taken from every metric, so that the best starts each bit at 0
		for s, w := range winner {
			to, a := &b.survivors[s], b.advance[s&1]
			to.metric[l] = w.metric - float32(w.size*b.memory) - gain
			to.re[l] = float32(w.sum.re*a.re) - float32(w.sum.im*a.im)
			to.im[l] = float32(w.sum.re*a.im) + float32(w.sum.im*a.re)
			to.path[l] = w.path
		}
		b.gain[l], b.path[l] = gain, winner[best].path
		b.score[l] += float32((gain - b.score[l]) * b.scoreRate)
	}
}

// index turns a comparison into 0 or 1 without a branch, which noise would mispredict.
func index(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
