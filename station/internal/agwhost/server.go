// Package agwhost is the AGWPE server, through which programs such as Pat use the station's links
// and ports. No client can stall the station or another client.
// Of this module it imports config, ax25, ax25/agw, ax25/link, air, links and task.
package agwhost

import (
	"context"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/task"
)

const (
	maxClients   = 128
	socketBuffer = 64 << 10 // bytes; left to itself the kernel would hold megabytes for each
	// maxUnsent is how many UI and raw frames the ports hold for all clients. It leaves room there
	// for the links, whatever a client sends.
	maxUnsent   = 100
	acceptPause = 200 * time.Millisecond

	noticeWindow = time.Minute
	noticeBurst  = 10 // of one severity in one window, since a client can cause them at any rate
)

// Server is the AGWPE server. It is safe for concurrent use.
type Server struct {
	group    *task.Group
	links    *links.Manager
	notify   air.Notify
	repaired bool
	listener net.Listener
	unsent   chan struct{} // a token for each frame that a port holds

	mu      sync.Mutex
	clients map[*client]bool
	heard   map[int]*heardList // by port
	notices map[air.Severity]noticeCount
}

type noticeCount struct {
	since time.Time
	count int
}

// Start listens where cfg says, which may be nowhere. The server closes when the group ends.
func Start(g *task.Group, cfg config.AGW, manager *links.Manager, notify air.Notify) (*Server, error) {
	s := &Server{
		group: g, links: manager, notify: notify, repaired: cfg.Repaired, unsent: make(chan struct{}, maxUnsent),
		clients: map[*client]bool{}, heard: map[int]*heardList{}, notices: map[air.Severity]noticeCount{},
	}
	if cfg.Listen == "" {
		return s, nil
	}
	address, err := config.ListenAddress(cfg.Listen)
	if err != nil {
		return nil, fmt.Errorf("AGWPE: %w", err)
	}
	if s.listener, err = net.Listen("tcp", address); err != nil {
		return nil, fmt.Errorf("AGWPE: %w: stop the other TNC program if one is running, or choose another address", err)
	}
	if tcp, ok := s.listener.Addr().(*net.TCPAddr); ok && !tcp.IP.IsLoopback() {
		s.tell(air.Warning, "anyone who can reach %v can transmit with this station, since no password is checked", tcp)
	}
	g.Go(func() {
		<-g.Context().Done()
		s.listener.Close()
	})
	g.Go(s.accept)
	return s, nil
}

// Addr is where the server listens, or nil.
func (s *Server) Addr() net.Addr {
	if s.listener == nil {
		return nil
	}
	return s.listener.Addr()
}

// Clients counts the programs that are connected.
func (s *Server) Clients() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.clients)
}

func (s *Server) accept() {
	for ctx := s.group.Context(); ctx.Err() == nil; {
		if conn, err := s.listener.Accept(); err == nil {
			s.admit(conn)
		} else if ctx.Err() == nil {
			s.tell(air.Warning, "cannot take a new client: %v", err)
			pause(ctx, acceptPause)
		}
	}
}

func (s *Server) admit(conn net.Conn) {
	if s.Clients() >= maxClients {
		s.tell(air.Warning, "a client was turned away, since %d are connected: close some", maxClients)
		conn.Close()
		return
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_, _ = tcp.SetReadBuffer(socketBuffer), tcp.SetWriteBuffer(socketBuffer) // it works without
	}
	c := newClient(s, conn)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients[c] = true
	s.group.Go(func() {
		c.serve()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.clients, c)
	})
}

// Hear passes a frame, heard or sent, to the clients that monitor, and never blocks. It skips
// repaired frames unless the settings ask for them.
func (s *Server) Hear(heard air.Frame) {
	if s.listener == nil || heard.Repaired && !s.repaired {
		return
	}
	f, err := ax25.Parse(heard.Raw)
	port, sent := uint8(heard.Port-1), heard.Origin == air.Sent
	// The clients share these, so that many cost no more memory than one.
	raw := sync.OnceValue(func() []byte { return rawFrame(port, heard.Raw).Encode() })
	text := sync.OnceValue(func() []byte { return monitorFrame(port, f, sent, heard.At).Encode() })

	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil && heard.Certain() {
		s.heardOn(heard.Port).add(f.Source, heard.At, len(heard.Raw))
	}
	for c := range s.clients {
		if !sent && c.wantsRaw.Load() {
			c.out.offer(raw())
		}
		if err == nil && c.wantsMonitor.Load() {
			c.out.offer(text())
		}
	}
}

func (s *Server) heardOn(port int) *heardList {
	if s.heard[port] == nil {
		s.heard[port] = &heardList{}
	}
	return s.heard[port]
}

// heardCopy returns the heard list of an AGWPE port.
func (s *Server) heardCopy(port uint8) heardList {
	s.mu.Lock()
	defer s.mu.Unlock()
	list := *s.heardOn(int(port) + 1)
	list.stations = slices.Clone(list.stations)
	return list
}

// portInfo returns an AGWPE port, which counts from 0.
func (s *Server) portInfo(port uint8) (air.PortInfo, bool) {
	for _, info := range s.links.Radio.Ports() {
		if info.Number == int(port)+1 {
			return info, true
		}
	}
	return air.PortInfo{}, false
}

func (s *Server) tell(severity air.Severity, format string, args ...any) {
	s.mu.Lock()
	n := s.notices[severity]
	if time.Since(n.since) >= noticeWindow {
		n = noticeCount{since: time.Now()}
	}
	n.count++
	s.notices[severity] = n
	s.mu.Unlock()
	switch text := "AGWPE: " + fmt.Sprintf(format, args...); {
	case n.count < noticeBurst:
		s.notify(severity, text)
	case n.count == noticeBurst:
		s.notify(severity, text+" (no more like this for up to a minute)")
	}
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
