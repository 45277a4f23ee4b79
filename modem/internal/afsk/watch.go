package afsk

import (
	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
)

const (
	// trainingBits of the flags that open a signal are decoded with the frame, and the rest only
	// counted, if the scout's fit is above trainedFit. A weaker signal gains from them all.
	trainingBits = 64
	trainedFit   = 1.16
	// settleBits pass between the scout's sight of a frame's end and the decoding.
	settleBits = 6
)

// watcher is the part of the receiver's state that follows the scout's own rough bits, to tell when
// a decoding is worth its cost.
type watcher struct {
	history   toneHistory
	deframer  framing.Deframer
	inBlock   bool      // of FX.25 or IL2P
	blockFrom streamBit // where that block opened
	lastFlag  streamBit
	flagsFrom streamBit // where the first flags of this signal began, or 0

	due        streamBit  // when to decode next, or 0
	flagAge    streamBit  // how much older than usual the flag will then be
	blockEnded bool       // it is due for that, and not for a flag
	spotted    *phy.Frame // what the scout itself decoded
}

// catchUp gives the deframer, which rests on noise, the bits that came before a signal was noticed.
func (r *receiver) catchUp() {
	r.deframer.Reset()
	for age := leadBits - 1; age >= 0; age-- {
		r.deframer.Push(1 - 2*float32(r.history>>age&1))
	}
}

// watch takes one of the scout's tones, and sets due if a frame seems to have ended.
func (r *receiver) watch(tone uint8) {
	now, wasInBlock, ended := r.now(), r.inBlock, false
	if found := r.deframer.Push(1 - 2*float32(tone)); found != nil {
		end := float64((now-scoutLag-streamBit(found.Age))*samplesPerBit + scoutShift)
		frame := r.frame(found, end-float64(found.Span*samplesPerBit), end)
		r.spotted, ended = &frame, true
	}
	r.inBlock = r.deframer.InBlock()
	switch {
	case r.inBlock && !wasInBlock:
		r.blockFrom = now
	case r.inBlock: // a flag here is only data
	case wasInBlock && r.settled > r.blockFrom: // the frame inside needed no correction
		r.settled, r.open = now, max(r.open, now-scoutLag-overlapBits)
	case wasInBlock || r.awaiting && r.idleBegins(): // the scout may have missed the block's start
		r.blockEnded = true
	case r.awaiting: // a flag here is only data too
	case r.history.endsInFlags(1):
		ended = ended || r.flagEndsData(now)
	case r.due == 0 && r.followsData(now-callsignBits) && r.carrier.weak() && r.history.endsInCallsignAfterFlag():
		// The next frame has begun, so the flag before it was damaged.
		r.due, r.flagAge = now, callsignBits-settleBits
	}
	if (ended || r.blockEnded) && r.due == 0 {
		r.due, r.flagAge = now+settleBits, 0
	}
}

// idleBegins reports whether the last four bytes, and no more, were the same, as in the tail of a
// transmission.
func (r *receiver) idleBegins() bool {
	const repeats = 3 * flagBits
	return (r.history^r.history>>flagBits)&(1<<(repeats+1)-1) == 1<<repeats
}

// flagEndsData notes a flag, and reports whether data came before it.
func (r *receiver) flagEndsData(now streamBit) bool {
	gap := now - r.lastFlag
	r.lastFlag = now
	if r.history.endsInFlags(2) && r.flagsFrom == 0 {
		r.flagsFrom = max(1, now-scoutLag-2*flagBits)
	}
	if r.history.endsInFlags(4) && r.due == 0 { // a preamble or a gap: no frame is under way
		keep := streamBit(maxPreambleBits)
		opening := r.outcome.pristine() && now-r.flagsFrom < maxPreambleBits && r.flagsFrom-r.presence.first < minBits
		if opening && r.carrier.fit > trainedFit {
			keep = trainingBits
		}
		r.open, r.settled = max(r.open, now-keep), now
	}
	return gap > 3*flagBits && r.followsData(now)
}

// followsData reports whether there is room before a bit for a frame that is still to be found.
func (r *receiver) followsData(bit streamBit) bool {
	return bit-max(r.settled, r.presence.first-leadBits) > minBits
}
