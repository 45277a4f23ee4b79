// Package kisshost makes the station a KISS TNC for other programs, on TCP, a pseudo-terminal and
// a serial line. No client can stall the station or another client.
// Of this module it may import config, modem, ax25/kiss, air, clients, serialport and task.
package kisshost

import (
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"

	"markspace/ax25/kiss"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

// Station is what a KISS client can reach.
type Station interface {
	air.Access
	// Adjust validates a change to a port's settings and applies it at once. Ports count from 1.
	Adjust(port int, change func(*config.Port)) error
}

// Server is all of the station's KISS interfaces. It is safe for concurrent use.
type Server struct {
	clients.Numbering
	group    *task.Group
	station  Station
	share    *clients.Share
	notices  *clients.Notices
	repaired atomic.Bool
	tcp      *clients.Gate
	pty      *serialport.PTY

	serialOpen atomic.Bool
	dropped    atomic.Int64 // frames for the pseudo-terminal and the serial line

	mu       sync.Mutex
	sessions []*session
}

// Start opens the interfaces that cfg names, which may be none. They close when the group ends.
// A serial line that is missing is no error: it is reported, and opened when it appears.
func Start(g *task.Group, cfg config.KISS, st Station, notify air.Notify) (*Server, error) {
	s := &Server{group: g, station: st, share: clients.NewShare(st), notices: clients.NewNotices("KISS", notify)}
	s.PassRepaired(cfg.Repaired)
	s.tcp = &clients.Gate{Group: g, Notices: s.notices, Backlog: tcpBacklog, Welcome: s.welcome}
	if err := s.open(cfg); err != nil {
		return nil, fmt.Errorf("KISS: %w", err)
	}
	return s, nil
}

// open leaves what it has started to close with the group, even if it then fails.
func (s *Server) open(cfg config.KISS) error {
	if err := s.tcp.Listen(cfg.TCP); err != nil {
		return err
	}
	if cfg.PTY != "" {
		if err := s.startPTY(cfg.PTY); err != nil {
			return err
		}
	}
	if cfg.Serial != "" {
		line, err := config.ParseSerial(cfg.Serial)
		if err != nil {
			return err
		}
		s.group.Go(func() { s.keepSerial(line) })
	}
	return nil
}

// Hear passes a frame to every client, and never blocks. It skips the station's own frames, and
// repaired ones unless the settings ask for them.
func (s *Server) Hear(f air.Frame) {
	if f.Origin == air.Sent || f.Repaired && !s.repaired.Load() || f.Port < 1 || f.Port > kiss.Ports {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var encoded [kiss.Ports][]byte // shared by the clients, so that many cost no more memory than one
	for _, c := range s.sessions {
		if nibble, ok := c.nibbleOf(f.Port); ok {
			if encoded[nibble] == nil {
				encoded[nibble] = kiss.Frame{Port: nibble, Command: kiss.Data, Data: f.Raw}.Append(nil)
			}
			c.out.Put(encoded[nibble])
		}
	}
}

// PassRepaired says whether clients get the frames that were repaired by guessing.
func (s *Server) PassRepaired(pass bool) { s.repaired.Store(pass) }

// Clients counts TCP connections, a program that has the pseudo-terminal open, and an open
// serial line.
func (s *Server) Clients() int {
	n := s.tcp.Count()
	if s.pty != nil && s.pty.Attached() {
		n++
	}
	if s.serialOpen.Load() {
		n++
	}
	return n
}

// Dropped counts the frames that did not reach a client because it was not reading.
func (s *Server) Dropped() int { return s.tcp.Dropped() + int(s.dropped.Load()) }

// TCPAddr is where the server listens, or nil.
func (s *Server) TCPAddr() net.Addr { return s.tcp.Addr() }

// join starts a session, which hears every frame from now until leave.
func (s *Server) join(name string, out *clients.Queue) *session {
	c := &session{server: s, name: name, out: out, acked: task.NewBell()}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sessions = append(s.sessions, c)
	return c
}

func (s *Server) leave(c *session) {
	c.gone.Store(true)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sessions = slices.DeleteFunc(s.sessions, func(other *session) bool { return other == c })
}
