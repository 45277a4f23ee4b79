package netcontrol

import (
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/heard"
)

const (
	// unsavedLife is how long after its last change an object lasts that the configuration lacks.
	unsavedLife = 24 * time.Hour
	// killedLife is long enough for such an object's end to have been sent seven times.
	killedLife = time.Hour
)

// draft is an object that is not as the configuration file has it.
type draft struct {
	Name  string       `json:"name"`
	At    time.Time    `json:"at"`
	Saved storedObject `json:"saved,omitzero"` // zero if the file lacks it
	Now   storedObject `json:"now,omitzero"`   // zero if it has been removed
}

// storedObject has fields of its own, so that a change to config.Object does not change the format.
type storedObject struct {
	Lat       float64        `json:"lat"`
	Lon       float64        `json:"lon"`
	Symbol    string         `json:"symbol,omitempty"`
	Comment   string         `json:"comment,omitempty"`
	Interval  config.Seconds `json:"interval_s,omitempty"`
	Killed    bool           `json:"killed,omitempty"`
	Permanent bool           `json:"permanent,omitempty"`
	Port      int            `json:"port,omitempty"`
	Internet  bool           `json:"internet,omitempty"`
	OwnPath   bool           `json:"own_path,omitempty"`
	Path      string         `json:"path,omitempty"`
	Delay     config.Seconds `json:"delay_s,omitempty"`
	Slot      config.Seconds `json:"slot_s,omitempty"`
}

func findObject(objects []config.Object, name string) int {
	return slices.IndexFunc(objects, func(o config.Object) bool { return o.Name == name })
}

// stored returns zero for a name that the list lacks.
func stored(objects []config.Object, name string) storedObject {
	at := findObject(objects, name)
	if at < 0 {
		return storedObject{}
	}
	o := objects[at]
	s := storedObject{
		Lat: o.Position.Lat, Lon: o.Position.Lon, Symbol: o.Symbol.String(), Comment: o.Comment, Interval: o.Interval,
		Killed: o.Killed, Permanent: o.Permanent, Port: o.Port, Internet: o.Internet, Delay: o.Delay, Slot: o.Slot,
	}
	if o.Path != nil {
		s.OwnPath, s.Path = true, o.Path.String()
	}
	return s
}

// object leaves a symbol or a path that cannot be read at its default.
func (s storedObject) object(name string) config.Object {
	o := config.Object{
		Name: name, Position: aprs.LatLon{Lat: s.Lat, Lon: s.Lon}, Comment: s.Comment, Interval: s.Interval, Killed: s.Killed, Permanent: s.Permanent,
		Delivery: config.Delivery{Port: s.Port, Internet: s.Internet, Delay: s.Delay, Slot: s.Slot},
	}
	_ = o.Symbol.UnmarshalText([]byte(s.Symbol))
	if path, err := ax25.ParsePath(s.Path); s.OwnPath && err == nil {
		o.Path = &path
	}
	return o
}

// expired is never so of a change to a saved object, whose end would bring the old one back.
func (d draft) expired(now time.Time) bool {
	age := now.Sub(d.At).Abs()
	return d.Saved == (storedObject{}) && (age >= unsavedLife || d.Now.Killed && age >= killedLife)
}

// KeepObjects stores how the objects in force differ from the saved ones.
func (p *Part) KeepObjects(call ax25.Addr, saved, inForce []config.Object) {
	p.mu.Lock()
	var drafts []draft
	for _, o := range slices.Concat(inForce, saved) {
		d := draft{Name: o.Name, At: time.Now(), Saved: stored(saved, o.Name), Now: stored(inForce, o.Name)}
		if d.Saved == d.Now || slices.ContainsFunc(drafts, func(other draft) bool { return other.Name == d.Name }) {
			continue
		}
		if at := slices.IndexFunc(p.record.Objects, func(old draft) bool { return old.Name == d.Name && old.Now == d.Now }); at >= 0 {
			d.At = p.record.Objects[at].At
		}
		drafts = append(drafts, d)
	}
	same := slices.Equal(drafts, p.record.Objects) && (p.record.Sender == call.String() || len(drafts)+len(p.record.Bulletins) == 0)
	p.mu.Unlock()
	if !same {
		p.change(func(r *record) { r.Objects, r.Sender = drafts, call.String() })
	}
}

// HasObjects reports whether any unsaved object is stored.
func (p *Part) HasObjects() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.record.Objects) > 0
}

// Restored returns the saved objects with an earlier run's changes, and the names of those that differ.
// Where the file has been edited since, it wins.
func (p *Part) Restored(saved []config.Object) (objects []config.Object, names []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	objects = slices.Clone(saved)
	for _, d := range p.record.Objects {
		at := findObject(objects, d.Name)
		switch removed := d.Now == (storedObject{}); {
		case d.expired(time.Now()) || d.Saved != stored(saved, d.Name) || removed && at < 0:
			continue
		case removed:
			objects, d.Name = slices.Delete(objects, at, at+1), d.Name+" (not sent)"
		case at >= 0:
			objects[at] = d.Now.object(d.Name)
		default:
			objects = append(objects, d.Now.object(d.Name))
		}
		names = append(names, d.Name)
	}
	return objects, names
}

// takeover returns "moved" or "killed" if another station's packet does that to an object of ours.
// By the protocol, nobody can take over one that is permanent.
func takeover(ours []config.Object, p aprs.Packet) string {
	at := findObject(ours, p.Name)
	if at < 0 || ours[at].Permanent || p.Position == nil {
		return ""
	}
	switch {
	case p.Killed && !ours[at].Killed:
		return "killed"
	case !p.Killed && (heard.Moves(ours[at].Position, p) || ours[at].Killed):
		return "moved"
	}
	return ""
}
