package afsk

import (
	"math"
	"time"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
	"markspace/modem/internal/plausible"
)

// Work is counted in bits passed through the sequence detector.
const (
	// maxWork bounds the delay of one decoding. Its first two passes are always made.
	maxWork = 20_000
	// creditPerBit and maxCredit bound the load on a signal that keeps seeming to end.
	creditPerBit = 24
	maxCredit    = 8 * maxBits
)

// graceBits of nothing end a block that was cut short, or that waits for a check which its sender
// does not add.
const graceBits = 64

// overlapBits of a frame are kept for the next, which may share its flag.
const overlapBits = 3 * flagBits

// guesses are tried in turn: first for a steady sender, then for one whose phase or timing jumps.
var guesses = [...]guess{{window: 96, memory: 0.65}, {window: 20, memory: 0.3, brief: true}}

const (
	// maxPasses follow each guess, but only while each leaves less than this share of the doubt.
	maxPasses = 5
	progress  = 0.9
	// hopelessNats of doubt a bit end the search at once.
	hopelessNats = 0.012
	// unsureNats is the doubt beyond which a good FCS is not enough without sound addresses.
	unsureNats = 3
	// A flag that the scout reports is looked at again, in the last peekBits alone. It is believed if
	// it is within roughFlagNats of the best path there, and within flagNats once the model is fitted.
	peekBits      = 80
	roughFlagNats = 10
	flagNats      = 4
)

// decoder is the part of the receiver's state that works on stored signal.
type decoder struct {
	burst     burst
	from      int // the burst's first bit
	checker   framing.Deframer
	repairer  repairer
	repaired  *phy.Frame // kept back in case no guessing is needed
	stretches []span
	work      int // on this burst
	credit    int
}

// decode looks for frames in the open signal, which seems to hold one that ends at the given bit.
// Unless ended, all that says so is a flag, which may be the scout's error.
func (r *receiver) decode(end int, ended bool, emit func(phy.Frame)) {
	spotted := r.spotted
	r.due, r.blockEnded, r.spotted, r.repaired, r.from = 0, false, nil, nil, r.firstOpen()
	heard := span{max(r.from, r.presence.first) - r.from, end - r.from}
	if heard.to < minBits || heard.len() < minBits/2 {
		return
	}
	b := &r.burst
	ended = ended || spotted != nil
	if !ended && !r.endsInFlag(span{r.from + heard.from, end}) {
		return
	}
	r.load(r.from, heard)
	if !r.search(ended, emit) {
		return
	}
	switch {
	case spotted != nil && (spotted.Framing != phy.HDLC || plausible.Guess(spotted.Data)):
		frame := span{b.bitAt(r.bitOf(spotted.Start) - r.from), b.bitAt(r.bitOf(spotted.End) - r.from)}
		spotted.Signal = b.measure(frame, r.baud, r.front.pitches)
		r.deliver(*spotted, emit)
	case r.repaired != nil:
		r.deliver(*r.repaired, emit)
	default:
		r.giveUp()
	}
}

// load points the burst at the stored signal from a bit on.
func (r *receiver) load(from int, heard span) {
	b := &r.burst
	b.seen, b.audio, b.heard = r.seen[from-r.origin:], r.audio[(from-r.origin)*samplesPerBit:], heard
	b.clock.findDrift(b.seen[heard.from:heard.to])
}

// begin makes the first pass from a guess.
func (r *receiver) begin(g guess) {
	b := &r.burst
	b.begin(r.scout.senders[commonestBank(b.seen[b.heard.from:b.heard.to])].pitches, g)
	r.spend()
}

// endsInFlag takes a second look at the end of a stretch, which costs less than a pass over all of it.
func (r *receiver) endsInFlag(s span) bool {
	from := max(s.from, s.to-peekBits)
	r.load(from, span{0, s.to - from})
	r.begin(guesses[0])
	return r.burst.flagCost() <= roughFlagNats
}

// search makes pass after pass over the burst, and reports whether it seems to hold a frame that
// none of them decoded.
func (r *receiver) search(ended bool, emit func(phy.Frame)) (failed bool) {
	b := &r.burst
	r.repairer.reset()
	r.work = 0
	for _, g := range guesses {
		if r.begin(g); !r.converge(g, ended, emit) || r.collectFromOnset(emit) {
			return false
		}
		if r.repair(); b.hopeless(b.retryNats(), r.front.pitches) || r.work+2*len(b.seen) > maxWork {
			break
		}
	}
	return true
}

// converge refines the burst while that helps. Its result is that of search.
func (r *receiver) converge(g guess, ended bool, emit func(phy.Frame)) (failed bool) {
	b := &r.burst
	before := float32(math.Inf(1))
	for pass := range maxPasses {
		b.refine()
		r.spend()
		r.collect(ended, emit)
		if b.heard.to-(r.open-r.from) < minBits || !ended && (r.awaiting || b.flagCost() > flagNats) {
			return false
		}
		doubt := b.trellis.doubt(b.core)
		limit := hopelessNats * float32(1+index(pass == 0)) // at first, doubt may come from the model
		if doubt >= progress*before || b.hopeless(limit, r.front.pitches) || r.work+len(b.seen) > maxWork {
			break
		}
		if g.brief && b.noise.freedom >= clickFreedom {
			break
		}
		before = doubt
	}
	return true
}

