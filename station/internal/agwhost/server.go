// Package agwhost is the AGWPE server, through which programs such as Pat use the station's links
// and ports. No client can stall the station or another client.
// Of this module it may import config, ax25, ax25/agw, ax25/link, air, clients, links and task.
package agwhost

import (
	"fmt"
	"net"
	"sync"
	"sync/atomic"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/links"
	"markspace/station/internal/task"
)

const backlog = 4 << 20 // bytes of monitored frames for one client; minutes of the fastest mode

// Server is the AGWPE server. It is safe for concurrent use.
type Server struct {
	clients.Numbering
	group    *task.Group
	links    *links.Manager
	notices  *clients.Notices
	gate     *clients.Gate
	repaired atomic.Bool
	share    *clients.Share

	mu      sync.Mutex
	clients map[*client]bool
	heard   map[uint8]heardList // by AGWPE port
}

// Start listens where cfg says, which may be nowhere. The server closes when the group ends.
func Start(g *task.Group, cfg config.AGW, manager *links.Manager, notify air.Notify) (*Server, error) {
	s := &Server{
		group: g, links: manager, notices: clients.NewNotices("AGWPE", notify),
		share: clients.NewShare(manager.Air), clients: map[*client]bool{}, heard: map[uint8]heardList{},
	}
	s.PassRepaired(cfg.Repaired)
	s.gate = &clients.Gate{Group: g, Notices: s.notices, Backlog: backlog, Welcome: s.welcome}
	if err := s.gate.Listen(cfg.Listen); err != nil {
		return nil, fmt.Errorf("AGWPE: %w", err)
	}
	return s, nil
}

// Addr is where the server listens, or nil.
func (s *Server) Addr() net.Addr { return s.gate.Addr() }

// PassRepaired says whether clients get the frames that were repaired by guessing.
func (s *Server) PassRepaired(pass bool) { s.repaired.Store(pass) }

// Clients counts the programs that are connected.
func (s *Server) Clients() int { return s.gate.Count() }

// Dropped counts the frames that did not reach a client because it was not reading.
func (s *Server) Dropped() int { return s.gate.Dropped() }

// HasRawClient reports whether any client takes raw frames, and so may run links of its own.
func (s *Server) HasRawClient() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.clients {
		if c.wantsRaw.Load() {
			return true
		}
	}
	return false
}

func (s *Server) welcome(conn *clients.Conn) (serve func()) {
	c := newClient(s, conn)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients[c] = true
	return func() {
		c.serve()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.clients, c)
	}
}

// Hear passes a frame, heard or sent, to the clients that monitor, and never blocks. It skips
// repaired frames unless the settings ask for them.
func (s *Server) Hear(heard air.Frame) {
	if s.Addr() == nil || heard.Repaired && !s.repaired.Load() {
		return
	}
	f, err := ax25.ParseEither(heard.Raw)
	port, sent := s.ClientPort(heard.Port), heard.Origin == air.Sent
	// The clients share these, so that many cost no more memory than one.
	raw := sync.OnceValue(func() []byte { return rawFrame(port, heard.Raw).Encode() })
	text := sync.OnceValue(func() []byte { return monitorFrame(port, f, sent, heard.At).Encode() })

	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil && heard.Certain() {
		list := s.heard[port]
		list.add(f.Source, heard.At, len(heard.Raw))
		s.heard[port] = list
	}
	for c := range s.clients {
		if !sent && c.wantsRaw.Load() {
			c.conn.Queue.Put(raw())
		}
		if err == nil && c.wantsMonitor.Load() {
			c.conn.Queue.Put(text())
		}
	}
}

// heardOn returns a copy of an AGWPE port's heard list.
func (s *Server) heardOn(port uint8) heardList {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.heard[port]
}

// portInfo describes an AGWPE port, if the station has it.
func (s *Server) portInfo(port uint8) (air.PortInfo, bool) {
	for _, info := range s.links.Air.Ports() {
		if info.Number == s.StationPort(port) {
			return info, true
		}
	}
	return air.PortInfo{}, false
}
