// Package digipeat decides which frames to repeat, and rewrites their paths. It is a machine that
// takes the time as an argument. Of this module it imports only config, ax25, air, part and verdict.
package digipeat

import (
	"bytes"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/filter"
	"markspace/station/internal/air"
	"markspace/station/internal/verdict"
)

const (
	// maxAge gives up on a packet that a busy channel or a pause has held back. With the longest
	// viscous delay it still goes out while the other digipeaters remember it.
	maxAge = 12 * time.Second
	// maxRemembered is far more than a channel carries in the window. Past it nothing is repeated.
	maxRemembered = 8192
)

var seed = maphash.MakeSeed()

// key is a packet on one port, whatever its path and its destination's SSID.
type key struct {
	port   int
	source ax25.Addr
	dest   string
	info   uint64
}

func keyOf(port int, f ax25.Frame) key {
	// Some digipeaters and gateways trim a packet's end.
	return key{port, f.Source, f.Dest.Call, maphash.Bytes(seed, bytes.TrimRight(f.Info, " \r\n"))}
}

// repeat is a packet that we have chosen to repeat.
type repeat struct {
	key      key
	heardAt  time.Time
	path     string // as heard
	held     []byte // until sendAt, unless another digipeater is first
	sendAt   time.Time
	expires  time.Time
	window   time.Duration // from sendAt, in which a copy is a duplicate
	withdraw chan struct{} // while it may be in the transmit queue
	fate     verdict.Pending
}

// Digipeater is for one goroutine at a time.
type Digipeater struct {
	Log   *verdict.Log
	Known func() filter.Known // for the routes' filters

	recent []*repeat
	byKey  map[key]*repeat
}

// arrival is a frame while its routes are tried.
type arrival struct {
	air.Frame
	parsed ax25.Frame
	isAPRS bool
}

// Hear returns what to transmit at once for a frame. The Done of each must be called.
func (d *Digipeater) Hear(now time.Time, rules *Rules, heard air.Frame) (send []air.Outgoing) {
	if !rules.Enabled || heard.Origin == air.Sent {
		return nil
	}
	f, err := ax25.Parse(heard.Raw)
	if f.Source.IsZero() { // an odd control field is no business of a digipeater
		return nil
	}
	a := arrival{heard, f, err == nil && f.Kind == ax25.UI && f.PID == ax25.PIDNone}
	if a.isAPRS && heard.Certain() {
		d.yield(heard.Port, f)
	}
	v := verdict.Verdict{At: heard.At, Way: verdict.Digipeater, From: heard.Port, Packet: f.String()}
	if why := rules.barred(now, a); why != "" {
		d.Log.Drop(v, why)
		return nil
	}
	for _, c := range d.choices(rules, a) {
		v.To = c.port
		if c.raw == nil {
			d.Log.Drop(v, c.why)
		} else {
			send = append(send, d.accept(now, rules, a, c, v)...)
		}
	}
	return send
}

// barred says why no route may take a frame, or returns "".
func (rules *Rules) barred(now time.Time, a arrival) verdict.Reason {
	switch {
	case !a.Certain():
		return verdict.Doubt(a.Frame)
	case slices.Contains(rules.own, a.parsed.Source):
		return verdict.Ours
	case !slices.ContainsFunc(rules.routes, func(r route) bool { return r.From == a.Port }):
		return noRoute
	case a.parsed.Path.Used() == len(a.parsed.Path):
		return pathSpent
	case air.Expired(air.HeardAt(a.Frame).Add(maxAge), now):
		return tooOld
	}
	return ""
}

// choice is what the routes to one port make of a frame.
type choice struct {
	port int
	raw  []byte // nil if none of them takes it
	why  verdict.Reason
}

// choices has one for each port that a route leads to. Of several routes, the first that takes the frame has it.
func (d *Digipeater) choices(rules *Rules, a arrival) (all []choice) {
	for _, r := range rules.routes {
		if r.From != a.Port {
			continue
		}
		c := d.try(rules, r, a)
		switch i := slices.IndexFunc(all, func(other choice) bool { return other.port == r.To }); {
		case i < 0:
			all = append(all, c)
		case all[i].raw == nil && (c.raw != nil || c.why != notForUs):
			all[i] = c
		}
	}
	return all
}

