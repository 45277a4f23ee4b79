package afsk

import (
	"markspace/ax25"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/phy"
)

const (
	// leadBits are kept before the point at which a signal was noticed.
	leadBits = 64
	// minBits is the shortest frame in any framing.
	minBits = 8 * hdlc.MinFrameLen
	// maxBits is the longest, with every stuffed bit, a slow sender and its preamble.
	maxBits = ax25.MaxFrameLen*21/2 + maxPreambleBits
	// maxPreambleBits is how many bits of flags are kept before a frame.
	maxPreambleBits = 2400
	// trainingBits of the flags that open a signal are decoded with the frame, and the rest only
	// counted, if the scout's fit is above trainedFit. A weaker signal gains from them all.
	trainingBits = 64
	trainedFit   = 1.16
	// settleBits pass between the scout's sight of a frame's end and the decoding.
	settleBits = 6
)

// receiver is the sequence-detecting receiver. Its scout runs on every bit. Where the scout sees a
// frame end, or the signal go, the stored signal is decoded as a whole.
// Bits are counted in nominal bit times from the start of the stream.
type receiver struct {
	baud      float64
	opt       phy.Options
	inPerStep float64 // input samples in one of ours
	front     *frontEnd
	scout     *scout
	presence  presence
	carrier   carrier

	origin int // the bit at which audio and seen start
	audio  []float32
	seen   []sighting

	history    toneHistory // of the scout
	deframer   framing.Deframer
	inBlock    bool
	blockFrom  int // where the scout saw the block open
	lastFlag   int
	flagsFrom  int        // where the first flags of this signal began, or 0
	due        int        // when to decode next, or 0
	flagAge    int        // how much older than usual the flag will then be
	blockEnded bool       // it is due for that, and not for a flag
	spotted    *phy.Frame // what the scout itself decoded

	open     int  // no frame that is still to be found starts before this bit
	settled  int  // the signal up to this bit is flags, or has had every effort
	searched int  // where the signal last seemed to end, and was decoded for that reason
	awaiting bool // the last decoding ended inside an FX.25 or IL2P block
	outcome  outcome
	missed   int

	decoder
}

// outcome is what has come of the present signal so far.
type outcome struct{ carrier, failed, decoded bool }

// pristine reports whether no frame, good or bad, has ended yet.
func (o outcome) pristine() bool { return !o.failed && !o.decoded }

func (k keying) newReceiver(rate int, opt phy.Options) phy.Demodulator {
	front := k.newFrontEnd(rate)
	return &receiver{
		baud: k.baud, opt: opt, inPerStep: float64(rate) / (samplesPerBit * k.baud),
		front: front, scout: newScout(k.senders(front.pitches)), decoder: decoder{credit: maxCredit},
	}
}

func (r *receiver) now() int { return r.origin + len(r.seen) }

func (r *receiver) Process(block []float32, emit func(phy.Frame)) {
	r.audio = r.front.process(r.audio, block)
	for len(r.audio) >= len(r.seen)*samplesPerBit+scoutReach {
		r.step(emit)
	}
	r.forget()
}

func (r *receiver) Flush(emit func(phy.Frame)) {
	const bits = 2 * maxFadeBits
	r.Process(make([]float32, r.front.lookAhead+int(bits*samplesPerBit*r.inPerStep)), emit)
}

func (r *receiver) Status() phy.Status {
	status := phy.Status{Carrier: r.carrier.on, Missed: r.missed}
	if status.Carrier {
		sender := r.scout.senders[commonestBank(r.seen[max(0, len(r.seen)-leadBits):])]
		status.OffsetHz = sender.offset * r.baud
	}
	return status
}

func (r *receiver) step(emit func(phy.Frame)) {
	audio := r.audio[len(r.seen)*samplesPerBit:][:scoutReach]
	seen := r.scout.step(audio)
	r.seen = append(r.seen, seen)
	for _, tone := range r.scout.tones() {
		if r.history.push(int(tone)); r.presence.active {
			r.watch(tone)
		}
	}
	r.carrier.update(r.scout, seen, audio[scoutReach-samplesPerBit:])
	r.outcome.carrier = r.outcome.carrier || r.carrier.on
	r.credit = min(r.credit+creditPerBit, maxCredit)

	wasActive := r.presence.active
	r.presence.update(seen.fit, r.now(), r.inBlock)
	switch {
	case r.presence.active && r.due != 0 && r.now() >= r.due && (r.credit > 0 || r.spotted != nil):
		r.decode(r.now()-scoutLag-settleBits-r.flagAge, r.blockEnded, emit)
	case r.presence.active && r.carrier.gone(r.baud) && !r.inBlock && r.credit > 0:
		r.decodeRest(emit) // presence is slower to let go
	case wasActive && !r.presence.active:
		r.finish(emit)
	case !wasActive && r.presence.active:
		r.catchUp()
	}
}

