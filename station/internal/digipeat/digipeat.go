// Package digipeat decides which frames to repeat, and rewrites their paths. It is a machine that
// takes the time as an argument. Of this module it imports only config, ax25, air and part.
package digipeat

import (
	"bytes"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
)

const (
	duplicateWindow = 30 * time.Second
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
	withdraw chan struct{} // while it may be in the transmit queue
}

// Digipeater is ready to use as it is. It is for one goroutine at a time.
type Digipeater struct {
	recent []*repeat
	byKey  map[key]*repeat
}

// Hear returns what to transmit at once for a frame.
func (d *Digipeater) Hear(now time.Time, call ax25.Addr, settings config.Digipeater, heard air.Frame) (send []air.Outgoing) {
	if !settings.Enabled || call.IsZero() || !heard.Certain() {
		return nil
	}
	f, err := ax25.Parse(heard.Raw)
	if f.Source.IsZero() || f.Source == call { // an odd control field is no business of a digipeater
		return nil
	}
	isAPRS := err == nil && f.Kind == ax25.UI && f.PID == ax25.PIDNone
	if isAPRS {
		d.yield(heard.Port, f)
	}
	raw, generic := rewrite(heard.Raw, f.Path, call, settings)
	if raw == nil || !isAPRS && (generic || !settings.Connected) {
		return nil
	}
	expires := air.HeardAt(heard).Add(maxAge)
	if air.Expired(expires, now) {
		return nil
	}
	for _, port := range outputs(settings.Routes, heard.Port) {
		if !isAPRS { // a link repeats itself on purpose
			send = append(send, air.Outgoing{Port: port, Raw: raw, Urgent: true, Expires: expires})
			continue
		}
		r := &repeat{key: keyOf(port, f), heardAt: now, path: f.Path.String(), held: raw, sendAt: now, expires: expires}
		if generic {
			delay := settings.ViscousDelay.Duration()
			r.sendAt, r.expires = now.Add(delay), expires.Add(delay)
		}
		if d.remember(r) && !r.sendAt.After(now) {
			send = append(send, r.release())
		}
	}
	return send
}

// yield drops a packet that we are holding, if f is another digipeater's copy of it.
func (d *Digipeater) yield(port int, f ax25.Frame) {
	if earlier := d.byKey[keyOf(port, f)]; earlier != nil && earlier.path != f.Path.String() && f.Path.Used() > 0 {
		earlier.held = nil
	}
}

// outputs returns the ports on which to repeat what was heard on one.
func outputs(routes []config.Route, from int) (ports []int) {
	if len(routes) == 0 {
		return []int{from}
	}
	for _, route := range routes {
		if route.From == from {
			ports = append(ports, route.To)
		}
	}
	return ports
}

// remember notes r, and reports whether it is new and so may be repeated.
func (d *Digipeater) remember(r *repeat) bool {
	earlier := d.byKey[r.key]
	if duplicate := earlier != nil && !earlier.forgotten(r.heardAt); duplicate || len(d.recent) >= maxRemembered {
		return false
	}
	if d.byKey == nil {
		d.byKey = map[key]*repeat{}
	}
	d.byKey[r.key], d.recent = r, append(d.recent, r)
	return true
}

// forgotten reports whether the duplicate window is over, or the clock has been put back.
func (r *repeat) forgotten(now time.Time) bool {
	return air.Elapsed(r.sendAt, now) >= duplicateWindow || now.Before(r.heardAt)
}

func (r *repeat) release() air.Outgoing {
	raw := r.held
	r.held, r.withdraw = nil, make(chan struct{})
	return air.Outgoing{Port: r.key.port, Raw: raw, Urgent: true, Expires: r.expires, Withdrawn: r.withdraw}
}

// abandon drops the packet, whether we hold it or a port does.
func (r *repeat) abandon() {
	if r.withdraw != nil {
		close(r.withdraw)
	}
	r.held, r.withdraw = nil, nil
}

// Tick returns the packets whose viscous delay is over, and takes back those that have waited too
// long for the channel. Call it a few times a second.
func (d *Digipeater) Tick(now time.Time, enabled bool) (send []air.Outgoing) {
	for _, r := range d.recent {
		switch {
		case air.Expired(r.expires, now) || r.forgotten(now) || !enabled:
			r.abandon()
		case !now.Before(r.sendAt) && r.held != nil:
			send = append(send, r.release())
		}
	}
	d.recent = slices.DeleteFunc(d.recent, func(r *repeat) bool { return r.forgotten(now) })
	maps.DeleteFunc(d.byKey, func(_ key, r *repeat) bool { return r.forgotten(now) })
	return send
}
