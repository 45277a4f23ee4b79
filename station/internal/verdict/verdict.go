// Package verdict remembers what the digipeater and the IGate made of each packet, and why.
// Of this module it imports only ax25 and air.
package verdict

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
)

// Kept is how many verdicts each of a log's two lists holds.
const Kept = 1000

// Way is a way in which a packet may be relayed.
type Way string

// The ways.
const (
	Digipeater Way = "digipeater"
	Uplink     Way = "uplink"   // to APRS-IS
	Downlink   Way = "downlink" // from APRS-IS
)

// Outcome is what became of a packet.
type Outcome string

// The outcomes.
const (
	Waiting Outcome = "waiting"
	Passed  Outcome = "passed" // it has been on the air, or has been written to the server
	Dropped Outcome = "dropped"
)

// Reason is one of a few fixed phrases, so that each can be counted.
type Reason string

// Reasons that more than one way has.
const (
	Filtered Reason = "the filter does not pass it"
	Ours     Reason = "it is our own"
	NotSent  Reason = "it could not be sent"
)

// Doubt says why a frame may not be relayed at all, or returns "".
func Doubt(heard air.Frame) Reason {
	switch {
	case heard.Certain():
		return ""
	case heard.Repaired:
		return "it was repaired by guessing"
	}
	return "it was not heard live"
}

// Verdict is the fate of one packet on one way.
type Verdict struct {
	Number   int // counts from the station's start
	At       time.Time
	Way      Way
	From, To int    // ports from 1, or -1 for APRS-IS. To is 0 if no port came into question
	Packet   string // as it came; safe to print
	Outcome  Outcome
	Reason   Reason
	Detail   string // the fault that kept it from being sent
}

// Dropped reports whether the packet went no further.
func (v Verdict) Dropped() bool { return v.Outcome == Dropped }

// Why returns the reason, with any detail.
func (v Verdict) Why() string {
	if v.Detail == "" {
		return string(v.Reason)
	}
	return string(v.Reason) + ": " + v.Detail
}

// Count is how often a packet has had an outcome for a reason.
type Count struct {
	Way     Way
	Outcome Outcome
	Reason  Reason
	Packets int
}

// Dropped reports whether the packets went no further.
func (c Count) Dropped() bool { return c.Outcome == Dropped }

// Log is the latest verdicts, and counts of them all. It is ready to use as it is, and is safe for
// concurrent use.
type Log struct {
	mu      sync.Mutex
	latest  []*Verdict
	feed    []*Verdict // dropped from APRS-IS, which would soon crowd out the rest
	counts  map[Count]int
	number  int
	version int
}

// Drop notes a packet that goes no further.
func (l *Log) Drop(v Verdict, why Reason) {
	v.Outcome, v.Reason = Dropped, why
	l.mu.Lock()
	defer l.mu.Unlock()
	l.add(&v)
	l.count(&v)
}

// Pending is a packet that is on its way.
type Pending struct {
	log     *Log
	verdict *Verdict
}

// Pass notes a packet that is to be relayed.
func (l *Log) Pass(v Verdict, why Reason) Pending {
	v.Outcome, v.Reason = Waiting, why
	l.mu.Lock()
	defer l.mu.Unlock()
	l.add(&v)
	return Pending{l, &v}
}

// Done is as in air.Outgoing. Of Done and Drop, only the first call counts.
func (p Pending) Done(err error) {
	if err != nil {
		p.settle(Dropped, NotSent, err.Error())
	} else {
		p.settle(Passed, "", "")
	}
}

// Drop notes that the packet was given up after all.
func (p Pending) Drop(why Reason) { p.settle(Dropped, why, "") }

func (p Pending) settle(outcome Outcome, why Reason, detail string) {
	p.log.mu.Lock()
	defer p.log.mu.Unlock()
	if v := p.verdict; v.Outcome == Waiting {
		v.Outcome, v.Reason, v.Detail = outcome, cmp.Or(why, v.Reason), ax25.Escape([]byte(detail))
		p.log.count(v)
	}
}

func (l *Log) add(v *Verdict) {
	l.number++
	l.version++
	v.Number = l.number
	list := &l.latest
	if v.From == air.Internet && v.Outcome == Dropped {
		list = &l.feed
	}
	*list = append((*list)[max(len(*list)-Kept+1, 0):], v)
}

func (l *Log) count(v *Verdict) {
	if l.counts == nil {
		l.counts = map[Count]int{}
	}
	l.counts[Count{Way: v.Way, Outcome: v.Outcome, Reason: v.Reason}]++
	l.version++
}

// Version changes whenever the log does.
func (l *Log) Version() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.version
}

// Verdicts returns the last n of each list, the latest first.
func (l *Log) Verdicts(n int) []Verdict {
	l.mu.Lock()
	defer l.mu.Unlock()
	all := []Verdict{}
	for _, v := range slices.Concat(l.latest[max(len(l.latest)-n, 0):], l.feed[max(len(l.feed)-n, 0):]) {
		all = append(all, *v)
	}
	slices.SortFunc(all, func(a, b Verdict) int { return b.Number - a.Number })
	return all
}

// Counts returns those since the start, by way, and then the commonest first.
func (l *Log) Counts() (counts []Count) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for c, packets := range l.counts {
		c.Packets = packets
		counts = append(counts, c)
	}
	slices.SortFunc(counts, func(a, b Count) int {
		return cmp.Or(cmp.Compare(a.Way, b.Way), b.Packets-a.Packets, cmp.Compare(a.Reason, b.Reason))
	})
	return counts
}

// Passed counts the packets that have gone one way.
func (l *Log) Passed(way Way) (total int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for c, packets := range l.counts {
		if c.Way == way && c.Outcome == Passed {
			total += packets
		}
	}
	return total
}
