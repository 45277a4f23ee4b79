package psk

import "math"

const (
	// A loop's lock is firm above firmLock, good above goodLock, and lost below lostLock.
	firmLock, goodLock, lostLock = 0.75, 0.45, 0.2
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

// A track follows one signal. Two branches read it: one straight from the matched filter, which is
// best in noise alone, and one through the equaliser.
type track struct {
	*scheme
	tuner            *tuner
	clock            clock
	eq               *equaliser
	window           []complex128 // the equaliser's input, the newest last
	plain, equalised branch

	running   bool
	confirmed bool    // the search has been certain that this is no accident of noise
	present   bool    // and the lock has held since it last was
	sightedAt int64   // the cell at which the track was started
	coastTo   int64   // the cell before which the signal may not have begun
	symbols   int     // so far
	unlocked  int     // symbols since either loop was last in lock
	variety   float64 // share of recent symbols that stepped differently from the one before
}

func newTrack(s *scheme, out *outlet) *track {
	t := &track{scheme: s, tuner: newTuner(s.cellLen()), eq: newEqualiser(s.constellation)}
	t.window = make([]complex128, t.eq.taps())
	t.plain.reader, t.equalised.reader = newReader(s, out), newReader(s, out)
	return t
}

// start readies the track for a signal sighted at the cell now, to be followed from the cell from.
func (t *track) start(s sighting, from, now int64) {
	t.tuner.start(from, s.freq)
	t.clock = clock{cell: from}
	t.eq.start(t.eq.flat())
	if s.taps != nil {
		t.eq.start(*s.taps)
	}
	clear(t.window)
	for _, b := range t.branches() {
		b.loop = carrierLoop{constellation: t.constellation, gain: t.agility, twist: s.twist, phase: 1}
		b.reader.reset()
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
	if t.equalised.loop.lock > t.plain.loop.lock+0.02 {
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

// busy reports whether the track hears a modulated signal. A steady tone locks the loop too.
func (t *track) busy() bool {
	return t.running && t.present && (t.variety > 0.2 || t.clock.pulsing())
}

func (t *track) push(cell []complex64) {
	t.tuner.push(cell)
	t.clock.observe(t.tuner)
	for {
		s, ok := t.clock.next(t.tuner)
		if !ok {
			return
		}
		t.demodulate(s)
		t.review(s.cell)
	}
}

func (t *track) demodulate(s sample) {
	n := copy(t.window, t.window[2:])
	t.window[n], t.window[n+1] = s.early, s.onTime
	coast := s.cell < t.coastTo
	t.plain.loop.push(t.window[n/2+1], coast)
	decided := t.equalised.loop.push(t.eq.filter(t.window), coast)
	t.symbols++
	if !coast {
		t.adapt(decided)
	}
	for _, b := range t.branches() {
		b.reader.push(b.loop.smoothed(), reading{
			cell: s.cell - int64(t.eq.reach+smoothReach+tunerDelay),
			freq: t.tuner.freq + b.loop.freq,
		})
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
func (t *track) review(cell int64) {
	b := t.best()
	t.variety += (b.reader.changedStep() - t.variety) / (2 * lockMemory)
	t.present = t.present && b.loop.lock > lostLock
	t.unlocked++
	if t.present || b.loop.lock > goodLock || cell < t.sightedAt {
		t.unlocked = 0
	}
	if t.symbols%solveEvery == 0 && t.present {
		t.tuner.tune(t.tuner.freq + b.loop.freq*solveEvery/retuneMemory)
	}
	if t.unlocked > patience && !t.plain.reader.inBlock() && !t.equalised.reader.inBlock() {
		t.running = false
	}
}

// worth ranks tracks by what would be lost with them.
func (t *track) worth() float64 {
	switch {
	case !t.running:
		return -1
	case t.plain.reader.inBlock() || t.equalised.reader.inBlock():
		return 1 + t.lock()
	}
	return t.lock()
}
