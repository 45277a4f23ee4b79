package session

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

// How many sessions that have ended stay for reading. Older ones are in the transcripts.
const (
	maxEndedSeen   = 4
	maxEndedUnseen = 32 // callers who came while no screen was attached
)

// Desk is all the operator's sessions. It is safe for concurrent use.
type Desk struct {
	Group    *task.Group
	Folder   string // of the transcripts; empty for none
	Greeting func() string
	Inbox    func() Inbox
	Notify   func(port int, severity air.Severity, text string)

	mu       sync.Mutex
	sessions []*Session
	lastID   control.SessionID
}

// add gives a session its transcript, its first line and its place in the list.
func (d *Desk) add(s *Session, news string) {
	s.files.desk = d
	if d.Folder != "" {
		if err := s.startTranscript(d.Folder, time.Now()); err != nil {
			d.Notify(s.port, air.Warning, "There will be no transcript: "+err.Error())
		}
	}
	s.news(news)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.lastID++
	s.id = d.lastID
	d.sessions = append(d.worthKeeping(s.name), s)
}

// worthKeeping makes room for a new session with a name.
func (d *Desk) worthKeeping(name string) (kept []*Session) {
	seen, unseen := 0, 0
	for _, s := range slices.Backward(d.sessions) {
		keep := true
		switch {
		case s.open():
		case s.seen.Load():
			seen++
			keep = seen < maxEndedSeen && s.name != name
		default:
			unseen++
			keep = unseen < maxEndedUnseen
		}
		if keep {
			kept = append(kept, s)
		}
	}
	slices.Reverse(kept)
	return kept
}

func (d *Desk) all() []*Session {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.sessions)
}

// List describes the sessions, the oldest first.
func (d *Desk) List() (list []control.Session) {
	for _, s := range d.all() {
		list = append(list, s.describe())
	}
	return list
}

// Get returns a session by its ID, if it is open.
func (d *Desk) Get(id control.SessionID) (*Session, error) {
	for _, s := range d.all() {
		if s.id == id && s.open() {
			return s, nil
		}
	}
	return nil, errEnded
}

// Find returns the open session with a callsign; or with none given the one in front, or else the only one.
func (d *Desk) Find(call string, front control.SessionID) (*Session, error) {
	if s, err := d.Get(front); err == nil && call == "" {
		return s, nil
	}
	open := slices.DeleteFunc(d.all(), func(s *Session) bool {
		return !s.open() || call != "" && !strings.EqualFold(s.name, call)
	})
	switch {
	case len(open) == 0:
		return nil, errors.New("there is no connection: make one with connect CALL")
	case call == "" && front != 0: // what was meant for it must not go to another
		return nil, errEnded
	case call == "" && len(open) > 1:
		return nil, errors.New("there are several connections: go to one with ctrl+n first")
	}
	return open[0], nil
}

// Halt discards all the text that waits to be sent, and ends the links that carry a file.
func (d *Desk) Halt() {
	for _, s := range d.all() {
		s.discardUnsent()
		s.haltTransfer()
	}
}

// Reader is how far one client has read each session. Its zero value has read nothing.
type Reader struct{ marks map[control.SessionID]mark }

type mark struct {
	lines int
	open  string
}

// Read lists the sessions, with the text that they have gained since the reader's last Read.
func (d *Desk) Read(r *Reader) (list []control.Session, gained []control.SessionText) {
	marks := map[control.SessionID]mark{}
	for _, s := range d.all() {
		described, before := s.describe(), r.marks[s.id]
		list = append(list, described)
		s.mu.Lock()
		now := mark{s.text.total, s.text.unfinished()}
		if now != before {
			gained = append(gained, control.SessionText{Session: s.id, Lines: s.text.since(before.lines), Open: now.open})
		}
		s.mu.Unlock()
		marks[s.id] = now
		if described.Ended != "" {
			s.seen.Store(true)
		}
	}
	r.marks = marks
	return list, gained
}
