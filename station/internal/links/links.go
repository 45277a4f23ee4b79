// Package links runs many AX.25 connections over the station's ports, and makes each a
// net.Conn. It may import air, task, ax25, ax25/link and the standard library.
package links

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

// maxLinks is the most connections at once, on all ports together.
const maxLinks = 256

const (
	// oldPeerMemory is finite because a bad path looks just like a peer that ignores SABME.
	oldPeerMemory = 12 * time.Hour
	// offerMemory is how long after an XID its sender may take to call, with all its retries.
	offerMemory = 10 * time.Minute

	// A station whose links get nowhere this often in a row has its calls refused for stallMemory.
	// Each new link would send it the same greeting again, with a fresh count of retries.
	maxStalls   = 2
	stallMemory = 5 * time.Minute
)

// ends names a link that is yet to be made.
type ends struct {
	port          int
	local, remote ax25.Addr
}

// ErrShutDown is why links end, and no more can be made, when the station stops.
var ErrShutDown = errors.New("this station has shut down")

// Policy is what the station wants done with frames for callsigns that have no Listener.
type Policy struct {
	Call   ax25.Addr // the port's own
	Accept bool      // calls to it are answered, and go to Calls
	// Shared means that a client with raw frames may run links of its own under our callsigns. A DM
	// from us would break them, so frames that belong to no link of ours get no reply, except those
	// with which a call to a Listener begins.
	Shared bool
}

// Options is what a Manager needs of the station. The functions are called with no lock held, and
// afresh for each call, so settings may change.
type Options struct {
	Air    air.Access
	Params func(peer ax25.Addr) link.Params
	Policy func(port int) Policy
	Calls  Backlog // takes the connections that Policy.Accept lets in
}

// Manager is all the links of a station. It is safe for concurrent use, and works while Run does.
type Manager struct {
	Options
	wake task.Bell

	mu        sync.Mutex // guards the Conns too
	conns     []*Conn    // the one that sent least recently comes first
	listeners map[ax25.Addr]*Listener
	ports     map[int]*port
	oldPeers  memory[ax25.Addr, bool]  // found to speak only version 2.0
	offers    memory[ends, ax25.Frame] // XID commands that came before any call
	stalls    memory[ax25.Addr, int]
	stopped   bool
	drained   signal // when a port has finished with a burst
}

// New returns a Manager with no links.
func New(o Options) *Manager {
	return &Manager{
		Options: o, wake: task.NewBell(),
		listeners: map[ax25.Addr]*Listener{}, ports: map[int]*port{},
		oldPeers: newMemory[ax25.Addr, bool](oldPeerMemory), offers: newMemory[ends, ax25.Frame](offerMemory),
		stalls: newMemory[ax25.Addr, int](stallMemory),
	}
}

// Open starts a call, and returns at once. If an earlier link between the same two stations is
// still closing, the call waits for it.
func (m *Manager) Open(port int, route link.Route) (*Conn, error) {
	if err := m.checkCall(port, route); err != nil {
		return nil, err
	}
	route.Via = slices.Clone(route.Via)
	params := m.Params(route.Remote)
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.stopped:
		return nil, ErrShutDown
	case len(m.conns) >= maxLinks:
		return nil, fmt.Errorf("all %d connections are in use: close one first", maxLinks)
	case slices.ContainsFunc(m.conns, func(c *Conn) bool { return c.joins(port, route.Local, route.Remote) && !c.leaving }):
		return nil, fmt.Errorf("%v is already connected to %v on port %d: disconnect first, or use another SSID", route.Local, route.Remote, port)
	}
	params.V20 = params.V20 || m.oldPeers.get(route.Remote, time.Now())
	return m.add(port, link.Dial(route, params)), nil
}

func (m *Manager) checkCall(port int, route link.Route) error {
	ports := m.Air.Ports()
	at := slices.IndexFunc(ports, func(p air.PortInfo) bool { return p.Number == port })
	switch {
	case route.Local.IsZero():
		return errors.New("a connection needs your callsign: set one with mycall or --call")
	case at < 0:
		return fmt.Errorf("there is no port %d: the station has %d", port, len(ports))
	case !ports[at].CanTransmit:
		return fmt.Errorf("port %d cannot transmit: it needs a callsign, an output or a TNC, and transmit switched on", port)
	case route.Local == route.Remote:
		return fmt.Errorf("%v cannot call itself: use another SSID", route.Local)
	case len(route.Via) > ax25.MaxHops:
		return fmt.Errorf("the path has %d digipeaters and AX.25 allows %d", len(route.Via), ax25.MaxHops)
	}
	for _, addr := range append([]ax25.Addr{route.Local, route.Remote}, route.Via...) {
		if !addr.Regular() {
			return notACallsign(addr)
		}
	}
	return nil
}

