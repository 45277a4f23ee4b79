package agwhost

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/links"
)

const maxRegistered = 100 // callsigns for one client

// sessionKey is how a client names a link.
type sessionKey struct {
	port          uint8
	local, remote ax25.Addr
}

// session is one link of a client's.
type session struct {
	*links.Conn
	key           sessionKey
	local, remote string // as the client spells them, which is how it matches them
	pid           byte
	incoming      bool
	ended         chan struct{} // when the client has had its last event
}

func keyOf(f agw.Frame) (key sessionKey, err error) {
	key.port = f.Port
	if key.local, err = ax25.ParseAddr(f.From); err == nil {
		key.remote, err = ax25.ParseAddr(f.To)
	}
	return key, err
}

// sessionOf returns the link that f names, or nil. Clients differ on the order of the callsigns.
func (c *client) sessionOf(f agw.Frame) *session {
	key, err := keyOf(f)
	if err != nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return cmp.Or(c.sessions[key], c.sessions[sessionKey{key.port, key.remote, key.local}])
}

func (c *client) register(f agw.Frame) error {
	err := c.listen(f)
	if err != nil {
		c.reply(f, []byte{0})
		return err
	}
	c.reply(f, []byte{1})
	return nil
}

func (c *client) listen(f agw.Frame) error {
	call, err := ax25.ParseAddr(f.From)
	_, hasPort := c.server.portInfo(f.Port)
	switch {
	case err != nil:
		return err
	case !hasPort:
		return fmt.Errorf("there is no AGWPE port %d: they count from 0", f.Port)
	case c.registered[call] != nil:
		return nil
	case len(c.registered) >= maxRegistered:
		return fmt.Errorf("a client may register %d callsigns", maxRegistered)
	}
	listener, err := c.server.links.Listen(call)
	if err != nil {
		return err
	}
	c.registered[call] = listener
	c.server.group.Go(func() {
		defer context.AfterFunc(c.out.left, func() { listener.Close() })()
		for conn, err := listener.AcceptConn(); err == nil; conn, err = listener.AcceptConn() {
			st := conn.Status()
			key := sessionKey{c.server.ClientPort(st.Port), call, st.Remote}
			c.start(&session{Conn: conn, key: key, local: f.From, remote: st.Remote.String(), pid: ax25.PIDNone, incoming: true})
		}
	})
	return nil
}

func (c *client) unregister(f agw.Frame) {
	if call, err := ax25.ParseAddr(f.From); err == nil && c.registered[call] != nil {
		c.registered[call].Close()
		delete(c.registered, call)
	}
}

func (c *client) connect(f agw.Frame) error {
	key, err := keyOf(f)
	if s := c.sessionOf(f); s != nil && s.key == key && s.Status().State < link.Disconnecting {
		return errors.New("that link is open already") // a Disconnect would seem to end it
	}
	s := &session{key: key, local: f.From, remote: f.To, pid: ax25.PIDNone}
	if f.Kind == agw.ConnectPID {
		s.pid = cmp.Or(f.PID, ax25.PIDNone)
	}
	if err == nil {
		s.Conn, err = c.call(key, f)
	}
	if err != nil {
		c.out.send(s.event(agw.Disconnect, disconnectedData(s.remote, false)))
		return err
	}
	c.start(s)
	return nil
}

func (c *client) call(key sessionKey, f agw.Frame) (*links.Conn, error) {
	route := link.Route{Local: key.local, Remote: key.remote}
	if f.Kind == agw.ConnectVia {
		path, _, err := splitPath(f.Data)
		if err != nil {
			return nil, err
		}
		route.Via = path.Addrs()
	}
	return c.server.links.Open(c.server.StationPort(f.Port), route)
}

// start relays a link's events to the client, after those of any earlier link of the same name.
func (c *client) start(s *session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.ended = make(chan struct{})
	var earlier <-chan struct{}
	if before := c.sessions[s.key]; before != nil {
		earlier = before.ended
	}
	c.sessions[s.key] = s
	c.server.group.Go(func() {
		defer close(s.ended)
		defer context.AfterFunc(c.conn.Context(), func() { s.Close() })()
		if earlier != nil {
			<-earlier
		}
		c.relay(s)
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.sessions[s.key] == s {
			delete(c.sessions, s.key)
		}
	})
}

func (c *client) relay(s *session) {
	defer s.Close()
	wasUp := s.Ready(c.conn.Context()) == nil
	if wasUp {
		c.out.send(s.event(agw.Connect, connectedData(s.remote, s.incoming)))
		for p, err := s.ReadPacket(); err == nil; p, err = s.ReadPacket() {
			c.relayPacket(s, p)
		}
	}
	select {
	case <-s.Done():
	case <-c.conn.Context().Done():
		return
	}
	err := s.Status().Err
	failed := err != nil && !errors.Is(err, link.ErrCancelled) && !errors.Is(err, links.ErrShutDown)
	if failed {
		c.server.notices.Limited(clients.LostLink, air.Warning, "%v", err)
	}
	// RETRYOUT is the protocol's only word for an end that neither side asked for.
	broken := errors.Is(err, link.ErrNoAnswer) || wasUp && failed && !errors.Is(err, link.ErrDisconnected)
	c.out.send(s.event(agw.Disconnect, disconnectedData(s.remote, broken)))
}

// relayPacket cuts text that came in segments, since clients read into buffers of a frame's size.
func (c *client) relayPacket(s *session, p link.Packet) {
	size := len(p.Data)
	if p.PID == ax25.PIDNone {
		size = link.MaxFrameLen
	}
	for data := range slices.Chunk(p.Data, size) {
		f := s.event(agw.Data, data)
		f.PID = p.PID
		c.out.send(f)
	}
}

func (s *session) event(kind agw.Kind, data []byte) agw.Frame {
	return agw.Frame{Port: s.key.port, Kind: kind, From: s.remote, To: s.local, Data: data}
}

// sendData waits while the link's buffer is full, which holds up this client alone. The last of
// a link's data does not wait, or a peer that takes none would keep the link from ever closing.
func (c *client) sendData(f agw.Frame) error {
	s := c.sessionOf(f)
	if s == nil {
		return fmt.Errorf("there is no link from %q to %q, so the data was not sent", f.From, f.To)
	}
	p := link.Packet{PID: f.PID, Data: f.Data}
	if p.PID == 0 || p.PID == ax25.PIDNone {
		p.PID = s.pid
	}
	disconnects := func(later agw.Frame) bool { return later.Kind == agw.Disconnect && c.sessionOf(later) == s }
	for ready := false; !ready; {
		ready = c.in.endsOrHolds(disconnects) || s.AwaitRoom(c.in.more)
	}
	return s.Queue(p)
}

// disconnect lets a link deliver its data first, unless it is asked twice.
func (c *client) disconnect(f agw.Frame) {
	switch s := c.sessionOf(f); {
	case s == nil:
		c.out.send(agw.Frame{Port: f.Port, Kind: agw.Disconnect, From: f.To, To: f.From, Data: disconnectedData(f.To, false)})
	case s.Close() != nil:
		s.Disconnect()
	}
}

func (c *client) outstanding(f agw.Frame) int {
	if s := c.sessionOf(f); s != nil {
		return s.Status().Unacknowledged
	}
	return 0
}
