package heard

import (
	"cmp"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
)

// followOwn keeps the list's entries for our objects as the settings have them. before is the objects as
// it was last told of them.
func (l *List) followOwn(now time.Time, cfg *config.Config, before []config.Object) {
	for _, o := range before {
		k := key{ax25.Escape([]byte(o.Name)), true}
		gone := !slices.ContainsFunc(cfg.APRS.Objects, func(other config.Object) bool { return other.Name == o.Name })
		if e := l.byKey[k]; gone && e != nil && e.Value.(*Station).ours {
			l.remove(k)
		}
	}
	for _, o := range cfg.APRS.Objects {
		k, port := key{ax25.Escape([]byte(o.Name)), true}, cmp.Or(o.Port, cfg.APRS.Port)
		switch {
		case slices.ContainsFunc(before, func(was config.Object) bool { return looksSame(was, o) }):
		case o.Killed:
			l.remove(k)
		default:
			at := aprs.Position{LatLon: o.Position, Symbol: cmp.Or(o.Symbol, aprs.Symbol{Table: '/', Code: '/'})}
			s := l.update(k, air.Frame{At: now, Port: port}, nil)
			s.Owner, s.ours, s.permanent = cmp.Or(cfg.CallOn(port).String(), "us"), true, o.Permanent
			s.Report, s.Placed = &aprs.Packet{Source: s.Owner, Type: aprs.TypeObject, Name: o.Name, Position: &at, Comment: o.Comment}, now
			l.extendTrail(s)
		}
	}
}

func looksSame(a, b config.Object) bool {
	return a.Name == b.Name && a.Position == b.Position && a.Symbol == b.Symbol && a.Comment == b.Comment && a.Killed == b.Killed && a.Permanent == b.Permanent
}

// staysOurs reports that another station's packet about an object leaves it to us: it only sends it too, or cannot take it over.
func (s *Station) staysOurs(p aprs.Packet) bool {
	return s.ours && (s.permanent || !p.Killed && !Moves(s.Report.Position.LatLon, p))
}

// sentOwn counts a transmission of one of our objects.
func (l *List) sentOwn(sent air.Frame, p aprs.Packet) {
	k := key{ax25.Escape([]byte(p.Name)), true}
	if e := l.byKey[k]; p.Type == aprs.TypeObject && e != nil && e.Value.(*Station).ours {
		l.update(k, sent, nil).Placed = sent.At
	}
}

// clear forgets every entry.
func (l *List) clear() {
	l.byKey, l.fixes = nil, 0
	l.order.Init()
	l.version++
}

// Moves reports whether a packet puts something further from a place than rounding can.
func Moves(from aprs.LatLon, p aprs.Packet) bool {
	const roundingKm = 0.04
	if p.Position == nil {
		return false
	}
	km, _ := from.To(p.Position.LatLon)
	return km > roundingKm
}
