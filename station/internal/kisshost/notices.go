package kisshost

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/station/internal/air"
)

// topic is a kind of notice that a client can cause at any rate it likes.
type topic uint8

const (
	topicArrival topic = iota
	topicEviction
	topicRefusal
	topicRubbish
	topicSetting
	topics
)

const (
	noticeWindow = time.Minute
	noticeBurst  = 5 // different notices on one topic in one window
)

// notices keeps clients from flooding the operator, without one topic hiding another.
type notices struct {
	notify air.Notify

	mu      sync.Mutex
	budgets [topics]budget
}

type budget struct {
	since    time.Time
	said     []string
	withheld int
}

func (n *notices) tell(severity air.Severity, format string, args ...any) {
	n.notify(severity, "KISS: "+fmt.Sprintf(format, args...))
}

// limited is tell, unless the same was said, or enough on the topic, within the window. The next
// notice to get through says how many were withheld.
func (n *notices) limited(t topic, severity air.Severity, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	withheld, ok := n.admit(t, text)
	switch {
	case ok && withheld > 0:
		n.tell(severity, "%s (and %d like it before)", text, withheld)
	case ok:
		n.tell(severity, "%s", text)
	}
}

func (n *notices) admit(t topic, text string) (withheld int, ok bool) {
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
