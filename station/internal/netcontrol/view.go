// Package netcontrol keeps what the operator of an event needs beside the heard list: tactical names,
// the watch list, alarms, the bulletin board, our own bulletins, unsaved objects and the log.
// Of this module it imports only config, ax25, air, heard, lock, part and statefile.
package netcontrol

import (
	"slices"
	"strings"
	"time"
	"unicode"
)

// View is the event at one moment. It is shared, and must not be changed. All its text is safe to print.
type View struct {
	Title   string
	Began   time.Time // zero if no event was ever begun
	Names   []Name
	Watched []Watch
	// OverdueAfter is the silence that a watched station is allowed, unless it has a limit of its own.
	OverdueAfter time.Duration
	Alarms       []Alarm   // the oldest first
	Board        []Posting // the latest first
}

// NameOf returns a station's tactical name, or "".
func (v *View) NameOf(call string) string {
	if at := slices.IndexFunc(v.Names, func(n Name) bool { return n.Call == call }); at >= 0 {
		return v.Names[at].Name
	}
	return ""
}

// Label gives "SWEEP (N0CALL-9)", or the callsign alone if it has no tactical name.
func (v *View) Label(call string) string {
	if name := v.NameOf(call); name != "" {
		return name + " (" + call + ")"
	}
	return call
}

// CallOf returns the station that has a tactical name, or "".
func (v *View) CallOf(name string) string {
	if at := slices.IndexFunc(v.Names, func(n Name) bool { return Fold(n.Name) == Fold(name) }); at >= 0 {
		return v.Names[at].Call
	}
	return ""
}

// Watches reports whether a station is on the watch list.
func (v *View) Watches(call string) bool {
	return slices.ContainsFunc(v.Watched, func(w Watch) bool { return w.Call == call })
}

// Overdue reports whether a watched station has been silent for too long.
func (v *View) Overdue(call string) bool {
	return slices.ContainsFunc(v.Alarms, func(a Alarm) bool { return a.Kind == Overdue && a.Call == call })
}

// Ringing returns the alarms that wait to be acknowledged, emergencies first.
func (v *View) Ringing() (alarms []Alarm) {
	for _, kind := range []AlarmKind{Emergency, Overdue} {
		for _, a := range v.Alarms {
			if a.Kind == kind && a.Acknowledged.IsZero() {
				alarms = append(alarms, a)
			}
		}
	}
	return alarms
}

// Fold returns a name as it is compared, so that "aid 3" finds AID3 and Aid-3.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(` -_"`, r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, name)
}