// catchUp gives the deframer, which rests on noise, the bits that came before a signal was noticed.
func (r *receiver) catchUp() {
	r.deframer.Reset()
	for age := leadBits - 1; age >= 0; age-- {
		r.deframer.Push(1 - 2*float32(r.history>>age&1))
	}
}

// finish deals with the end of a signal.
func (r *receiver) finish(emit func(phy.Frame)) {
	// Noise makes short signals that never turn carrier detect on.
	likely := r.outcome.carrier || r.spotted != nil || r.presence.last-r.presence.first > 2*minBits
	if likely {
		r.decodeRest(emit)
	}
	if r.outcome == (outcome{carrier: true, failed: true}) {
		r.missed++
	}
	r.outcome, r.due, r.spotted, r.flagsFrom = outcome{}, 0, nil, 0
	r.awaiting, r.inBlock, r.blockEnded = false, false, false
}

// decodeRest decodes what is left of a signal that seems to have gone.
func (r *receiver) decodeRest(emit func(phy.Frame)) {
	if r.due != 0 || r.awaiting || r.presence.last-max(r.settled, r.searched) > 3*flagBits {
		r.searched = r.presence.last
		r.decode(r.presence.last, true, emit)
	}
}

// watch follows the scout's bits for the end of a frame.
func (r *receiver) watch(tone uint8) {
	now, wasInBlock, ended := r.now(), r.inBlock, false
	if found := r.deframer.Push(1 - 2*float32(tone)); found != nil {
		end := float64((now-scoutLag-found.Age)*samplesPerBit + scoutShift)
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
	case wasInBlock || r.awaiting && r.idleBegins():
		r.blockEnded = true
	case r.awaiting:
	case r.history.endsInFlags(1):
		ended = ended || r.flagEndsData(now)
	case r.due == 0 && r.followsData(now-callsignBits) && r.carrier.weak() && r.history.endsInCallsignAfterFlag():
		r.due, r.flagAge = now, callsignBits-settleBits
	}
	if (ended || r.blockEnded) && r.due == 0 {
		r.due, r.flagAge = now+settleBits, 0
	}
}

// idleBegins reports whether the last four bytes, and no more, were the same.
func (r *receiver) idleBegins() bool {
	const repeats = 3 * flagBits
	return (r.history^r.history>>flagBits)&(1<<(repeats+1)-1) == 1<<repeats
}

// flagEndsData notes a flag, and reports whether data came before it.
func (r *receiver) flagEndsData(now int) bool {
	gap := now - r.lastFlag
	r.lastFlag = now
	if r.history.endsInFlags(2) && r.flagsFrom == 0 {
		r.flagsFrom = max(1, now-scoutLag-2*flagBits)
	}
	if r.history.endsInFlags(4) && r.due == 0 {
		keep := maxPreambleBits
		opening := r.outcome.pristine() && now-r.flagsFrom < maxPreambleBits && r.flagsFrom-r.presence.first < minBits
		if opening && r.carrier.fit > trainedFit {
			keep = trainingBits
		}
		r.open, r.settled = max(r.open, now-keep), now
	}
	return gap > 3*flagBits && r.followsData(now)
}

// followsData reports whether there is room before a bit for a frame that is still to be found.
func (r *receiver) followsData(bit int) bool {
	return bit-max(r.settled, r.presence.first-leadBits) > minBits
}

// frame places a frame in the input, given its start and end in our samples.
func (r *receiver) frame(found *framing.Found, start, end float64) phy.Frame {
	return found.Frame(int64(start*r.inPerStep), int64(end*r.inPerStep))
}

// firstOpen is the first bit that a frame still to be found could need.
func (r *receiver) firstOpen() int {
	return max(r.origin, r.open, r.presence.first-leadBits, r.now()-maxBits)
}

// forget drops what is no longer needed, once that is worth the copying.
func (r *receiver) forget() {
	if n := min(r.firstOpen(), r.now()-traceBits) - r.origin; n > traceBits+len(r.seen)/2 {
		r.origin += n
		r.seen = r.seen[:copy(r.seen, r.seen[n:])]
		r.audio = r.audio[:copy(r.audio, r.audio[n*samplesPerBit:])]
	}
}