func notACallsign(addr ax25.Addr) error {
	return fmt.Errorf("%q is not a callsign: write one such as N0CALL or N0CALL-7", addr)
}

func (m *Manager) add(port int, l *link.Link) *Conn {
	route := l.Route()
	c := &Conn{manager: m, port: port, route: route, link: l, done: make(chan struct{})}
	c.queued = m.find(port, route.Local, route.Remote) != nil
	m.conns = append(m.conns, c)
	c.touch()
	return c
}

// find returns the link that has these addresses on the air, or nil.
func (m *Manager) find(port int, local, remote ax25.Addr) *Conn {
	for _, c := range m.conns {
		if c.joins(port, local, remote) && !c.queued {
			return c
		}
	}
	return nil
}

// Count returns how many links a port has.
func (m *Manager) Count(port int) (n int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, c := range m.conns {
		if c.port == port {
			n++
		}
	}
	return n
}

// Conns returns every link.
func (m *Manager) Conns() []*Conn {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.conns)
}

// Hear takes any frame of the station's, and acts on those that are certain and for us. It does
// not block.
func (m *Manager) Hear(heard air.Frame) {
	if !heard.Certain() {
		return
	}
	f, err := ax25.Parse(heard.Raw)
	if err != nil || f.Source == f.Dest || f.Kind == ax25.UI && !f.PollFinal { // APRS, mostly: no link has a use for it
		return
	}
	policy, params := m.Policy(heard.Port), m.Params(f.Source)
	m.mu.Lock()
	defer m.mu.Unlock()
	c := m.find(heard.Port, f.Dest, f.Source)
	m.port(heard.Port).lastHeardFor = c
	if c != nil {
		c.link.Receive(time.Now(), heard.Raw)
		c.touch()
		if !errors.Is(c.status.Err, link.ErrReset) { // after a reset, the frame is a new call
			return
		}
	}
	if !m.stopped {
		m.hearUnconnected(heard.Port, f, policy, params)
	}
}

// hasRoom reports that one more call can be answered. With no backlog, nothing takes calls.
func (m *Manager) hasRoom(backlog Backlog) bool {
	return backlog != nil && backlog.HasRoom() && len(m.conns) < maxLinks
}

// hearUnconnected answers a frame that belongs to no link, if it is for a callsign of ours.
func (m *Manager) hearUnconnected(port int, f ax25.Frame, policy Policy, params link.Params) {
	own := !policy.Call.IsZero() && f.Dest == policy.Call
	var backlog Backlog
	listener := m.listeners[f.Dest]
	switch {
	case listener != nil:
		backlog = listener.backlog
	case own && policy.Accept:
		backlog = m.Calls
	case !own:
		return
	}
	between := ends{port, f.Dest, f.Source}
	if m.hasRoom(backlog) && m.canTransmit(port) && m.stalls.get(f.Source, time.Now()) < maxStalls {
		if l := link.Accept(f, params); l != nil {
			if f.Kind == ax25.SABME {
				m.oldPeers.forget(f.Source)
			}
			l.Negotiated(m.offers.get(between, time.Now()))
			m.offers.forget(between)
			backlog.Put(m.add(port, l))
			return
		}
	}
	answer, ok := link.Reply(f, params)
	beginsCall := f.Kind == ax25.SABM || f.Kind == ax25.SABME || f.Kind == ax25.XID || f.Kind == ax25.TEST
	if !ok || policy.Shared && (listener == nil || !beginsCall) {
		return
	}
	if f.Kind == ax25.XID {
		m.offers.put(between, f, time.Now())
	}
	m.send(port, link.Burst{Frames: []ax25.Frame{answer}}, nil, func(error) {})
}

func (m *Manager) canTransmit(port int) bool {
	return slices.ContainsFunc(m.Air.Ports(), func(p air.PortInfo) bool { return p.Number == port && p.CanTransmit })
}

func (m *Manager) isDown(port int) bool {
	return slices.ContainsFunc(m.Air.Ports(), func(p air.PortInfo) bool { return p.Number == port && p.Down != nil })
}
