package agwhost

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/links"
)

// client is one program. Its requests are carried out one at a time, in order.
type client struct {
	server                 *Server
	conn                   *clients.Conn
	in                     *inbox
	out                    *outbox
	wantsRaw, wantsMonitor atomic.Bool
	registered             map[ax25.Addr]*links.Listener

	mu       sync.Mutex
	sessions map[sessionKey]*session
}

func newClient(s *Server, conn *clients.Conn) *client {
	return &client{
		server: s, conn: conn, in: newInbox(), out: newOutbox(conn),
		registered: map[ax25.Addr]*links.Listener{}, sessions: map[sessionKey]*session{},
	}
}

// serve returns when the client has gone. The end of conn's context then closes its links.
func (c *client) serve() {
	ctx := c.conn.Context()
	c.server.group.Go(func() { c.conn.Forward(c.out.sendMonitored) })
	c.server.group.Go(func() { c.in.fill(c.conn.Socket, c.out) })
	for {
		f, err := c.in.next(ctx)
		if errors.Is(err, agw.ErrTooLong) {
			c.conn.Evict(err)
		}
		if err != nil {
			break
		}
		if err := c.handle(f); err != nil && ctx.Err() == nil {
			c.server.notices.Limited(clients.Refusal, air.Warning, "%s: request %q: %v", c.conn.Name, rune(f.Kind), err)
		}
	}
	for _, listener := range c.registered {
		listener.Close()
	}
}

func (c *client) handle(f agw.Frame) error {
	switch f.Kind {
	case agw.Register:
		return c.register(f)
	case agw.Unregister:
		c.unregister(f)
	case agw.Connect, agw.ConnectVia, agw.ConnectPID:
		return c.connect(f)
	case agw.Data:
		return c.sendData(f)
	case agw.Disconnect:
		c.disconnect(f)
	case agw.Unproto, agw.UnprotoVia:
		return c.sendUnproto(f)
	case agw.Raw:
		return c.sendRaw(f)
	case agw.ToggleRaw:
		c.wantsRaw.Store(!c.wantsRaw.Load())
	case agw.ToggleMonitor:
		c.wantsMonitor.Store(!c.wantsMonitor.Load())
	case agw.Login: // no password is checked, and none is answered
	default:
		return c.answer(f)
	}
	return nil
}

func (c *client) sendUnproto(f agw.Frame) error {
	key, err := keyOf(f)
	if err != nil {
		return err
	}
	ui := ax25.Frame{Source: key.local, Dest: key.remote, PID: cmp.Or(f.PID, ax25.PIDNone), Info: f.Data}
	if f.Kind == agw.UnprotoVia {
		if ui.Path, ui.Info, err = splitPath(f.Data); err != nil {
			return err
		}
	}
	raw, err := ui.Encode()
	if err != nil {
		return err
	}
	return c.transmit(f.Port, raw)
}

func (c *client) sendRaw(f agw.Frame) error {
	const kissTypeLen = 1 // which is ignored: the header names the port
	if len(f.Data) <= kissTypeLen {
		return errors.New("the frame is empty")
	}
	return c.transmit(f.Port, f.Data[kissTypeLen:])
}

// transmit waits for room in the port's queue, which holds up this client alone.
func (c *client) transmit(port uint8, raw []byte) error {
	if len(raw) > ax25.MaxFrameLen {
		return fmt.Errorf("the frame has %d bytes and the limit is %d", len(raw), ax25.MaxFrameLen)
	}
	if _, known := c.server.portInfo(port); !known {
		return fmt.Errorf("the station has no AGWPE port %d: they count from 0, unless a port has a client_port", port)
	}
	return c.server.share.Send(c.conn.Context(), air.Outgoing{Port: c.server.StationPort(port), Raw: raw})
}
