package clients

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/station/internal/air"
)

// Topic is a kind of notice that a client can cause at any rate it likes.
type Topic uint8

// Each topic is limited apart from the others.
const (
	Arrival  Topic = iota // a client came or went
	Eviction              // it was turned away or dropped, or lost frames
	Refusal               // what it asked could not be done
	Rubbish               // what it sent means nothing
	Setting               // it changed a setting
	LostLink              // a link of its own failed
	topics
)

const (
	noticeWindow = time.Minute
	noticeBurst  = 5 // different notices on one topic in one window
)

// Notices keeps clients from flooding the operator, without one topic hiding another. It is safe
// for concurrent use.
type Notices struct {
	server string
	notify air.Notify

	mu      sync.Mutex
	budgets [topics]budget
}

type budget struct {
	since    time.Time
	said     []string
	withheld int
}

// NewNotices returns notices that each begin with the name of a server.
func NewNotices(server string, notify air.Notify) *Notices {
	return &Notices{server: server, notify: notify}
}

// Tell is for what no client can cause again and again.
func (n *Notices) Tell(severity air.Severity, format string, args ...any) {
	n.notify(severity, n.server+": "+fmt.Sprintf(format, args...))
}

// Limited is Tell, unless the same was said, or enough on the topic, within the window. The next
// notice to get through says how many were withheld.
func (n *Notices) Limited(t Topic, severity air.Severity, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	withheld, ok := n.admit(t, text)
	switch {
	case ok && withheld > 0:
		n.Tell(severity, "%s (and %d like it before)", text, withheld)
	case ok:
		n.Tell(severity, "%s", text)
	}
}

func (n *Notices) admit(t Topic, text string) (withheld int, ok bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	b := &n.budgets[t]
	if time.Since(b.since) >= noticeWindow {
		b.since, b.said = time.Now(), nil
	}
	if len(b.said) == noticeBurst || slices.Contains(b.said, text) {
		b.withheld++
		return 0, false
	}
	b.said = append(b.said, text)
	withheld, b.withheld = b.withheld, 0
	return withheld, true
}
