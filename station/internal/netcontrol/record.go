package netcontrol

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/lock"
	"markspace/station/internal/statefile"
)

const formatVersion = 1

// record is all of the event that is stored.
type record struct {
	Version      int            `json:"version"`
	Title        string         `json:"title,omitempty"`
	Began        time.Time      `json:"began,omitzero"`
	Names        []Name         `json:"names,omitempty"`
	Watched      []Watch        `json:"watched,omitempty"`
	OverdueAfter config.Seconds `json:"overdue_s,omitempty"`
	Alarms       []Alarm        `json:"alarms,omitempty"`
	Sender       string         `json:"sender,omitempty"` // the callsign of the objects and bulletins
	Objects      []draft        `json:"objects,omitempty"`
	Bulletins    []Bulletin     `json:"bulletins,omitempty"`
	Log          []Entry        `json:"log,omitempty"`
}

func (r record) clone() record {
	r.Names, r.Watched, r.Alarms = slices.Clone(r.Names), slices.Clone(r.Watched), slices.Clone(r.Alarms)
	r.Objects, r.Bulletins, r.Log = slices.Clone(r.Objects), slices.Clone(r.Bulletins), slices.Clone(r.Log)
	return r
}

// tidy trusts nothing, since the file may have been edited.
func (r *record) tidy() {
	texts := []*string{&r.Title}
	r.Names = slices.DeleteFunc(r.Names, func(n Name) bool { return !stationName.MatchString(n.Call) || checkName(n.Name) != nil })
	r.Watched = slices.DeleteFunc(r.Watched, func(w Watch) bool { return !stationName.MatchString(w.Call) })
	r.Bulletins = slices.DeleteFunc(r.Bulletins, func(b Bulletin) bool { return b.check() != nil })
	r.Alarms = slices.DeleteFunc(r.Alarms, func(a Alarm) bool {
		return a.Kind != Emergency && (a.Kind != Overdue || !(&View{Watched: r.Watched}).Watches(a.Call))
	})
	r.Names, r.Watched, r.Bulletins = lastOf(r.Names, maxNames), lastOf(r.Watched, maxWatched), lastOf(r.Bulletins, maxBulletins)
	r.Alarms, r.Log = lastOf(r.Alarms, maxWatched+maxEmergencies), lastOf(r.Log, maxEntries)
	for i := range r.Alarms {
		texts = append(texts, &r.Alarms[i].Call, &r.Alarms[i].Text)
	}
	for i := range r.Log {
		texts = append(texts, &r.Log[i].From, &r.Log[i].To, &r.Log[i].Text)
	}
	for _, text := range texts {
		*text = ax25.Escape(ax25.Unescape(*text))
	}
}

func lastOf[T any](list []T, most int) []T { return list[max(0, len(list)-most):] }

// Path returns the file of a configuration's event. Each has its own, so that no station sends
// another's objects.
func Path(stateDir, configPath string) string {
	if whole, err := filepath.Abs(configPath); err == nil && configPath != "" {
		configPath = whole
	}
	return filepath.Join(stateDir, "events", fmt.Sprintf("%.6x.json", sha256.Sum256([]byte(configPath))))
}

// file is where the record is kept. Of the stations that run on one configuration, only one has it.
type file struct {
	path   string // empty if nothing is stored
	held   *lock.File
	barred error // why it must not be written
}

func (f *file) claim() error {
	if f.held != nil {
		return nil
	}
	err := os.MkdirAll(filepath.Dir(f.path), 0o700)
	if err == nil {
		f.held, err = lock.Try(f.path + ".lock")
	}
	if errors.Is(err, lock.ErrHeld) {
		f.barred = errors.New("another station that runs on this configuration has the event's file")
		return f.barred
	}
	return err
}

func (f *file) load(now time.Time) (record, error) {
	if _, err := os.Stat(f.path); errors.Is(err, fs.ErrNotExist) {
		return record{}, nil
	}
	_ = f.claim() // a folder that cannot be written can still be read
	if f.barred != nil {
		return record{}, nil // which is said when there is something to store
	}
	r, mayReplace, err := statefile.Load[record](now, f.path, formatVersion)
	if !mayReplace {
		f.barred = err
	}
	if r == nil {
		return record{}, err
	}
	r.tidy()
	return *r, nil
}

func (f *file) save(r record) error {
	if f.path == "" || f.barred != nil {
		return f.barred
	}
	if err := f.claim(); err != nil {
		return err
	}
	r.Version = formatVersion
	return statefile.Replace(f.path, r)
}

func (f *file) close() {
	if f.held != nil {
		f.held.Release()
	}
	*f = file{}
}
