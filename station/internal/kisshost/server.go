// Package kisshost makes the station a KISS TNC for other programs, on TCP, a pseudo-terminal and
// a serial line. No client can stall the station or another client.
// Of this module it imports config, modem, ax25/kiss, air, task and serialport.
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
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

// Station is what a KISS client can reach.
type Station interface {
	air.Radio
	// Adjust validates a change to a port's settings and applies it at once. Ports count from 1.
	Adjust(port int, change func(*config.Port)) error
}

// Server is all of the station's KISS interfaces. It is safe for concurrent use.
type Server struct {
	group    *task.Group
	station  Station
	notices  *notices
	repaired bool
	listener net.Listener
	pty      *serialport.PTY

	tcpClients atomic.Int32
	serialOpen atomic.Bool
	dropped    atomic.Int64

	mu       sync.Mutex
	sessions []*session
}

// Start opens the interfaces that cfg names, which may be none. They close when the group ends.
// A serial line that is missing is no error: it is reported, and opened when it appears.
func Start(g *task.Group, cfg config.KISS, st Station, notify air.Notify) (*Server, error) {
	s := &Server{group: g, station: st, notices: &notices{notify: notify}, repaired: cfg.Repaired}
	var line config.SerialLine
	var err error
	if cfg.Serial != "" {
		line, err = config.ParseSerial(cfg.Serial)
	}
	if err == nil && cfg.TCP != "" {
		s.listener, err = listen(cfg.TCP)
	}
	if err == nil && cfg.PTY != "" {
		s.pty, err = serialport.OpenPTY(cfg.PTY)
	}
	if err != nil {
		if s.listener != nil {
			s.listener.Close()
		}
		return nil, fmt.Errorf("KISS: %w", err)
	}
	if s.listener != nil {
		s.startTCP()
	}
	if s.pty != nil {
		s.startPTY(cfg.PTY)
	}
	if cfg.Serial != "" {
		g.Go(func() { s.keepSerial(line) })
	}
	return s, nil
}

// Hear passes a frame to every client, and never blocks. It skips the station's own frames, and
// repaired ones unless the settings ask for them.
func (s *Server) Hear(f air.Frame) {
	if f.Origin == air.Sent || f.Repaired && !s.repaired || f.Port < 1 || f.Port > kiss.Ports {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var encoded [kiss.Ports][]byte // shared by the clients, so that many cost no more memory than one
	for _, c := range s.sessions {
		if nibble, ok := c.nibbleOf(f.Port); ok {
			if encoded[nibble] == nil {
				encoded[nibble] = kiss.Frame{Port: nibble, Data: f.Raw}.Append(make([]byte, 0, len(f.Raw)+8))
			}
			c.out.putHeard(encoded[nibble])
		}
	}
}

// Clients counts TCP connections, a program that has the pseudo-terminal open, and an open
// serial line.
func (s *Server) Clients() int {
	n := int(s.tcpClients.Load())
	if s.pty != nil && s.pty.Attached() {
		n++
	}
	if s.serialOpen.Load() {
		n++
	}
	return n
}

// Dropped counts the frames that did not reach a client because it was not reading.
func (s *Server) Dropped() int { return int(s.dropped.Load()) }

// TCPAddr is where the server listens, or nil.
func (s *Server) TCPAddr() net.Addr {
	if s.listener == nil {
		return nil
	}
	return s.listener.Addr()
}

// join starts a session, which hears every frame from now until leave.
func (s *Server) join(name string, out *outbox) *session {
	c := &session{server: s, name: name, out: out, acked: make(chan struct{}, 1)}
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
