package afsk

import (
	"time"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
	"markspace/modem/internal/plausible"
)

// graceBits of nothing end a block that was cut short, or that waits for a check which its sender
// does not add.
const graceBits = 64

// overlapBits of a frame are kept for the next, which may share its flag.
const overlapBits = 3 * flagBits

// unsureNats is the doubt beyond which a good FCS is not enough without sound addresses.
const unsureNats = 3

// collect delivers the frames in the burst as it is now decided. If the signal has ended, a block
// that is still open gets graceBits of no confidence.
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
			return r.exhausted()
		}
	}
	return false
}

// accept delivers a frame that was found at bit k, unless it is old or likelier to be noise.
func (r *receiver) accept(found *framing.Found, k int, emit func(phy.Frame)) {
	b := &r.burst
	end := min(k+1-found.Age, len(b.soft))
	at := span{max(0, end-found.Span), end}
	if at.len() <= 0 || r.startOf(end-1) < r.open+2*overlapBits {
		return
	}
	if found.Framing != phy.HDLC || plausible.Addresses(found.Data) || b.trellis.doubt(at) < unsureNats {
		r.deliver(r.measured(found, at), emit)
	}
}

// measured describes a frame that fills a span of the burst.
func (r *receiver) measured(found *framing.Found, at span) phy.Frame {
	b, base := &r.burst, float64(r.from*samplesPerBit)
	frame := r.frame(found, base+b.starts[at.from], base+b.starts[at.to-1]+samplesPerBit)
	frame.Signal = b.measure(at, r.baud, r.front.pitches)
	return frame
}

// deliver emits a frame, and closes the signal up to its end.
func (r *receiver) deliver(frame phy.Frame, emit func(phy.Frame)) {
	// The first frame's preamble includes the flags that were only counted.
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
func (r *receiver) bitOf(sample int64) streamBit {
	return streamBit(float64(sample) / r.inPerStep / samplesPerBit)
}

// repair looks for a frame among the paths that narrowly lost.
func (r *receiver) repair() {
	if r.opt.NoRepair || r.repaired != nil || r.awaiting {
		return
	}
	b := &r.burst
	r.stretches, _ = b.stretches(r.stretches[:0])
	for _, stretch := range r.stretches {
		if stretch.from < r.burstBit(r.open) {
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
		end := r.startOf(stretches[len(stretches)-1].to) + flagBits
		r.open, r.settled = max(r.open, end-overlapBits), max(r.settled, end)
	}
}
