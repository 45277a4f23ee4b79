package psk

import (
	"math"
	"slices"
)

const (
	// A loop's lock is firm above firmLock, good above goodLock, and lost below lostLock.
	firmLock, goodLock, lostLock = 0.75, 0.45, 0.2
	// leastVariety lies between that of a steady tone in noise, and the 0.5 or more of data.
	leastVariety = 0.2
	// patience is how many symbols a track outlives its lock. It covers a short fade, and what the
	// readers still hold.
	patience = 64
	// solveEvery is the number of symbols between updates of the equaliser's taps.
	solveEvery = 8
	// retuneMemory is the time constant, in symbols, with which the tuner follows the loop. It is
	// slow enough that the loop does not notice.
	retuneMemory = 512
)

// A branch takes symbols through a carrier loop to frames.
type branch struct {
	loop   carrierLoop
	reader *reader
}

// A fadingBranch takes symbols through the sequence detector to frames.
type fadingBranch struct {
	clock    clock
	detector sequenceDetector
	reader   *reader
}

// advance reads the symbols that the tuner's latest cell makes due.
func (b *fadingBranch) advance(t *tuner, freq float64) {
	for b.clock.observe(t); b.clock.due(t); {
		s := b.clock.next(t)
		b.reader.push(b.detector.push(s), s.cell-sequenceDelay, freq)
	}
}

// A track follows one signal. Two branches read it: one straight from the matched filter, which is
// best in noise alone, and one through the equaliser. On HF there is a third.
type track struct {
	*scheme
	tuner            *tuner
	clock            clock
	eq               *equaliser
	window           []complex128 // the equaliser's input, the newest last
	plain, equalised branch
	fading           *fadingBranch // for BPSK on HF only
	readers          []*reader     // of every branch

	running   bool
	confirmed bool    // the search has been certain that this is no accident of noise
	present   bool    // and the lock has held since it last was
	sightedAt int64   // the cell at which the track was started
	coastTo   int64   // the cell before which the signal may not have begun
	symbols   int64   // so far
	unlocked  int     // symbols since either loop was last in lock
	variety   float64 // share of recent symbols that stepped differently from the one before
}

func newTrack(s *scheme, out *outlet) *track {
	t := &track{scheme: s, tuner: newTuner(s), eq: newEqualiser(s.constellation)}
	t.window = make([]complex128, t.eq.taps())
	t.plain.reader, t.equalised.reader = newReader(s, out), newReader(s, out)
	t.readers = []*reader{t.plain.reader, t.equalised.reader}
	if s.hf && s.constellation == bpsk {
		t.fading = &fadingBranch{reader: newReader(s, out)}
		t.readers = append(t.readers, t.fading.reader)
	}
	return t
}

// start readies the track for a signal sighted at the cell now, to be followed from the cell from.
func (t *track) start(s sighting, from, now int64) {
	t.tuner.start(from, s.freq)
	t.clock = clock{memory: quickClock, lookAhead: t.lookAhead(), cell: from}
	t.eq.start(t.eq.flat())
	if s.taps != nil {
		t.eq.start(*s.taps)
	}
	clear(t.window)
	for _, b := range t.branches() {
		b.loop = carrierLoop{constellation: t.constellation, gain: t.agility, twist: s.twist, phase: 1}
	}
	if t.fading != nil {
		t.fading.clock, t.fading.detector = clock{memory: steadyClock, lookAhead: t.lookAhead(), cell: from}, sequenceDetector{}
	}
	for _, r := range t.readers {
		r.reset()
	}
	t.running, t.confirmed, t.present = true, false, false
	t.sightedAt, t.coastTo = now, now-recentCells
	if s.taps != nil {
		t.coastTo = now - int64(s.span)
	}
	t.symbols, t.unlocked, t.variety = 0, 0, 0
}

// confirm takes the search's word that the signal is there.
func (t *track) confirm() { t.confirmed, t.present = true, t.present || t.lock() > goodLock }

