package session

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/emulator"
	"markspace/station/internal/task"
)

// How many sessions that have ended stay for reading. Older ones are in the transcripts.
const (
	maxEndedSeen   = 4
	maxEndedUnseen = 32 // callers who came while no screen was attached
)

// Desk is all the operator's sessions. It is safe for concurrent use.
type Desk struct {
	Group  *task.Group
	Folder string // of the transcripts; empty for none
	Inbox  func() Inbox
	Notify func(port int, severity air.Severity, text string)

	applied     atomic.Pointer[config.Config]
	transcripts transcripts

	mu       sync.Mutex
	sessions []*Session
	lastID   control.SessionID
}

// Apply takes up the station's settings.
func (d *Desk) Apply(cfg *config.Config) { d.applied.Store(cfg) }

func (d *Desk) settings() *config.Config {
	if cfg := d.applied.Load(); cfg != nil {
		return cfg
	}
	return new(config.Default())
}

// charsetFor goes by the address book, where a station is there in its own right: an entry with a
// script is for what lies beyond it.
func (d *Desk) charsetFor(name string) config.Charset {
	cfg := d.settings()
	for _, a := range cfg.Addresses {
		if a.Call.String() == name && a.Script == "" && a.Charset != "" {
			return a.Charset
		}
	}
	return cmp.Or(cfg.Console.Charset, config.AutoCharset)
}

// add gives a session its character set, its transcript, its first line and its place in the list.
func (d *Desk) add(s *Session, news string) {
	s.files.desk = d
	s.SetCharset(d.charsetFor(s.name))
	if d.Folder != "" {
		if err := d.startTranscript(s, time.Now()); err != nil {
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
	d.sessions = slices.DeleteFunc(d.sessions, func(s *Session) bool { return s.closed.Load() && !s.open() })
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

// Find returns the open session with a callsign; or with none given the one in front, or else the only
// one that is no net.
func (d *Desk) Find(call string, front control.SessionID) (*Session, error) {
	if s, err := d.Get(front); err == nil && call == "" {
		return s, nil
	}
	open := slices.DeleteFunc(d.all(), func(s *Session) bool {
		if call == "" { // what was meant for a link that has dropped must not be broadcast
			return !s.open() || s.net != nil
		}
		return !s.open() || !strings.EqualFold(s.name, call)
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

// Close ends a session if it is open, and takes it off the list.
func (d *Desk) Close(id control.SessionID) {
	for _, s := range d.all() {
		if s.id != id {
			continue
		}
		s.closed.Store(true)
		if s.open() {
			s.Disconnect()
		}
	}
}

// Halt discards all the text that waits to be sent, stops every script, and ends the links that carry a file.
func (d *Desk) Halt() {
	for _, s := range d.all() {
		s.stopScript(errHalted)
		s.discardUnsent()
		s.haltTransfer()
	}
}

// Reader is how far one client has read each session. Its zero value has read nothing.
type Reader struct {
	marks map[control.SessionID]emulator.Mark
}

// Read lists the sessions, with the text that they have gained since the reader's last Read.
func (d *Desk) Read(r *Reader) (list []control.Session, gained []control.SessionText) {
	marks := map[control.SessionID]emulator.Mark{}
	for _, s := range d.all() {
		described, text := s.describe(), control.SessionText{Session: s.id}
		list = append(list, described)
		s.mu.Lock()
		text.Lines, text.Redrawn, marks[s.id] = s.text.Since(r.marks[s.id])
		s.mu.Unlock()
		if len(text.Lines) > 0 {
			gained = append(gained, text)
		}
		if described.Ended != "" {
			s.seen.Store(true)
		}
	}
	r.marks = marks
	return list, gained
}
