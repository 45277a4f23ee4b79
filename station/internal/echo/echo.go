// Package echo answers "am I getting out?" by matching our own packets as digipeaters send them
// back. Its machine takes its times from the frames. Of this module it imports only ax25, air and part.
package echo

import (
	"bytes"
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

const (
	// window is how long after a packet its echoes are expected.
	window = 30 * time.Second
	// Worrying is how many packets in a row may go unrepeated before the operator is told.
	Worrying = 3

	maxSent   = 500 // frames remembered
	maxEchoes = 16  // of each
)

// Causes lists the likely reasons for no echo, the commonest first.
func Causes() []string {
	return []string{
		"No digipeater in range: raise the antenna or add power.",
		"Transmit audio too loud or too soft: set it on the Tune pane.",
		"TXDELAY too short for the radio: try 500 ms.",
		"The radio does not key, or has the wrong frequency or an offset.",
		"Digipeaters here use another path: see what others send.",
	}
}

// Echo is one digipeater's repeat of our packet.
type Echo struct {
	By    ax25.Addr     // an alias such as WIDE1, if the digipeater did not give its name
	After time.Duration // from the end of our transmission to the end of the copy that we heard
}

// Sent is one UI frame of ours that has been on the air.
type Sent struct {
	At     time.Time // when the transmission ended
	Frame  ax25.Frame
	Echoes []Echo // in the order heard
}

// Unheard reports whether the frame asked to be repeated, and 30 s have passed with no echo.
func (s Sent) Unheard(now time.Time) bool {
	return len(s.Frame.Path) > 0 && len(s.Echoes) == 0 && now.Sub(s.At) > window
}

// Tracker remembers our last frames and their echoes. It is ready to use as it is, and is for one
// goroutine at a time.
type Tracker struct{ sent []Sent }

// Hear takes every frame, heard or sent. If it is an echo with news, Hear returns what it echoes.
func (t *Tracker) Hear(heard air.Frame, f ax25.Frame) (_ Sent, echoed bool) {
	switch {
	case f.Kind != ax25.UI:
	case heard.Origin == air.Sent && f.Path.Used() == 0:
		if len(t.sent) == maxSent {
			t.sent = slices.Delete(t.sent, 0, 1)
		}
		t.sent = append(t.sent, Sent{At: heard.At, Frame: f})
	case heard.Certain() && f.Path.Used() > 0:
		// A late echo still proves that we are heard, so the match allows for twice the window.
		for i := len(t.sent) - 1; i >= 0 && heard.At.Sub(t.sent[i].At) <= 2*window; i-- {
			if s := &t.sent[i]; same(s.Frame, f) {
				echoed = s.credit(aprs.Repeaters(f.Path), max(heard.At.Sub(s.At), 0))
				return *s, echoed
			}
		}
	}
	return Sent{}, false
}

func same(a, b ax25.Frame) bool {
	const trimmed = " \r\n" // by some digipeaters
	return a.Source == b.Source && a.Dest.Call == b.Dest.Call &&
		bytes.Equal(bytes.TrimRight(a.Info, trimmed), bytes.TrimRight(b.Info, trimmed))
}

// credit adds an echo for each of the repeaters that has none yet.
func (s *Sent) credit(repeaters []ax25.Addr, after time.Duration) (news bool) {
	for _, by := range repeaters {
		if len(s.Echoes) < maxEchoes && !slices.ContainsFunc(s.Echoes, func(e Echo) bool { return e.By == by }) {
			s.Echoes, news = append(slices.Clip(s.Echoes), Echo{by, after}), true // copies handed out stay as they are
		}
	}
	return news
}

// Recent returns the last frames sent, the newest first.
func (t *Tracker) Recent(limit int) []Sent {
	recent := slices.Clone(t.sent[max(len(t.sent)-limit, 0):])
	slices.Reverse(recent)
	return recent
}

// Of returns the echoes so far of the frame that was sent at a time.
func (t *Tracker) Of(at time.Time, f ax25.Frame) []Echo {
	for _, s := range slices.Backward(t.sent) {
		if s.At.Equal(at) && same(s.Frame, f) {
			return s.Echoes
		}
	}
	return nil
}

// Unheard counts the frames that went unrepeated since the last one that was repeated.
func (t *Tracker) Unheard(now time.Time) (count int) {
	for i := len(t.sent) - 1; i >= 0 && len(t.sent[i].Echoes) == 0; i-- {
		if t.sent[i].Unheard(now) {
			count++
		}
	}
	return count
}
