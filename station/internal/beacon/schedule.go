package beacon

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

const (
	// lead is how long the operator has to read a beacon before it first goes out.
	lead = 15 * time.Second
	// spacing parts any two beacons on one port, so that those that fall due together make no burst.
	spacing = 10 * time.Second
	// patience is how long a beacon may be held up, as in a tunnel, before the operator is told.
	patience = time.Minute
	// firstRepeat follows news, and doubles up to the interval. Digipeaters drop a copy within 30 s.
	firstRepeat = 40 * time.Second
	// newsSpacing is the spacing before news, which the operator is waiting for.
	newsSpacing = 3 * time.Second
	// A fixed position that is moved by relocationKm is sent a relocationInterval after the last.
	relocationKm       = 1
	relocationInterval = time.Minute
)

// id is what makes a beacon the same one from tick to tick, whatever it says.
type id struct {
	call ax25.Addr
	kind Kind
	name string
	port int
}

func (b Beacon) id() id { return id{b.call, b.Kind, b.Name, b.Port} }

// firstWait returns how long a beacon waits once it is ready.
func (b Beacon) firstWait(now time.Time) time.Duration {
	wait := cmp.Or(b.delivery.Delay.Duration(), lead)
	if late := b.pastSlot(now.Add(wait)); late > 0 {
		wait += b.Interval - late
	}
	return wait
}

// pastSlot returns how long ago the beacon's last slot was, or 0 if it has none. A moment before a
// slot counts as in it, since the schedule's clock is not the wall's.
func (b Beacon) pastSlot(now time.Time) time.Duration {
	const moment = time.Second
	if b.delivery.Slot == 0 {
		return 0
	}
	return (time.Duration(now.UnixNano())-b.delivery.Slot.Duration()+moment)%b.Interval - moment
}

func (b Beacon) ready() bool { return b.Enabled && b.Problem == nil }

// history is one beacon's times, on the schedule's clock.
type history struct {
	announced bool          // the operator has been shown it
	notBefore time.Duration // when they have had time to read it
	readyAt   time.Duration // when it last had no problem
	reported  bool          // the operator has been told of its problem
	sent      bool
	sentAt    time.Duration
	late      time.Duration // after its slot, when it was sent
	course    int           // as last reported; 0 at rest
	place     aprs.LatLon   // the fixed position, when it was sent

	says   string
	urgent bool          // it has news that has not gone out
	repeat time.Duration // the gap before the next, if that is less than its interval; or 0
}

// notice follows what a beacon says. isNew is for one that has been added to a running schedule.
// A beacon with a slot or a delay keeps to it.
func (h *history) notice(b Beacon, isNew bool) {
	hurry := h.sent && b.says != h.says || isNew && b.decays() && b.delivery.Delay == 0
	h.urgent, h.says = h.urgent || hurry && b.delivery.Slot == 0, b.says
}

// observe takes the beacon as it is now, and reports whether to show it to the operator.
func (h *history) observe(now time.Time, at time.Duration, b Beacon) (isNews bool) {
	if b.Enabled && b.Problem != nil {
		h.announced = h.announced && h.sent // one that has never gone out is shown again first
		isNews = !h.reported && at-h.readyAt >= patience
		h.reported = h.reported || isNews
		return isNews
	}
	isNews = b.Enabled && !h.announced
	if isNews && h.urgent && b.decays() {
		h.notBefore = at
	} else if isNews {
		h.notBefore = at + b.firstWait(now)
	}
	h.announced, h.readyAt, h.reported = b.Enabled, at, false
	return isNews
}

// due returns when the beacon should next go out, were it the only one.
func (h *history) due(b Beacon, s Situation) time.Duration {
	if !h.sent {
		return h.notBefore
	}
	if h.urgent { // one that a script keeps changing is still no more frequent than any beacon may be
		return max(h.notBefore, h.sentAt+spacing)
	}
	interval := b.Interval - h.late
	if h.repeat > 0 {
		interval = min(interval, h.repeat)
	}
	if moved, _ := h.place.To(s.Settings.Position); b.Kind == Position && s.Settings.GPS == "" && b.delivery.Slot == 0 && moved > relocationKm {
		interval = min(interval, relocationInterval)
	}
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
	quietTill map[int]time.Duration // by port: the end of the spacing after the last beacon
}

