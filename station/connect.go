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

type (
	// Conn is one AX.25 connection. It is a net.Conn whose addresses are ax25.Addr, and it has:
	//
	//	Status() ConnStatus
	//	Ready(context.Context) error  // waits until the call is answered, or says why it failed
	//	Flush(context.Context) error  // waits until all that was written is acknowledged
	//	Disconnect()                  // at once, where Close first delivers what was written
	//	Done() <-chan struct{}        // closed when the link has ended
	//	ReadPacket() (link.Packet, error)
	//	WritePacket(link.Packet) error
	//
	// Write waits while the air is slower than the writer. Read ends with io.EOF after an orderly
	// disconnection, and otherwise with a *link.Error. Close returns at once, and delivers only for
	// as long as the station runs, so Flush before closing the station.
	Conn = links.Conn

	// ConnStatus is a Conn's Port, its link.Route and its link.Status. Version gives "2.0" or "2.2".
	ConnStatus = links.Status
)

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
	return s.links.manager.Open(call.Port, link.Route{Local: s.config.Load().CallOn(call.Port), Remote: call.To, Via: call.Via})
}

// Listen answers calls to a callsign, on every port. Its connections are *Conn.
func (s *Station) Listen(as ax25.Addr) (net.Listener, error) {
	listener, err := s.links.manager.Listen(as)
	if err != nil {
		return nil, err
	}
	return listener, nil
}

// Calls gives the calls to the station's own callsign, already answered, while the console's
// accept_calls is set and neither Listen nor an AGWPE client has that callsign. It is never closed.
// When eight are waiting in it, more are refused. A station that has a client (see Attach) takes them itself.
func (s *Station) Calls() <-chan *Conn { return s.links.manager.Calls() }

// linksPart runs connected mode.
type linksPart struct {
	part.Base
	manager *links.Manager
}

func newLinksPart(s *Station) *linksPart {
	return &linksPart{manager: links.New(links.Options{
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
