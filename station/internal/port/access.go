package port

import (
	"math/rand/v2"
	"slices"
	"time"
)

// busyPoll is how often a waiting frame looks at carrier detect.
const busyPoll = 5 * time.Millisecond

// access is p-persistent CSMA, as the KISS specification has it: in each slot of a clear channel,
// transmit with a chance of (persistence+1)/256.
type access struct {
	random   *rand.Rand
	nextDraw time.Time
}

// wait returns how long to hold off before asking again, or 0 to transmit now.
func (a *access) wait(now time.Time, s *settings, busy, urgent bool) time.Duration {
	switch {
	case s.FullDuplex:
		return 0
	case busy:
		return busyPoll
	case urgent:
		return 0
	case now.Before(a.nextDraw):
		return a.nextDraw.Sub(now)
	case a.random.IntN(256) <= s.Persistence:
		return 0
	}
	slot := max(s.SlotTime.Duration(), busyPoll)
	a.nextDraw = now.Add(slot)
	return slot
}

// dutySpan is the period over which the duty cycle is limited.
const dutySpan = 10 * time.Minute

// duty remembers the transmissions of the last dutySpan.
type duty struct{ past []keyDown }

// keyDown is one transmission.
type keyDown struct{ from, to time.Time }

func (d *duty) record(from, to time.Time) { d.past = append(d.past, keyDown{from, to}) }

// allowance returns how long the transmitter may stay keyed from now.
func (d *duty) allowance(now time.Time, percent int) time.Duration {
	start := now.Add(-dutySpan)
	d.past = slices.DeleteFunc(d.past, func(k keyDown) bool { return k.to.Before(start) })
	if percent >= 100 {
		return dutySpan
	}
	left := dutyLimit(percent)
	for _, k := range d.past {
		left -= min(k.to.Sub(k.from), k.to.Sub(start))
	}
	return left
}

// dutyLimit is the time on the air that is allowed in any dutySpan.
func dutyLimit(percent int) time.Duration { return dutySpan * time.Duration(percent) / 100 }
