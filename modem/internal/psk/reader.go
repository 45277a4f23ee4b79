package psk

import (
	"markspace/modem/internal/framing"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
	"markspace/modem/internal/plausible"
)

// keptSymbols is how far back a reader can measure and repair. It is a power of 2.
const keptSymbols = 4096

// A coding is one way in which senders turn line bits into symbols.
type coding struct {
	stepwise  bool // the bits choose the step from the last point, rather than the point itself
	scrambler linecode.Scrambler
}

// codings returns the ways that are in use with a constellation.
func (c *constellation) codings() []coding {
	if c == bpsk {
		return []coding{{}, {scrambler: linecode.G3RUH}, {stepwise: true}}
	}
	return []coding{{stepwise: true}}
}

// label returns the line bits of a symbol, given its point and the one before.
func (c *constellation) label(how coding, before, index int) byte {
	if how.stepwise {
		return c.labels[c.wrap(index-before)]
	}
	return byte(index)
}

// A reading takes the symbols by one coding.
type reading struct {
	coding
	deframer framing.Deframer
	flags    flagWatch
}

// A kept symbol is a reader's record of one symbol.
type kept struct {
	point complex64
	cell  float64 // where its centre lay
	freq  float32 // radians a symbol
	index uint8   // of the point that it was taken for
}

// A reader decides symbols, and finds frames in them by every coding at once.
type reader struct {
	*scheme
	out      *outlet
	readings []reading

	symbols [keptSymbols]kept
	count   int64   // symbols so far
	margin  float64 // by which the latest beat its runner-up
	run     int64   // symbols since the point last changed
	repairer
}

func newReader(s *scheme, out *outlet) *reader {
	r := &reader{scheme: s, out: out}
	for i, how := range s.codings() {
		r.readings = append(r.readings, reading{coding: how})
		r.readings[i].deframer.SetScrambler(how.scrambler)
	}
	return r
}

func (r *reader) reset() {
	for i := range r.readings {
		in := &r.readings[i]
		in.deframer.Reset()
		in.flags = flagWatch{line: linecode.Decoder{Scrambler: in.scrambler}}
	}
	clear(r.symbols[:])
	r.count, r.run = 0, 0
}

func (r *reader) symbol(n int64) *kept { return &r.symbols[n&(keptSymbols-1)] }

// oldest is the number of the first symbol still kept.
func (r *reader) oldest() int64 { return max(0, r.count-keptSymbols) }

// push takes a symbol at the carrier's phase, with the cell of its centre and the carrier's frequency.
func (r *reader) push(point complex128, cell, freq float64) {
	index, before := r.nearest(point), int(r.symbol(r.count-1).index)
	_, margin := r.runnerUp(point, index)
	*r.symbol(r.count) = kept{complex64(point), cell, float32(freq), uint8(index)}
	r.count++
	if r.run++; index != before {
		r.run = 0
	}
	for i := range r.readings {
		in := &r.readings[i]
		sureness := margin
		if in.stepwise { // a step is wrong if either of its ends is
			sureness = min(margin, r.margin)
		}
		r.pushLabel(in, r.label(in.coding, before, index), float32(sureness)+1e-6) // zero would lose the sign
		r.reviewFailure(in)
	}
	r.margin = margin
}

// pushLabel gives one symbol's bits to a reading, and delivers any frame that they end.
func (r *reader) pushLabel(in *reading, label byte, sureness float32) {
	for i := r.bits - 1; i >= 0; i-- {
		bit := label >> i & 1
		in.flags.push(bit, r.count, r.bits)
		found := in.deframer.Push(sureness * (2*float32(bit) - 1))
		if found == nil {
			continue
		}
		// A reading by the wrong coding is random bits, which pass the FCS once in a while.
		if found.Framing == phy.HDLC && !in.flags.idled && !plausible.TwoCallsigns(found.Data) {
			continue
		}
		end := r.count - int64(found.Age/r.bits)
		r.deliver(found, end-int64(found.Span/r.bits), end, false)
	}
}

// changedStep is 1 if the latest symbol stepped differently from the one before it, and else 0.
func (r *reader) changedStep() float64 {
	a, b, c := r.symbol(r.count-3).index, r.symbol(r.count-2).index, r.symbol(r.count-1).index
	if r.wrap(int(c-b)) == r.wrap(int(b-a)) {
		return 0
	}
	return 1
}

// afterFlags reports whether HDLC flags have lately been heard, so that a frame may be under way.
func (r *reader) afterFlags() bool {
	for i := range r.readings {
		if w := &r.readings[i].flags; w.idled && w.flagAt > r.oldest() {
			return true
		}
	}
	return false
}

// inBlock reports whether an FX.25 or IL2P block is under way.
func (r *reader) inBlock() bool { return r.anyDeframer((*framing.Deframer).InBlock) }

// inSteadyIL2P reports whether an IL2P packet has become a steady carrier. It has no bit stuffing,
// and its scrambler can turn a run of equal bytes into that.
func (r *reader) inSteadyIL2P() bool {
	const longRun = 20 // symbols; random bits make one in a million
	return r.run >= longRun && r.anyDeframer((*framing.Deframer).InIL2P)
}

// waiting reports whether more symbols may yet complete a block.
func (r *reader) waiting() bool { return r.anyDeframer((*framing.Deframer).Waiting) }

func (r *reader) anyDeframer(is func(*framing.Deframer) bool) bool {
	for i := range r.readings {
		if is(&r.readings[i].deframer) {
			return true
		}
	}
	return false
}

// latest fills points with the newest symbols.
func (r *reader) latest(points []complex128) {
	for i := range points {
		points[i] = complex128(r.symbol(r.count - int64(len(points)-i)).point)
	}
}