// retryNats is the doubt a bit up to which another guess is worth its passes.
func (b *burst) retryNats() float32 {
	if b.noise.freedom < clickFreedom {
		return hopelessNats / 3
	}
	return hopelessNats
}

// hopeless reports whether the doubt a bit is over a limit. More is allowed with a sender far from
// nominal, since it may then come from the model and not from noise.
func (b *burst) hopeless(limit float32, nominal pitches) bool {
	p := b.model.pitches
	odd := math.Abs(b.clock.drift) > 0.015 || math.Abs(p[1]-p[0]-(nominal[1]-nominal[0])) > 0.06
	return b.trellis.doubt(b.core) > (limit+3*hopelessNats*float32(index(odd)))*float32(b.core.len())
}

// spend counts one pass over the burst.
func (d *decoder) spend() {
	d.work += len(d.burst.seen)
	d.credit -= len(d.burst.seen)
}

// collect delivers the frames in the burst as it is now decided.
func (r *receiver) collect(ended bool, emit func(phy.Frame)) {
	b := &r.burst
	r.checker.Reset()
	for k, soft := range b.soft {
		if found := r.checker.Push(soft); found != nil {
			r.accept(found, k, emit)
		}
	}
	r.awaiting = r.checker.InBlock()
	for k := len(b.soft); ended && r.checker.Waiting() && k < len(b.soft)+graceBits; k++ {
		if found := r.checker.Push(0); found != nil {
			r.accept(found, k, emit)
		}
	}
}

// collectFromOnset delivers a frame that has a single flag before it. That flag lacks its first bit,
// which in NRZI is a change from a tone that was never sent.
func (r *receiver) collectFromOnset(emit func(phy.Frame)) (done bool) {
	const onsetBits = 200 // noise may seem to be signal for so long before it
	b := &r.burst
	if r.open > r.presence.first {
		return false
	}
	var history toneHistory
	for k, soft := range b.soft[:min(len(b.soft), b.core.from+onsetBits)] {
		if history.push(index(soft < 0)); !history.endsLikeFlag() {
			continue
		}
		if data, length := r.repairer.frameAfterFlag(b.soft[k:]); data != nil {
			r.deliver(r.measured(&framing.Found{Data: data}, span{k + 1, k + 1 + length}), emit)
			return b.heard.to-(r.open-r.from) < minBits
		}
	}
	return false
}

// accept delivers a frame that was found at bit k, unless it is old or likelier to be noise.
func (r *receiver) accept(found *framing.Found, k int, emit func(phy.Frame)) {
	b := &r.burst
	end := min(k+1-found.Age, len(b.soft))
	at := span{max(0, end-found.Span), end}
	if at.len() <= 0 || r.from+int(b.starts[end-1])/samplesPerBit < r.open+2*overlapBits {
		return
	}
	if found.Framing != phy.HDLC || plausible.Addresses(found.Data) || b.trellis.doubt(at) < unsureNats {
		r.deliver(r.measured(found, at), emit)
	}
}

func (r *receiver) measured(found *framing.Found, at span) phy.Frame {
	b, base := &r.burst, float64(r.from*samplesPerBit)
	frame := r.frame(found, base+b.starts[at.from], base+b.starts[at.to-1]+samplesPerBit)
	frame.Signal = b.measure(at, r.baud, r.front.pitches)
	return frame
}

func (r *receiver) deliver(frame phy.Frame, emit func(phy.Frame)) {
	if r.outcome.pristine() && r.flagsFrom != 0 && r.flagsFrom < r.from {
		frame.Signal.Preamble += time.Duration(float64(r.from-r.flagsFrom) / r.baud * float64(time.Second))
	}
	end := r.bitOf(frame.End)
	r.open, r.settled, r.outcome.decoded = max(r.open, end-overlapBits), max(r.settled, end), true
	if r.repaired != nil && r.bitOf(r.repaired.Start) < r.open {
		r.repaired = nil
	}
	emit(frame)
}

// bitOf returns the bit in which an input sample lies.
func (r *receiver) bitOf(sample int64) int { return int(float64(sample) / r.inPerStep / samplesPerBit) }

// repair looks for a frame among the paths that narrowly lost.
func (r *receiver) repair() {
	if r.opt.NoRepair || r.repaired != nil || r.awaiting {
		return
	}
	b := &r.burst
	r.stretches, _ = b.stretches(r.stretches[:0])
	for _, stretch := range r.stretches {
		if stretch.from < b.bitAt(r.open-r.from) {
			continue
		}
		if data, at := r.repairer.repair(&b.trellis, stretch); data != nil {
			frame := r.measured(&framing.Found{Data: data}, at)
			frame.Repaired = true
			r.repaired = &frame
			return
		}
	}
}

// giveUp closes the signal up to the end of a frame that could not be decoded, if that end is sure.
func (r *receiver) giveUp() {
	b := &r.burst
	stretches, closed := b.stretches(r.stretches[:0])
	r.stretches = stretches
	r.outcome.failed = r.outcome.failed || len(stretches) > 0
	if closed && !r.checker.Waiting() { // or the flag may be data in an IL2P header
		end := r.from + int(b.starts[stretches[len(stretches)-1].to])/samplesPerBit + flagBits
		r.open, r.settled = max(r.open, end-overlapBits), max(r.settled, end)
	}
}

func commonestBank(seen []sighting) (best uint8) {
	var votes [maxSenders]int
	for _, s := range seen {
		if votes[s.bank]++; votes[s.bank] > votes[best] {
			best = s.bank
		}
	}
	return best
}
