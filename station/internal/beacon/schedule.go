package beacon

import (
	"fmt"
	"math"
	"time"

	"markspace/ax25"
)

const (
	// lead is how long the operator has to read a beacon before it first goes out.
	lead = 15 * time.Second
	// spacing parts any two beacons, so that those that fall due together make no burst.
	spacing = 10 * time.Second
	// patience is how long a beacon may be held up, as in a tunnel, before the operator is told.
	patience = time.Minute
)

// id is what makes a beacon the same one from tick to tick, whatever it says.
type id struct {
	call ax25.Addr
	kind Kind
	name string
}

func (s Situation) idOf(b Beacon) id { return id{s.Call, b.Kind, b.Name} }

func (b Beacon) ready() bool { return b.Enabled && b.Problem == nil }

// history is one beacon's times, on the schedule's clock.
type history struct {
	announced bool          // the operator has been shown it
	notBefore time.Duration // when they have had time to read it
	readyAt   time.Duration // when it last had no problem
	reported  bool          // the operator has been told of its problem
	sent      bool
	sentAt    time.Duration
	course    int // as last reported; 0 at rest
}

// observe takes the beacon as it is now, and reports whether to show it to the operator.
func (h *history) observe(at time.Duration, b Beacon) (isNews bool) {
	if b.Enabled && b.Problem != nil {
		h.announced = h.announced && h.sent // one that has never gone out is shown again first
		isNews = !h.reported && at-h.readyAt >= patience
		h.reported = h.reported || isNews
		return isNews
	}
	isNews = b.Enabled && !h.announced
	if isNews {
		h.notBefore = at + lead
	}
	h.announced, h.readyAt, h.reported = b.Enabled, at, false
	return isNews
}

// due returns when the beacon should next go out, were it the only one.
func (h *history) due(b Beacon, s Situation) time.Duration {
	if !h.sent {
		return h.notBefore
	}
	interval := b.Interval
	if b.Kind == Position && s.cornered(h.course) {
		interval = min(interval, s.Settings.Beacon.Smart.TurnInterval.Duration())
	}
	return max(h.notBefore, h.sentAt+interval)
}

// Schedule times the beacons. It is ready to use as it is, and is for one goroutine at a time.
// Each interval runs from the last transmission, so no gap in time is ever made up for.
type Schedule struct {
	clock     clock
	histories map[id]history
	quietTill time.Duration // the end of the spacing after the last beacon
}

// Tick returns the beacons to show the operator, which have just become ready or have long had a
// Problem, and at most one that is to be sent now. Call it about once a second.
func (c *Schedule) Tick(now time.Time, s Situation) (announce []Beacon, send *Beacon) {
	at, current := c.clock.advance(now), map[id]history{}
	var longestDue time.Duration
	for _, b := range s.Beacons(now) {
		h, known := c.histories[s.idOf(b)]
		if !known {
			h.readyAt = at
		}
		isNews := h.observe(at, b)
		current[s.idOf(b)] = h
		due := h.due(b, s)
		switch {
		case isNews:
			b.Wait = c.wait(at, b, due)
			announce = append(announce, b)
		case b.ready() && c.wait(at, b, due) == 0 && (send == nil || due < longestDue):
			send, longestDue = &b, due
		}
	}
	c.histories = current
	if send != nil {
		c.sent(at, *send, s)
	}
	return announce, send
}

// wait returns how long it is until a beacon can go out, or 0 if it is not ready to.
func (c *Schedule) wait(at time.Duration, b Beacon, due time.Duration) time.Duration {
	if !b.ready() {
		return 0
	}
	return max(due, c.quietTill, at) - at
}

// Force takes a beacon that the operator wants sent now, and starts its interval again, or says why
// it must wait.
func (c *Schedule) Force(now time.Time, b Beacon, s Situation) error {
	at := c.clock.advance(now)
	if wait := c.quietTill - at; wait > 0 {
		return fmt.Errorf("beacons are at least %.0f s apart: try again in %.0f s", spacing.Seconds(), math.Ceil(wait.Seconds()))
	}
	c.sent(at, b, s)
	return nil
}

func (c *Schedule) sent(at time.Duration, b Beacon, s Situation) {
	if c.histories == nil {
		c.histories = map[id]history{}
	}
	h := c.histories[s.idOf(b)]
	_, h.course = s.motion()
	h.sent, h.sentAt = true, at
	c.histories[s.idOf(b)], c.quietTill = h, at+spacing
}

// Beacons is Situation.Beacons with the time to the next of each.
func (c *Schedule) Beacons(now time.Time, s Situation) []Beacon {
	at, beacons := c.clock.advance(now), s.Beacons(now)
	for i, b := range beacons {
		h := c.histories[s.idOf(b)]
		if !h.announced {
			h.notBefore = at + lead
		}
		beacons[i].Wait = c.wait(at, b, h.due(b, s))
	}
	return beacons
}
