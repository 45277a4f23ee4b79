package station

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
)

type (
	// Frame is one frame heard or sent. It has At, Port, Raw, Origin, Mode, Framing, Corrected,
	// Repaired, Collided, Signal, Airtime and Late. Raw is shared, and must not be changed. Act on it only if
	// Certain says so: it was heard live, and no bit was guessed.
	Frame = air.Frame
	// Origin is where a frame came from.
	Origin = air.Origin
	// Notice is a sentence for the operator, safe to print. It has At, Severity, Text, Code and Port.
	Notice = air.Notice
	// NoticeCode says what a notice is about.
	NoticeCode = air.NoticeCode
	// Severity is how much a notice matters.
	Severity = air.Severity
)

// The origins of a frame.
const (
	FromRadio = air.FromRadio // decoded from a sound card or a pipe
	FromTNC   = air.FromTNC   // passed on by a hardware TNC
	FromFile  = air.FromFile  // decoded from a recording, and never acted on
	Sent      = air.Sent      // our own, once it has been on the air
)

// The severities. An Alarm means that a transmitter may be keyed, that a port is down, or that a
// station calls for help.
const (
	Info    = air.Info
	Warning = air.Warning
	Alarm   = air.Alarm
)

// The codes of notices. A later release may add more.
const (
	NoticePort       NoticeCode = "port" // its devices, its PTT, and frames that it dropped
	NoticeSettings   NoticeCode = "settings"
	NoticeKISS       NoticeCode = "kiss"
	NoticeAGWPE      NoticeCode = "agwpe"
	NoticeJournal    NoticeCode = "journal"
	NoticeGPS        NoticeCode = "gps"
	NoticeHeard      NoticeCode = "heard"
	NoticeEvent      NoticeCode = "event" // an emergency, an overdue station, the board, or our objects
	NoticeMessage    NoticeCode = "message"
	NoticeMail       NoticeCode = "mail"
	NoticeBeacon     NoticeCode = "beacon" // also identification, and packets that nobody repeats
	NoticeDigipeater NoticeCode = "digipeater"
	NoticeIGate      NoticeCode = "igate"
	NoticeControl    NoticeCode = "control" // the control socket and its clients
	NoticeSession    NoticeCode = "session" // a caller, or a transcript
)

const (
	subscriptionDepth = 8192 // events
	replayedEvents    = 256
	// repeatAfter is how long a notice is not said again in the same words.
	repeatAfter = 3 * time.Second
)

// Event is one thing that happened. Exactly one field is set.
type Event struct {
	Frame  *Frame
	Notice *Notice
}

// Subscription is a bounded queue of events. When it is full, new events are counted and dropped,
// so a slow subscriber harms only itself.
type Subscription struct {
	events  chan Event
	dropped atomic.Int64
	bus     *bus
}

// Subscribe returns the events from now on, after the last few so far, which cover the start.
func (s *Station) Subscribe() *Subscription { return s.events.subscribe() }

// Events is closed after the last event, when the subscription or the station closes.
func (s *Subscription) Events() <-chan Event { return s.events }

// Dropped counts the events lost to a full queue.
func (s *Subscription) Dropped() int { return int(s.dropped.Load()) }

// Close ends the subscription.
func (s *Subscription) Close() {
	s.bus.mu.Lock()
	defer s.bus.mu.Unlock()
	if i := slices.Index(s.bus.subscribers, s); i >= 0 {
		s.bus.subscribers = slices.Delete(s.bus.subscribers, i, i+1)
		close(s.events)
	}
}

// notifier returns the way to tell the operator of one matter, on a port or, with 0, on none.
func (s *Station) notifier(code NoticeCode, port int) air.Notify {
	return func(severity Severity, text string) {
		s.events.publish(Event{Notice: &Notice{At: time.Now(), Severity: severity, Text: ax25.Escape([]byte(text)), Code: code, Port: port}})
	}
}

type bus struct {
	mu          sync.Mutex
	subscribers []*Subscription
	recent      []Event
	backlog     backlog // for clients
	lastNotice  Notice
	closed      bool
}

func (b *bus) subscribe() *Subscription {
	b.mu.Lock()
	defer b.mu.Unlock()
	sub := &Subscription{events: make(chan Event, subscriptionDepth), bus: b}
	for _, e := range b.recent {
		sub.events <- e
	}
	if b.closed {
		close(sub.events)
	} else {
		b.subscribers = append(b.subscribers, sub)
	}
	return sub
}

func (b *bus) publish(e Event) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if n := e.Notice; n != nil {
		if n.Text == b.lastNotice.Text && n.At.Sub(b.lastNotice.At) < repeatAfter {
			return
		}
		b.lastNotice = *n
	}
	if len(b.recent) == replayedEvents {
		b.recent = slices.Delete(b.recent, 0, 1)
	}
	b.recent = append(b.recent, e)
	b.backlog.add(e)
	for _, sub := range b.subscribers {
		select {
		case sub.events <- e:
		default:
			sub.dropped.Add(1)
		}
	}
}

func (b *bus) close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, sub := range b.subscribers {
		close(sub.events)
	}
	b.subscribers, b.closed = nil, true
}
