package ssb

import (
	"math"

	"markspace/modem/internal/phy"
)

// A Span is the frequencies at which a signal's centre may lie, in Hz.
type Span struct{ LowHz, HighHz float64 }

// Around returns the span within reachHz of a frequency.
func Around(hz, reachHz float64) Span { return Span{hz - reachHz, hz + reachHz} }

func (s Span) middle() float64 { return (s.LowHz + s.HighHz) / 2 }

func (s Span) reach() float64 { return (s.HighHz - s.LowHz) / 2 }

// needs returns how many of a mode's receivers cover the span.
func (s Span) needs(t phy.Tuning) int { return max(1, int(math.Ceil(s.reach()/t.RangeHz))) }

// maxSelective is the most selective receivers that are worth their CPU: enough for a radio's passband.
const maxSelective = 25

func newBank(t phy.Tuning, span Span, referenceHz float64, rate int, opt phy.Options) *bank {
	if t.Selective != nil && span.needs(t) > 1 && span.needs(*t.Selective) <= maxSelective {
		t = *t.Selective
	}
	count := span.needs(t)
	step := 2 * span.reach() / float64(count)
	b := &bank{referenceHz: referenceHz, rangeHz: t.RangeHz, merge: newMerge(t, rate), members: make([]member, count)}
	if count == 1 { // there is nothing to wait for
		b.merge.hold = 0
	}
	for i := range b.members {
		m := &b.members[i]
		m.centreHz = span.LowHz + (float64(i)+0.5)*step
		m.Demodulator = t.At(m.centreHz).Demodulate(rate, opt)
		m.emit = func(f phy.Frame) { b.take(m, f) }
	}
	b.leader = &b.members[count/2]
	return b
}

// A bank is tuned receivers side by side, which all hear the same audio.
type bank struct {
	members     []member
	referenceHz float64
	rangeHz     float64 // how far from its centre each member looks
	merge       merge

	now    int64   // samples so far
	leader *member // the one whose signal is shown
	status phy.Status
	spell  spell
}

type member struct {
	phy.Demodulator
	centreHz float64
	emit     func(phy.Frame)
}

// A spell is a time in which some member has a carrier. A member also fails on the edges of its
// neighbours' signals, so only a spell with no frame at all counts as missed.
type spell struct {
	until   int64 // the sample at which it is over, unless a carrier comes first
	misses  int   // the sum of the members' counts when the last one was over
	decoded bool
}

func (b *bank) Process(block []float32, emit func(phy.Frame)) {
	b.now += int64(len(block))
	for _, m := range b.members {
		m.Process(block, m.emit)
	}
	b.release(b.now, emit)
	b.updateStatus()
}

func (b *bank) Flush(emit func(phy.Frame)) {
	for _, m := range b.members {
		m.Flush(m.emit)
	}
	b.release(math.MaxInt64, emit)
	b.spell.until = 0
	b.updateStatus()
}

func (b *bank) Status() phy.Status { return b.status }

func (b *bank) Trace() phy.Trace {
	if scope, ok := b.leader.Demodulator.(phy.Scope); ok {
		return scope.Trace()
	}
	return phy.Trace{}
}

// take gives a member's frame to the merge, with its place in the audio.
func (b *bank) take(m *member, f phy.Frame) {
	// Beyond its range a member hears badly, and its guesses would add to the wrong frames.
	const overlap = 1.2
	if f.Repaired && len(b.members) > 1 && math.Abs(f.Signal.OffsetHz) > overlap*b.rangeHz {
		return
	}
	f.Signal.CentreHz = math.Abs(m.centreHz + f.Signal.OffsetHz) // audio has a mirror image below 0 Hz
	f.Signal.OffsetHz = f.Signal.CentreHz - b.referenceHz
	b.merge.add(f, b.now)
	b.spell.decoded, b.spell.until = true, max(b.spell.until, b.now+b.merge.settle)
}

func (b *bank) release(now int64, emit func(phy.Frame)) {
	for f, ok := b.merge.next(now); ok; f, ok = b.merge.next(now) {
		emit(f)
	}
}

func (b *bank) updateStatus() {
	misses := 0
	for i := range b.members {
		m := &b.members[i]
		status := m.Status()
		misses += status.Missed
		if status.Carrier && !b.leader.Status().Carrier {
			b.leader = m
		}
	}
	leader := b.leader.Status()
	b.status.Carrier = leader.Carrier
	switch {
	case leader.Carrier:
		b.status.OffsetHz = b.leader.centreHz + leader.OffsetHz - b.referenceHz
		b.spell.until = b.now + b.merge.settle
	case b.now >= b.spell.until:
		if misses > b.spell.misses && !b.spell.decoded {
			b.status.Missed++
		}
		b.spell = spell{misses: misses}
	}
}