func (t *track) branches() [2]*branch { return [2]*branch{&t.plain, &t.equalised} }

// best returns the branch with the better lock. The equaliser has to earn its place.
func (t *track) best() *branch {
	const handicap = 0.02
	if t.equalised.loop.lock > t.plain.loop.lock+handicap {
		return &t.equalised
	}
	return &t.plain
}

// freq is the carrier's offset, in radians a symbol.
func (t *track) freq() float64 { return t.tuner.freq + t.best().loop.freq }

func (t *track) lock() float64 { return t.best().loop.lock }

// follows reports whether the sighting is of the signal that the track is on.
func (t *track) follows(s sighting) bool {
	tolerance := 2 * math.Pi / float64(t.order()*s.span) // the width of the line
	return t.running && s.twist == t.plain.loop.twist && math.Abs(s.freq-t.freq()) < tolerance
}

// busy reports whether the track hears a modulated signal. A steady tone locks the loop too. The
// sender of a block of known length is still there, however deep the fade.
func (t *track) busy() bool {
	modulated := t.variety > leastVariety || t.clock.pulsing() || t.best().reader.afterFlags()
	return t.running && (t.present && modulated || t.confirmed && t.inBlock())
}

// push takes one cell of baseband, and reads the symbols that it makes due.
func (t *track) push(cell []complex64) {
	t.tuner.push(cell)
	if !t.plain.reader.inSteadyIL2P() { // a steady carrier has no timing, and the clock would follow the noise
		t.clock.observe(t.tuner)
	}
	for t.clock.due(t.tuner) {
		s := t.clock.next(t.tuner)
		t.demodulate(s)
		t.review()
	}
	if t.fading != nil {
		t.fading.advance(t.tuner, t.freq())
	}
}

// demodulate takes one symbol through both branches. The plain one reads the middle of the
// equaliser's window, so that the two stay in step.
func (t *track) demodulate(s sample) {
	n := copy(t.window, t.window[2:])
	t.window[n], t.window[n+1] = s.early, s.onTime
	coast := t.clock.cell <= t.coastTo
	t.plain.loop.push(t.window[n/2+1], coast)
	decided := t.equalised.loop.push(t.eq.filter(t.window), coast)
	t.symbols++
	if !coast {
		t.adapt(decided)
	}
	for _, b := range t.branches() {
		b.reader.push(b.loop.smoothed(), s.cell-float64(t.eq.reach+smoothReach), t.tuner.freq+b.loop.freq)
	}
}

// adapt teaches the equaliser its latest decision.
func (t *track) adapt(decided complex128) {
	sideways := 1.0
	if t.constellation == bpsk { // with the quadrature part left free, it can fill a null in one sideband
		sideways = slight
	}
	t.eq.teach(t.window, decided, sideways)
	if t.symbols%solveEvery == 0 {
		t.eq.solve()
		t.eq.forget(1 - solveEvery/t.memory)
	}
}

// review keeps the tuner on the carrier, and ends the track once the signal has gone.
func (t *track) review() {
	b := t.best()
	t.variety += (b.reader.changedStep() - t.variety) / (2 * lockMemory)
	t.present = t.present && b.loop.lock > lostLock
	t.unlocked++
	if t.present || b.loop.lock > goodLock || t.clock.cell <= t.sightedAt {
		t.unlocked = 0
	}
	if t.symbols%solveEvery == 0 && t.present {
		t.tuner.tune(t.tuner.freq + b.loop.freq*solveEvery/retuneMemory)
	}
	if t.unlocked > patience && !slices.ContainsFunc(t.readers, (*reader).waiting) {
		t.running = false
	}
}

func (t *track) inBlock() bool { return slices.ContainsFunc(t.readers, (*reader).inBlock) }

// worth ranks tracks by what would be lost with them.
func (t *track) worth() float64 {
	switch {
	case !t.running:
		return -1
	case t.busy():
		return 1 + t.lock()
	}
	return t.lock()
}
