package station

import (
	"context"
	"net"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/links"
	"markspace/station/internal/part"
)

// goodbyeTime is how long Close waits for the channel, to send DISC on the links that are up.
const goodbyeTime = 3 * time.Second

// Call is whom to call, and how.
type Call struct {
	Port int // from 1
	To   ax25.Addr
	Via  []ax25.Addr
}

// Dial calls a station from our own callsign on the first port, and waits for its answer. The
// connection is a *Conn. Once it is up, ctx has no more effect on it.
func (s *Station) Dial(ctx context.Context, to ax25.Addr, via ...ax25.Addr) (net.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	conn, err := s.Open(Call{Port: 1, To: to, Via: via})
	if err != nil {
		return nil, err
	}
	if err := conn.Ready(ctx); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

// Open starts a call from our own callsign, and returns at once. Closing the Conn cancels the call.
func (s *Station) Open(call Call) (*Conn, error) {
	if err := (airAccess{s}).Refusal(call.Port); err != nil {
		return nil, err
	}
	conn, err := s.links.manager.Open(call.Port, link.Route{Local: s.config.Load().CallOn(call.Port), Remote: call.To, Via: call.Via})
	return (*Conn)(conn), err
}

// Listen answers calls to a callsign, on every port. Its connections are *Conn.
func (s *Station) Listen(as ax25.Addr) (net.Listener, error) {
	listener, err := s.links.manager.Listen(as)
	if err != nil {
		return nil, err
	}
	return connListener{listener}, nil
}

// Calls gives the calls to the station's own callsign, already answered, while the console's
// accept_calls is set and neither Listen nor an AGWPE client has that callsign. It is never closed.
// When eight are waiting in it, more are refused. A station that has a client (see Attach) takes them itself.
func (s *Station) Calls() <-chan *Conn { return s.links.calls }

// waitingCalls is the links.Backlog behind Calls.
type waitingCalls chan *Conn

func (w waitingCalls) HasRoom() bool     { return len(w) < cap(w) }
func (w waitingCalls) Put(c *links.Conn) { w <- (*Conn)(c) }

type connListener struct{ *links.Listener }

func (l connListener) Accept() (net.Conn, error) {
	conn, err := l.AcceptConn()
	if err != nil {
		return nil, err
	}
	return (*Conn)(conn), nil
}

// linksPart runs connected mode.
type linksPart struct {
	part.Base
	manager *links.Manager
	calls   waitingCalls
}

func newLinksPart(s *Station) *linksPart {
	const mostWaiting = 8
	calls := make(waitingCalls, mostWaiting)
	return &linksPart{calls: calls, manager: links.New(links.Options{
		Calls:  calls,
		Air:    airAccess{s},
		Params: func(peer ax25.Addr) link.Params { return s.config.Load().Link.Params(peer) },
		Policy: func(port int) links.Policy {
			cfg := s.config.Load()
			shared := s.kiss.server.Load().Clients() > 0 || s.agw.server.Load().HasRawClient()
			return links.Policy{Call: cfg.CallOn(port), Accept: cfg.Console.AcceptCalls, Shared: shared}
		},
	})}
}

func (l *linksPart) Run(ctx context.Context) { l.manager.Run(ctx) }
func (l *linksPart) Hear(h part.Heard)       { l.manager.Hear(h.Frame) }
func (l *linksPart) Halt()                   { l.manager.Halt() }

// sayGoodbye sends DISC on the links that are up, unless ctx has ended already.
func (l *linksPart) sayGoodbye(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, goodbyeTime)
	defer cancel()
	l.manager.Shutdown(ctx)
}
