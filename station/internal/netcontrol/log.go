package netcontrol

import (
	"fmt"
	"slices"
	"time"

	"markspace/ax25"
)

const (
	maxEntries  = 5000
	maxNoteLen  = 1000 // bytes
	maxTitleLen = 100
)

// Entry is one line of the communications log. Its text is safe to print.
type Entry struct {
	At    time.Time `json:"at"`
	From  string    `json:"from,omitempty"` // empty for this station
	To    string    `json:"to,omitempty"`
	Text  string    `json:"text"`
	Typed bool      `json:"typed,omitempty"` // a note, which nothing heard can push out
}

// log makes room by dropping the oldest entry that is no note, and reports whether there was any.
func (r *record) log(e Entry) bool {
	if len(r.Log) >= maxEntries {
		oldest := slices.IndexFunc(r.Log, func(e Entry) bool { return !e.Typed })
		if oldest < 0 {
			return false
		}
		r.Log = slices.Delete(r.Log, oldest, oldest+1)
	}
	r.Log = append(r.Log, e)
	return true
}

// Note adds an entry to the log, whose text is as it was typed.
func (p *Part) Note(e Entry) error {
	if len(e.From)+len(e.To)+len(e.Text) > maxNoteLen {
		return fmt.Errorf("a note has at most %d bytes: split it in two", maxNoteLen)
	}
	e.From, e.To, e.Text = ax25.Escape([]byte(e.From)), ax25.Escape([]byte(e.To)), ax25.Escape([]byte(e.Text))
	return p.edit(func(r *record) error {
		if !r.log(e) {
			return fmt.Errorf("the log has %d notes, which is the most: event new begins another", maxEntries)
		}
		return nil
	})
}

// Log returns the entries, the oldest first.
func (p *Part) Log() []Entry {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.record.Log)
}

// CheckTitle says why an event cannot be called so.
func CheckTitle(title string) error {
	if len(title) > maxTitleLen {
		return fmt.Errorf("an event's name has at most %d bytes: shorten it", maxTitleLen)
	}
	return nil
}

// Begin forgets all of the last event but what is still being sent.
func (p *Part) Begin(title string) {
	p.change(func(r *record) {
		*r = record{
			Title: ax25.Escape([]byte(title)), Began: time.Now(), OverdueAfter: r.OverdueAfter,
			Sender: r.Sender, Objects: r.Objects, Bulletins: r.Bulletins,
		}
		p.board = nil
	})
}

// Rename gives the event another title.
func (p *Part) Rename(title string) {
	p.change(func(r *record) { r.Title = ax25.Escape([]byte(title)) })
}