// Tick returns the beacons to show the operator, which have just become ready or have long had a
// Problem, and at most one that is to be sent now. Call it about once a second.
func (c *Schedule) Tick(now time.Time, s Situation) (announce []Beacon, send *Beacon) {
	at, current := c.clock.advance(now), map[id]history{}
	running, rivalDue := c.histories != nil, time.Duration(0)
	for _, b := range s.Beacons(now) {
		h, known := c.histories[b.id()]
		if !known {
			h.readyAt = at
		}
		h.notice(b, running && !known && !c.had(b))
		isNews := h.observe(now, at, b)
		current[b.id()] = h
		due := h.due(b, s)
		b.Wait = c.wait(at, b, h, due)
		if h.urgent { // before all that has not been kept waiting
			due = at - spacing
		}
		switch {
		case isNews:
			announce = append(announce, b)
		case b.ready() && b.Wait == 0 && (send == nil || due < rivalDue):
			send, rivalDue = &b, due
		}
	}
	c.histories = current
	if send != nil {
		c.sent(now, at, *send, s)
	}
	return announce, send
}

// had reports whether a beacon was there before, under another callsign or on another port.
func (c *Schedule) had(b Beacon) bool {
	for known := range c.histories {
		if known.kind == b.Kind && known.name == b.Name {
			return true
		}
	}
	return false
}

// wait returns how long it is until a beacon can go out, or 0 if it is not ready to.
func (c *Schedule) wait(at time.Duration, b Beacon, h history, due time.Duration) time.Duration {
	if !b.ready() {
		return 0
	}
	quietTill := c.quietTill[b.Port]
	if h.urgent {
		quietTill -= spacing - newsSpacing
	}
	return max(due, quietTill, at) - at
}

// Hasten makes each object due now, once.
func (c *Schedule) Hasten() {
	for id, h := range c.histories {
		if id.kind == Object && h.sent {
			h.sentAt -= 48 * time.Hour // longer than any interval
			c.histories[id] = h
		}
	}
}

// Force takes a beacon that the operator wants sent now, and starts its interval again, or says why
// it must wait.
func (c *Schedule) Force(now time.Time, b Beacon, s Situation) error {
	at := c.clock.advance(now)
	if wait := c.quietTill[b.Port] - at; wait > 0 {
		return fmt.Errorf("beacons are at least %.0f s apart: try again in %.0f s", spacing.Seconds(), math.Ceil(wait.Seconds()))
	}
	c.sent(now, at, b, s)
	return nil
}

func (c *Schedule) sent(now time.Time, at time.Duration, b Beacon, s Situation) {
	if c.histories == nil {
		c.histories = map[id]history{}
	}
	h := c.histories[b.id()]
	_, h.course = s.motion()
	h.sent, h.sentAt, h.late = true, at, b.pastSlot(now)
	h.repeat = min(2*h.repeat, b.Interval)
	if h.urgent && b.decays() {
		h.repeat = firstRepeat
	}
	h.says, h.urgent, h.place = b.says, false, s.Settings.Position
	c.histories[b.id()] = h
	if c.quietTill == nil {
		c.quietTill = map[int]time.Duration{}
	}
	if b.Port != air.Internet {
		c.quietTill[b.Port] = at + spacing
	}
}

// Beacons is Situation.Beacons with the time to the next of each.
func (c *Schedule) Beacons(now time.Time, s Situation) []Beacon {
	at, beacons := c.clock.advance(now), s.Beacons(now)
	for i, b := range beacons {
		h := c.histories[b.id()]
		if !h.announced {
			h.notBefore = at + b.firstWait(now)
		}
		beacons[i].Wait = c.wait(at, b, h, h.due(b, s))
	}
	return beacons
}
