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
	// maxBits is the longest with its preamble, at 10½ bits a byte for stuffing and a slow sender.
	maxBits = ax25.MaxFrameLen*21/2 + maxPreambleBits
	// maxPreambleBits is how many bits of flags are kept before a frame.
	maxPreambleBits = 2400
)

// A streamBit is a place in the stream, in nominal bit times from its start. A plain int is a place
// in one burst. At 1200 baud, 32 bits would count the stream's samples for less than three days.
type streamBit int64

// receiver is the sequence-detecting receiver. Its scout runs on every bit. Where the scout sees a
// frame end, or the signal go, the stored signal is decoded as a whole.
type receiver struct {
	baud      float64
	opt       phy.Options
	inPerStep float64 // input samples in one of ours
	front     *frontEnd
	scout     *scout
	presence  presence
	carrier   carrier

	origin streamBit  // where audio and seen start
	audio  []float32  // from the front end
	seen   []sighting // one for each bit of audio

	open     streamBit // no frame that is still to be found starts before this
	settled  streamBit // the signal up to this is flags, or has had every effort
	searched streamBit // where the signal last seemed to end, and was decoded for that reason
	awaiting bool      // the last decoding ended inside an FX.25 or IL2P block
	outcome  outcome
	missed   int

	watcher
	decoder
}

// outcome is what has come of the present signal so far.
type outcome struct {
	carrier bool // carrier detect has been on
	failed  bool // something as long as a frame gave none
	decoded bool
}

// pristine reports whether no frame, good or bad, has ended yet.
func (o outcome) pristine() bool { return !o.failed && !o.decoded }

func (k keying) newReceiver(rate int, opt phy.Options) phy.Demodulator {
	front := k.newFrontEnd(rate)
	return &receiver{
		baud: k.baud, opt: opt, inPerStep: float64(rate) / (samplesPerBit * k.baud),
		front: front, scout: newScout(k.senders(front.pitches)), decoder: decoder{credit: maxCredit},
	}
}

// now is the bit that the scout will read next.
func (r *receiver) now() streamBit { return r.origin + streamBit(len(r.seen)) }

func (r *receiver) Process(block []float32, emit func(phy.Frame)) {
	r.audio = r.front.process(r.audio, block)
	for len(r.audio) >= len(r.seen)*samplesPerBit+scoutReach {
		r.step(emit)
	}
	r.forget()
}

func (r *receiver) Flush(emit func(phy.Frame)) {
	const bits = 2 * maxFadeBits // of silence, so that even a signal inside a block is given up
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

// step runs the scout over one bit, and decodes if that is due.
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

// frame places a frame in the input, given its start and end in our samples.
func (r *receiver) frame(found *framing.Found, start, end float64) phy.Frame {
	return found.Frame(int64(start*r.inPerStep), int64(end*r.inPerStep))
}

// firstOpen is the first bit that a frame still to be found could need.
func (r *receiver) firstOpen() streamBit {
	return max(r.origin, r.open, r.presence.first-leadBits, r.now()-maxBits)
}

// forget drops what is no longer needed, once that is worth the copying.
func (r *receiver) forget() {
	if n := int(min(r.firstOpen(), r.now()-traceBits) - r.origin); n > traceBits+len(r.seen)/2 {
		r.origin += streamBit(n)
		r.seen = r.seen[:copy(r.seen, r.seen[n:])]
		r.audio = r.audio[:copy(r.audio, r.audio[n*samplesPerBit:])]
	}
}
