package netcontrol

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
)

const (
	maxWatched     = 500
	maxEmergencies = 50
	usualOverdue   = 10 * time.Minute
	// ringAgainAfter is how long an emergency that has been acknowledged may go on in silence.
	ringAgainAfter = 30 * time.Minute
	// lateCopy is how long a digipeater may take over a packet, which is then no news.
	lateCopy = 45 * time.Second
)

// Watch is a station whose silence raises an alarm.
type Watch struct {
	Call  string         `json:"call"`
	Since time.Time      `json:"since"`
	Limit config.Seconds `json:"limit_s,omitempty"` // 0 for the event's
}

// AlarmKind is what an alarm is about.
type AlarmKind string

// The kinds.
const (
	Emergency AlarmKind = "emergency"
	Overdue   AlarmKind = "overdue" // it ends when the station is heard
)

// Alarm is something that the operator must not miss.
type Alarm struct {
	Kind         AlarmKind `json:"kind"`
	Call         string    `json:"call"`          // or an object's name
	At           time.Time `json:"at"`            // of the last call for help, or since when the station is silent
	Lat          float64   `json:"lat,omitempty"` // of an emergency; both are 0 if it gave no position
	Lon          float64   `json:"lon,omitempty"`
	Text         string    `json:"text,omitempty"`
	Acknowledged time.Time `json:"acknowledged,omitzero"`
}

// Place is zero if it is not known.
func (a Alarm) Place() aprs.LatLon { return aprs.LatLon{Lat: a.Lat, Lon: a.Lon} }

func (r *record) findAlarm(kind AlarmKind, call string) int {
	return slices.IndexFunc(r.Alarms, func(a Alarm) bool { return a.Kind == kind && a.Call == call })
}

// hearEmergency follows a station's calls for help. It returns one that must ring.
func (r *record) hearEmergency(now time.Time, p aprs.Packet) (ring *Alarm, changed bool) {
	call := ax25.Escape([]byte(cmp.Or(p.Name, p.Source)))
	at := r.findAlarm(Emergency, call)
	if !p.Emergency() {
		over := at >= 0 && p.Position != nil && !r.Alarms[at].Acknowledged.IsZero() && now.Sub(r.Alarms[at].At) > lateCopy
		if over {
			r.Alarms = slices.Delete(r.Alarms, at, at+1)
		}
		return nil, over
	}
	isNew := at < 0
	if isNew {
		r.makeRoomForEmergency()
		at, r.Alarms = len(r.Alarms), append(r.Alarms, Alarm{Kind: Emergency, Call: call})
	}
	a := &r.Alarms[at]
	a.At, a.Text = now, ax25.Escape([]byte(p.Comment))
	if p.Position != nil && !p.Position.IsZero() {
		a.Lat, a.Lon = p.Position.Lat, p.Position.Lon
	}
	if isNew || !a.Acknowledged.IsZero() && now.Sub(a.Acknowledged) >= ringAgainAfter {
		a.Acknowledged = time.Time{}
		return new(*a), true
	}
	return nil, true
}

// makeRoomForEmergency drops one that has been acknowledged, or else the oldest.
func (r *record) makeRoomForEmergency() {
	count, drop := 0, -1
	for i, a := range r.Alarms {
		if a.Kind != Emergency {
			continue
		}
		count++
		if drop < 0 || r.Alarms[drop].Acknowledged.IsZero() && !a.Acknowledged.IsZero() {
			drop = i
		}
	}
	if count >= maxEmergencies {
		r.Alarms = slices.Delete(r.Alarms, drop, drop+1)
	}
}

// checkWatched raises and ends the alarms of silence. lastHeard is zero for a station that never was.
func (r *record) checkWatched(now time.Time, lastHeard func(call string) time.Time) (late, back []Alarm) {
	for _, w := range r.Watched {
		silentSince := cmp.Or(lastHeard(w.Call), w.Since)
		isLate := now.Sub(silentSince) > cmp.Or(w.Limit.Duration(), r.overdueAfter())
		switch at := r.findAlarm(Overdue, w.Call); {
		case isLate && at < 0:
			r.Alarms = append(r.Alarms, Alarm{Kind: Overdue, Call: w.Call, At: silentSince})
			late = append(late, r.Alarms[len(r.Alarms)-1])
		case !isLate && at >= 0:
			back = append(back, r.Alarms[at])
			r.Alarms = slices.Delete(r.Alarms, at, at+1)
		}
	}
	return late, back
}

func (r *record) overdueAfter() time.Duration { return cmp.Or(r.OverdueAfter.Duration(), usualOverdue) }

func (r *record) unwatch(matches func(call string) bool) {
	r.Watched = slices.DeleteFunc(r.Watched, func(w Watch) bool { return matches(w.Call) })
	r.Alarms = slices.DeleteFunc(r.Alarms, func(a Alarm) bool { return a.Kind == Overdue && matches(a.Call) })
}

// Watch adds stations to the watch list, or gives them another limit.
func (p *Part) Watch(calls []string, limit config.Seconds) error {
	defer p.checkWatched(time.Now())
	return p.edit(func(r *record) error {
		watched := slices.Clone(r.Watched)
		for _, call := range calls {
			if at := slices.IndexFunc(watched, func(w Watch) bool { return w.Call == call }); at >= 0 {
				watched[at].Limit = limit
			} else if len(watched) == maxWatched {
				return fmt.Errorf("at most %d stations can be watched: name fewer, or unwatch some", maxWatched)
			} else {
				watched = append(watched, Watch{Call: call, Since: time.Now(), Limit: limit})
			}
		}
		r.Watched = watched
		return nil
	})
}

// Unwatch takes stations off the watch list.
func (p *Part) Unwatch(calls []string) {
	p.change(func(r *record) { r.unwatch(func(call string) bool { return slices.Contains(calls, call) }) })
}

// SetOverdue sets the silence allowed to the stations that have no limit of their own.
func (p *Part) SetOverdue(limit config.Seconds) {
	p.change(func(r *record) { r.OverdueAfter = limit })
	p.checkWatched(time.Now())
}

// Acknowledge silences the alarms that match, and returns them.
func (p *Part) Acknowledge(matches func(Alarm) bool) (silenced []Alarm) {
	now := time.Now()
	p.change(func(r *record) {
		for i := range r.Alarms {
			if a := &r.Alarms[i]; a.Acknowledged.IsZero() && matches(*a) {
				a.Acknowledged = now
				silenced = append(silenced, *a)
				r.log(Entry{At: now, To: a.Call, Text: fmt.Sprintf("Alarm acknowledged: %s", a.Kind)})
			}
		}
	})
	return silenced
}