func (d *Digipeater) try(rules *Rules, r route, a arrival) choice {
	hop, why := rules.choose(r, a.parsed.Path, a.isAPRS)
	switch {
	case hop < 0:
		return choice{port: r.To, why: why}
	case r.Filter != "" && !r.filter.Match(a.parsed, d.Known()):
		return choice{port: r.To, why: verdict.Filtered}
	}
	return choice{r.To, r.rewrite(a.Raw, a.parsed.Path, hop, why), why}
}

// accept returns a chosen frame, unless it is a duplicate or is to be held.
func (d *Digipeater) accept(now time.Time, rules *Rules, a arrival, c choice, v verdict.Verdict) []air.Outgoing {
	expires := air.HeardAt(a.Frame).Add(maxAge)
	if !a.isAPRS { // a link repeats itself on purpose
		return []air.Outgoing{{Port: c.port, Raw: c.raw, Urgent: true, Expires: expires, Done: d.Log.Pass(v, c.why).Done}}
	}
	r := &repeat{
		key: keyOf(c.port, a.parsed), heardAt: now, path: a.parsed.Path.String(), held: c.raw,
		sendAt: now, expires: expires, window: rules.duplicateWindow(),
	}
	if c.why == byGeneric {
		delay := rules.ViscousDelay.Duration()
		r.sendAt, r.expires = now.Add(delay), expires.Add(delay)
	}
	if why := d.remember(r); why != "" {
		d.Log.Drop(v, why)
		return nil
	}
	r.fate = d.Log.Pass(v, c.why)
	if r.sendAt.After(now) {
		return nil
	}
	return []air.Outgoing{r.release()}
}

// yield drops a packet that we are holding, if f is another digipeater's copy of it.
func (d *Digipeater) yield(port int, f ax25.Frame) {
	if earlier := d.byKey[keyOf(port, f)]; earlier != nil && earlier.held != nil && earlier.path != f.Path.String() && f.Path.Used() > 0 {
		earlier.abandon(overtaken)
	}
}

// remember notes r, or says why it may not be repeated.
func (d *Digipeater) remember(r *repeat) verdict.Reason {
	if earlier := d.byKey[r.key]; earlier != nil && !earlier.forgotten(r.heardAt) {
		return duplicate
	}
	if len(d.recent) >= maxRemembered {
		return overloaded
	}
	if d.byKey == nil {
		d.byKey = map[key]*repeat{}
	}
	d.byKey[r.key], d.recent = r, append(d.recent, r)
	return ""
}

// forgotten reports whether the duplicate window is over, or the clock has been put back.
func (r *repeat) forgotten(now time.Time) bool {
	return air.Elapsed(r.sendAt, now) >= r.window || now.Before(r.heardAt)
}

func (r *repeat) release() air.Outgoing {
	raw := r.held
	r.held, r.withdraw = nil, make(chan struct{})
	return air.Outgoing{Port: r.key.port, Raw: raw, Urgent: true, Expires: r.expires, Withdrawn: r.withdraw, Done: r.fate.Done}
}

// abandon drops the packet, whether we hold it or a port does. A port says for itself what became of it.
func (r *repeat) abandon(why verdict.Reason) {
	if r.withdraw != nil {
		close(r.withdraw)
	}
	if r.held != nil {
		r.fate.Drop(why)
	}
	r.held, r.withdraw = nil, nil
}

// Tick returns the packets whose viscous delay is over, and takes back those that have waited too
// long for the channel. Call it a few times a second.
func (d *Digipeater) Tick(now time.Time, enabled bool) (send []air.Outgoing) {
	for _, r := range d.recent {
		switch {
		case !enabled:
			r.abandon(switchedOff)
		case air.Expired(r.expires, now) || now.Before(r.heardAt):
			r.abandon(tooOld)
		case !now.Before(r.sendAt) && r.held != nil:
			send = append(send, r.release())
		}
	}
	d.recent = slices.DeleteFunc(d.recent, func(r *repeat) bool { return r.forgotten(now) && r.withdraw == nil })
	maps.DeleteFunc(d.byKey, func(_ key, r *repeat) bool { return r.forgotten(now) })
	return send
}
