package afsk

import (
	"math"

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

// guesses are tried in turn: first for a steady sender, then for one whose phase or timing jumps.
var guesses = [...]guess{{window: 96, memory: 0.65}, {window: 20, memory: 0.3, brief: true}}

const (
	// maxPasses follow each guess, but only while each leaves less than this share of the doubt.
	maxPasses = 5
	progress  = 0.9
	// hopelessNats of doubt a bit end the search at once.
	hopelessNats = 0.012
	// A flag that the scout reports is looked at again, in the last peekBits alone. It is believed if
	// it is within roughFlagNats of the best path there, and within flagNats once the model is fitted.
	peekBits      = 80
	roughFlagNats = 10
	flagNats      = 4
)

// decoder is the part of the receiver's state that works on stored signal.
type decoder struct {
	burst     burst
	from      streamBit        // of the burst's first sighting
	checker   framing.Deframer // reads the bits of each pass
	repairer  repairer
	repaired  *phy.Frame // kept back in case no guessing is needed
	stretches []span     // working space
	work      int        // on this burst
	credit    int        // work that may yet be done; it grows by creditPerBit
}

// decode looks for frames in the open signal, which seems to hold one that ends at the given bit.
// Unless ended, all that says so is a flag, which may be the scout's error.
func (r *receiver) decode(end streamBit, ended bool, emit func(phy.Frame)) {
	spotted := r.spotted
	r.due, r.blockEnded, r.spotted, r.repaired, r.from = 0, false, nil, nil, r.firstOpen()
	heard := span{r.sighting(r.presence.first), r.sighting(end)}
	if heard.to < minBits || heard.len() < minBits/2 {
		return
	}
	b := &r.burst
	ended = ended || spotted != nil
	if !ended && !r.endsInFlag(r.from+streamBit(heard.from), end) {
		return
	}
	r.load(r.from, heard)
	if !r.search(ended, emit) {
		return
	}
	// No pass gave the frame. The scout may have, on a signal that suits it better than the model.
	switch {
	case spotted != nil && (spotted.Framing != phy.HDLC || plausible.Guess(spotted.Data)):
		frame := span{r.burstBit(r.bitOf(spotted.Start)), r.burstBit(r.bitOf(spotted.End))}
		spotted.Signal = b.measure(frame, r.baud, r.front.pitches)
		r.deliver(*spotted, emit)
	case r.repaired != nil:
		r.deliver(*r.repaired, emit)
	default:
		r.giveUp()
	}
}

// sighting returns the burst's sighting at a place in the stream, or its first if that is later.
func (d *decoder) sighting(at streamBit) int { return int(max(0, at-d.from)) }

// burstBit returns the first of the burst's bits that starts at or after a place in the stream.
func (d *decoder) burstBit(at streamBit) int { return d.burst.bitAt(d.sighting(at)) }

// startOf returns the place in the stream at which bit k of the burst starts.
func (d *decoder) startOf(k int) streamBit {
	return d.from + streamBit(d.burst.starts[k])/samplesPerBit
}

// exhausted reports whether the burst has no room for another frame after those found.
func (r *receiver) exhausted() bool { return r.from+streamBit(r.burst.heard.to)-r.open < minBits }

// load points the burst at the stored signal from a bit on.
func (r *receiver) load(from streamBit, heard span) {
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
func (r *receiver) endsInFlag(from, to streamBit) bool {
	from = max(from, to-peekBits)
	r.load(from, span{0, int(to - from)})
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

// converge refines the burst while that helps, and delivers the frames of each pass. It reports false
// once nothing is left to find, or the flag that prompted the decoding proves to be none.
func (r *receiver) converge(g guess, ended bool, emit func(phy.Frame)) (failed bool) {
	b := &r.burst
	before := float32(math.Inf(1))
	for pass := range maxPasses {
		b.refine()
		r.spend()
		r.collect(ended, emit)
		if r.exhausted() || !ended && (r.awaiting || b.flagCost() > flagNats) {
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
	const oddBaud, oddShift = 0.015, 0.06 // relative, and in cycles a bit
	odd := math.Abs(b.clock.drift) > oddBaud || math.Abs(p.shift()-nominal.shift()) > oddShift
	return b.trellis.doubt(b.core) > (limit+3*hopelessNats*float32(index(odd)))*float32(b.core.len())
}

// spend counts one pass over the burst.
func (d *decoder) spend() {
	d.work += len(d.burst.seen)
	d.credit -= len(d.burst.seen)
}
