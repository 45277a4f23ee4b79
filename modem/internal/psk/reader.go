package psk

import (
	"math"
	"time"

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

// A line reads the symbols by one coding.
type line struct {
	coding
	deframer framing.Deframer
	flags    flagWatch
}

// A kept symbol is a reader's record of one symbol.
type kept struct {
	point complex64
	cell  float64 // where its centre lay
	freq  float32 // radians a symbol
	index uint8
}

// A reader decides symbols, and finds frames in them by every coding at once.
type reader struct {
	*scheme
	out   *outlet
	lines []line

	symbols [keptSymbols]kept
	count   int64   // symbols so far
	margin  float64 // of the latest
	run     int64   // symbols since the point last changed
	repairer
}

func newReader(s *scheme, out *outlet) *reader {
	r := &reader{scheme: s, out: out}
	for i, how := range s.codings() {
		r.lines = append(r.lines, line{coding: how})
		r.lines[i].deframer.SetScrambler(how.scrambler)
	}
	return r
}

func (r *reader) reset() {
	for i := range r.lines {
		l := &r.lines[i]
		l.deframer.Reset()
		l.flags = flagWatch{line: linecode.Decoder{Scrambler: l.scrambler}}
	}
	clear(r.symbols[:])
	r.count, r.run = 0, 0
}

func (r *reader) symbol(n int64) *kept { return &r.symbols[n&(keptSymbols-1)] }

// oldest is the number of the first symbol still kept.
func (r *reader) oldest() int64 { return max(0, r.count-keptSymbols) }

func (r *reader) push(point complex128, cell, freq float64) {
	index, before := r.nearest(point), int(r.symbol(r.count-1).index)
	_, margin := r.runnerUp(point, index)
	*r.symbol(r.count) = kept{complex64(point), cell, float32(freq), uint8(index)}
	r.count++
	if r.run++; index != before {
		r.run = 0
	}
	for i := range r.lines {
		l := &r.lines[i]
		sureness := margin
		if l.stepwise {
			sureness = min(margin, r.margin)
		}
		r.pushLabel(l, r.label(l.coding, before, index), float32(sureness)+1e-6)
		r.reviewFailure(l)
	}
	r.margin = margin
}

func (r *reader) pushLabel(l *line, label byte, sureness float32) {
	for i := r.bits - 1; i >= 0; i-- {
		bit := label >> i & 1
		l.flags.push(bit, r.count, r.bits)
		found := l.deframer.Push(sureness * (2*float32(bit) - 1))
		if found == nil {
			continue
		}
		// A line read by the wrong coding is random bits, which pass the FCS once in a while.
		if found.Framing == phy.HDLC && !l.flags.idled && !plausible.TwoCallsigns(found.Data) {
			continue
		}
		end := r.count - int64(found.Age/r.bits)
		r.deliver(found, end-int64(found.Span/r.bits), end, false)
	}
}

// deliver emits the frame that filled the symbols numbered from up to end.
func (r *reader) deliver(found *framing.Found, from, end int64, repaired bool) {
	first := max(from, r.oldest()) // of a long frame, only the last part is measured
	fit := r.measure(first, end)
	if found.Framing == phy.HDLC && fit.lock < lostLock { // noise that happened to pass the FCS
		return
	}
	period := (r.symbol(end-1).cell - r.symbol(first).cell) / float64(end-1-first)
	startCell := r.symbol(first).cell - period*float64(first-from) - 0.5
	endCell := r.symbol(end-1).cell + 0.5
	f := found.Frame(int64(startCell*r.out.samplesPerCell), int64(endCell*r.out.samplesPerCell))
	f.Repaired = repaired
	preamble := min(r.lockedBefore(from), int64(max(0, startCell-r.out.lastEnd)))
	f.Signal = phy.Signal{
		SNRdB:     10 * math.Log10(fit.amplitude*fit.amplitude/(2*fit.noise)/float64(r.bits)),
		OffsetHz:  r.hertz(fit.freq),
		BaudError: 1/period - 1,
		Preamble:  time.Duration(preamble) * time.Second / time.Duration(r.baud),
	}
	r.out.frames, r.out.lastEnd = r.out.frames+1, max(r.out.lastEnd, endCell)
	r.out.emit(f)
}

// A fit says how well a run of symbols matches the constellation.
type fit struct {
	amplitude float64
	noise     float64 // variance in the direction that causes errors
	lock      float64 // as that of a carrierLoop
	freq      float64 // radians a symbol
}

func (r *reader) measure(from, end int64) (f fit) {
	n := float64(end - from)
	var along, across float64
	for i := from; i < end; i++ {
		s := r.symbol(i)
		z := complex128(s.point) * conj(r.points[s.index])
		f.amplitude, along, across = f.amplitude+real(z)/n, along+real(z)*real(z)/n, across+imag(z)*imag(z)/n
		f.lock, f.freq = f.lock+real(r.strip(z))/n, f.freq+float64(s.freq)/n
	}
	f.noise = along - f.amplitude*f.amplitude
	if r.constellation != bpsk {
		f.noise = (f.noise + across) / 2
	}
	f.amplitude, f.noise = max(f.amplitude, 1e-6), max(f.noise, 1e-6)
	return f
}

// lockedBefore returns for how many symbols the signal had been there before the one numbered n:
// the run over which the symbols' lock exceeds goodLock by the most.
func (r *reader) lockedBefore(n int64) (run int64) {
	var sum, best float64
	for i := n - 1; i >= r.oldest() && sum > best-8; i-- {
		if sum += real(r.strip(complex128(r.symbol(i).point))) - goodLock; sum > best {
			run, best = n-i, sum
		}
	}
	return run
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
	for i := range r.lines {
		if w := &r.lines[i].flags; w.idled && w.flagAt > r.oldest() {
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
	for i := range r.lines {
		if is(&r.lines[i].deframer) {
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
