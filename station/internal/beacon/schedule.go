package beacon

import (
	"fmt"
	"maps"
	"math"
	"time"

	"markspace/ax25"
)

const (
	// Lead is how long the operator has to read a beacon before it first goes out.
	Lead = 15 * time.Second
	// spacing parts any two beacons, so that those that fall due together make no burst.
	spacing = 10 * time.Second
	// patience is how long a beacon may be held up, as in a tunnel, before the operator is told.
	patience = time.Minute
)

// clock is the time that has passed. It stands still when the time that it is told goes back.
type clock struct {
	last    time.Time
	elapsed time.Duration
}

func (c *clock) advance(now time.Time) time.Duration {
	if step := now.Sub(c.last); !c.last.IsZero() && step > 0 {
		c.elapsed += min(step, 48*time.Hour) // longer than any interval, and safe from overflow
	}
	c.last = now
	return c.elapsed
}

type id struct {
	call ax25.Addr
	kind Kind
	name string
}

// history is one beacon's times, on the schedule's clock.
type history struct {
	announced bool
	notBefore time.Duration
	readyAt   time.Duration // when it last had no problem
	reported  bool          // the operator has been told of its problem
	sent      bool
	sentAt    time.Duration
	course    int // as last reported; 0 at rest
}

// Schedule times the beacons. It is ready to use as it is, and is for one goroutine at a time.
// Each interval runs from the last transmission, so no gap in time is ever made up for.
type Schedule struct {
	clock     clock
	histories map[id]history
	quietTill time.Duration
}

// Tick returns the beacons to show the operator, which have just become ready or have long had a
// Problem, and at most one that is to be sent now. Call it about once a second.
func (c *Schedule) Tick(now time.Time, s Situation) (announce []Beacon, send *Beacon) {
	at, current := c.clock.advance(now), map[id]bool{}
	var longestDue time.Duration
	for _, b := range s.Beacons(now) {
		key := id{s.Call, b.Kind, b.Name}
		current[key] = true
		h, known := c.histories[key]
		if !known || !b.Enabled || b.Problem == nil {
			h.readyAt, h.reported = at, false
		} else if !h.reported && at-h.readyAt >= patience {
			h.reported, announce = true, append(announce, b)
		}
		switch {
		case !b.Enabled || b.Problem != nil && !h.sent:
			h.announced = false
		case b.Problem != nil:
		case !h.announced:
			h.announced, h.notBefore = true, at+Lead
			b.Wait = max(c.due(b, h, s), c.quietTill) - at
			announce = append(announce, b)
		case at >= max(c.due(b, h, s), c.quietTill) && (send == nil || c.due(b, h, s) < longestDue):
			send, longestDue = &b, c.due(b, h, s)
		}
		c.set(key, h)
	}
	maps.DeleteFunc(c.histories, func(key id, _ history) bool { return !current[key] })
	if send != nil {
		c.sent(now, *send, s)
	}
	return announce, send
}

func (c *Schedule) set(key id, h history) {
	if c.histories == nil {
		c.histories = map[id]history{}
	}
	c.histories[key] = h
}

func (c *Schedule) due(b Beacon, h history, s Situation) time.Duration {
	if !h.sent {
		return h.notBefore
	}
	interval := b.Interval
	if b.Kind == Position && s.cornered(h.course) {
		interval = min(interval, s.Settings.Beacon.Smart.TurnInterval.Duration())
	}
	return max(h.notBefore, h.sentAt+interval)
}

// Force takes a beacon that the operator wants sent now, and starts its interval again, or says why
// it must wait.
func (c *Schedule) Force(now time.Time, b Beacon, s Situation) error {
	if wait := c.quietTill - c.clock.advance(now); wait > 0 {
		return fmt.Errorf("beacons are at least %.0f s apart: try again in %.0f s", spacing.Seconds(), math.Ceil(wait.Seconds()))
	}
	c.sent(now, b, s)
	return nil
}

func (c *Schedule) sent(now time.Time, b Beacon, s Situation) {
	at, key := c.clock.advance(now), id{s.Call, b.Kind, b.Name}
	h := c.histories[key]
	_, h.course = s.motion()
	h.sent, h.sentAt, c.quietTill = true, at, at+spacing
	c.set(key, h)
}

// Beacons is Situation.Beacons with the time to the next of each.
func (c *Schedule) Beacons(now time.Time, s Situation) []Beacon {
	at, beacons := c.clock.advance(now), s.Beacons(now)
	for i, b := range beacons {
		h := c.histories[id{s.Call, b.Kind, b.Name}]
		if !h.announced {
			h.notBefore = at + Lead
		}
		if b.Enabled && b.Problem == nil {
			beacons[i].Wait = max(c.due(b, h, s), c.quietTill, at) - at
		}
	}
	return beacons
}
