package afsk

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"slices"

	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/plausible"
)

// Each different frame whose FCS is tried has about one chance in 32,768 of passing when wrong.
// So guesses are made in order of likelihood, and only while they have a fair chance.
const (
	// maxGuessNats is -ln of the least chance for which a guess is made: 1 in 3,000.
	maxGuessNats = 8
	// maxTries is how many frames may be tried at the FCS for one signal.
	maxTries = 12
	// maxGuesses bounds the work, as most guesses are implausible and never reach the FCS.
	maxGuesses = 100
	// maxRepairBits is the longest stretch that is worth that work.
	maxRepairBits = 4000
	// maxRivals is how many a combination can name.
	maxRivals = 32
)

// A combination is a set of rivals to take in place of the best path.
type combination struct {
	rivals uint32  // indexes into those sorted by cost
	next   int     // one past the highest of them
	cost   float32 // nats
}

// repairer tries the paths that narrowly lost.
type repairer struct {
	tried   []uint32      // hashes of the frames
	rivals  []rival       // of the stretch, cheapest first
	queue   []combination // dearest first
	tones   []uint8       // of the guess being tried
	decoder hdlc.Decoder
}

func (r *repairer) reset() { r.tried = r.tried[:0] }

// repair looks for a frame between the flags that bound a stretch of the path.
func (r *repairer) repair(t *trellis, between span) (frame []byte, at span) {
	allowed := maxGuessNats - t.doubt(between)
	if allowed <= 0 || between.len() > maxRepairBits {
		return nil, span{}
	}
	r.rivals = resized(r.rivals, len(t.path))[:0]
	for _, rival := range t.rivals {
		if between.holds(rival.last) && rival.cost < allowed {
			r.rivals = append(r.rivals, rival)
		}
	}
	slices.SortFunc(r.rivals, func(a, b rival) int { return cmp.Compare(a.cost, b.cost) })
	r.rivals = r.rivals[:min(len(r.rivals), maxRivals)]
	bits := span{max(0, between.from-flagBits-1), min(len(t.path), between.to+flagBits)}
	r.queue = resized(r.queue, maxGuesses+1)[:0]
	r.extend(combination{}, allowed)
	for n := 0; n < maxGuesses && len(r.queue) > 0 && len(r.tried) < maxTries; n++ {
		c := r.queue[len(r.queue)-1]
		r.queue = r.queue[:len(r.queue)-1]
		// Every set is reached once: by adding the next rival, or by swapping the last for it.
		r.extend(c, allowed)
		r.extend(combination{c.rivals &^ (1 << (c.next - 1)), c.next, c.cost - r.rivals[c.next-1].cost}, allowed)
		consistent := r.apply(t.path, bits, c.rivals)
		if !consistent {
			continue
		}
		frame, at = r.try()
		if frame != nil {
			return frame, span{bits.from + at.from, bits.from + at.to}
		}
	}
	return nil, span{}
}

// extend queues c with one more rival.
func (r *repairer) extend(c combination, allowed float32) {
	if c.next == len(r.rivals) || c.cost+r.rivals[c.next].cost > allowed {
		return
	}
	c = combination{c.rivals | 1<<c.next, c.next + 1, c.cost + r.rivals[c.next].cost}
	i, _ := slices.BinarySearchFunc(r.queue, c, func(a, b combination) int { return cmp.Compare(b.cost, a.cost) })
	r.queue = slices.Insert(r.queue, i, c)
}

// apply sets tones to those of the path with the chosen rivals, unless two of them overlap.
func (r *repairer) apply(path []uint8, bits span, chosen uint32) bool {
	r.tones = resized(r.tones, bits.len())
	for i, state := range path[bits.from:bits.to] {
		r.tones[i] = uint8(middleTone(state))
	}
	for i, rival := range r.rivals {
		if chosen>>i&1 == 0 {
			continue
		}
		for k, flips := rival.last, rival.flips; flips != 0 && k >= bits.from; k, flips = k-1, flips>>1 {
			if flips&1 == 1 && r.tones[k-bits.from] != uint8(middleTone(path[k])) {
				return false
			}
			r.tones[k-bits.from] ^= uint8(flips & 1)
		}
	}
	return true
}

// frameAfterFlag returns the frame, and its bits, that follows if the first tone is a flag's last.
func (r *repairer) frameAfterFlag(soft []float32) (frame []byte, length int) {
	r.decoder.Reset()
	for i := range flagBits {
		r.decoder.Push(hdlc.Flag >> i & 1)
	}
	var history toneHistory
	for k, s := range soft {
		history.push(index(s < 0))
		if k == 0 {
			continue
		}
		frame, length = r.decoder.Push(byte(history.data() & 1))
		if frame != nil && plausible.Guess(frame) {
			return bytes.Clone(frame), length
		}
		if k >= flagBits && history.endsInFlags(1) {
			break
		}
	}
	return nil, 0
}

// try returns the frame in tones, if a plausible one that has not been tried before passes the FCS.
func (r *repairer) try() (frame []byte, at span) {
	r.decoder.Reset()
	for i := 1; i < len(r.tones); i++ {
		unchecked, length := r.decoder.PushUnchecked(r.tones[i] ^ r.tones[i-1] ^ 1)
		if unchecked == nil || !plausible.Guess(unchecked[:len(unchecked)-hdlc.FCSLen]) {
			continue
		}
		if hash := crc32.ChecksumIEEE(unchecked); !slices.Contains(r.tried, hash) {
			r.tried = append(r.tried, hash)
			frame = hdlc.Check(unchecked)
			if frame != nil {
				return bytes.Clone(frame), span{i + 1 - length, i + 1}
			}
		}
	}
	return nil, span{}
}
