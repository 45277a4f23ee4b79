package station

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"markspace/station/control"
	"markspace/station/internal/socket"
	"markspace/station/internal/task"
)

// maxRemoteClients is how many may be attached through sockets at once.
const maxRemoteClients = 64

// Socket is where Serve listens.
type Socket struct {
	// Path is its name. If it is empty, the socket is one of those that control.Sockets finds in StateDir.
	Path string
	// Group may use a socket that has a Path, as well as its owner.
	Group string
	// Flags are the names of those that the station was started with, for clients to know it by.
	Flags []string
}

// Serve lets other programs attach with control.Dial, until the station stops. It returns once the
// socket is there. Even if it fails, the station takes its own calls from then on, as after Attach.
func (s *Station) Serve(where Socket) error {
	if s.group.Context().Err() != nil {
		return errStopping
	}
	s.console.attend()
	listener, err := s.listen(where)
	if err != nil {
		return err
	}
	hello := control.Hello{PID: os.Getpid(), Flags: slices.Clone(where.Flags)}
	if s.opt.ConfigPath != "" {
		hello.Config, _ = filepath.Abs(s.opt.ConfigPath) // with no working folder, it is known by its socket alone
	}
	s.group.Go(func() {
		<-s.Done()
		_ = listener.Close() // the next start replaces a socket that stays
	})
	s.group.Go(func() { s.acceptClients(listener, hello) })
	return nil
}

func (s *Station) listen(where Socket) (*socket.Listener, error) {
	switch {
	case where.Path != "":
		return socket.Listen(where.Path, where.Group)
	case s.opt.StateDir == "":
		return nil, errors.New("the station has no folder for stored data, so its socket needs a name")
	}
	return socket.ListenAmong(s.opt.StateDir)
}

func (s *Station) acceptClients(listener net.Listener, hello control.Hello) {
	const acceptEvery = 2 * time.Millisecond // so that connecting again and again is no flood either
	ctx := s.group.Context()
	for ctx.Err() == nil {
		pause := acceptEvery
		if conn, err := listener.Accept(); err == nil {
			s.group.Go(func() { s.serveClient(conn, hello) })
		} else {
			pause = 100 * time.Millisecond // out of files, perhaps
		}
		_ = task.Sleep(ctx, pause) // the loop looks at ctx
	}
}

func (s *Station) serveClient(conn net.Conn, hello control.Hello) {
	ctx, evict := context.WithCancelCause(s.group.Context())
	defer evict(nil)
	remote := &remoteClient{client: s.attach(), evict: evict}
	remote.askedAt.Store(new(time.Now()))
	s.console.remote.add(remote)
	defer s.console.remote.remove(remote)
	defer remote.Close()
	err := control.Serve(ctx, conn, hello, remote)
	if err != nil && remote.queue != nil {
		remote.queue.Abandon()
		s.notifier(NoticeControl, 0)(Warning, fmt.Sprintf("A client of the control socket was dropped: %v.", err))
	}
}

// remoteClient is a client that notes when it last asked anything.
type remoteClient struct {
	*client
	evict   context.CancelCauseFunc
	askedAt atomic.Pointer[time.Time]
}

func (r *remoteClient) Ask(request control.Request) <-chan control.Answer {
	r.askedAt.Store(new(time.Now()))
	return r.client.Ask(request)
}

// remoteClients always has room for one more, so that idle connections cannot lock the operator out.
type remoteClients struct {
	mu  sync.Mutex
	all []*remoteClient
}

func (rs *remoteClients) add(r *remoteClient) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if len(rs.all) == maxRemoteClients {
		idlest := slices.MinFunc(rs.all, func(a, b *remoteClient) int { return a.askedAt.Load().Compare(*b.askedAt.Load()) })
		idlest.evict(fmt.Errorf("it was the longest silent of %d", maxRemoteClients))
		rs.all = slices.DeleteFunc(rs.all, func(other *remoteClient) bool { return other == idlest })
	}
	rs.all = append(rs.all, r)
}

func (rs *remoteClients) remove(r *remoteClient) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	rs.all = slices.DeleteFunc(rs.all, func(other *remoteClient) bool { return other == r })
}
