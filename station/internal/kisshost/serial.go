package kisshost

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

const (
	serialBacklog = 256 << 10 // bytes of frames that wait for a serial line or a pseudo-terminal
	reopenPause   = time.Second
	serialGap     = 5 * time.Second // a serial line gives no other sign that a program has died in mid-frame
)

// serialClient is on a serial line or a pseudo-terminal. It cannot be disconnected, so when it falls
// behind it loses whole frames.
type serialClient struct {
	server *Server
	name   string
	out    *clients.Queue
	echoes echoes
	warned atomic.Bool // until the client has caught up
}

func (s *Server) newSerialClient(name string) *serialClient {
	l := &serialClient{server: s, name: name}
	l.out = clients.NewQueue(serialBacklog, l.drop)
	return l
}

// join starts a session for the line's present client.
func (l *serialClient) join() *session {
	l.echoes.restart()
	c := l.server.join(l.name, l.out)
	c.echoes = &l.echoes
	return c
}

func (l *serialClient) drop() {
	l.server.dropped.Add(1)
	if !l.warned.Swap(true) {
		l.server.notices.Limited(clients.Eviction, air.Warning, "nothing is reading %s fast enough, or at all, so frames for it are being dropped", l.name)
	}
}

// write passes on frames until ctx ends or the line fails.
func (l *serialClient) write(ctx context.Context, to io.Writer) error {
	return l.out.Drain(ctx, func(wire []byte) error {
		l.echoes.writing(time.Now(), wire)
		_, err := to.Write(wire)
		if errors.Is(err, serialport.ErrDetached) {
			l.drop()
			return nil
		}
		if err == nil && l.out.Empty() {
			l.warned.Store(false)
		}
		return err
	})
}

func (s *Server) startPTY(link string) (err error) {
	if s.pty, err = serialport.OpenPTY(link); err != nil {
		return err
	}
	ctx, fail := context.WithCancelCause(s.group.Context())
	l := s.newSerialClient(link)
	c := l.join()
	s.group.Go(func() { fail(l.write(ctx, s.pty)) })
	s.group.Go(func() {
		err := c.read(ctx, s.pty)
		for errors.Is(err, io.EOF) { // one program has left, and the next starts afresh
			s.leave(c)
			s.dropped.Add(int64(l.out.Discard()))
			c = l.join()
			err = c.read(ctx, s.pty)
		}
		s.leave(c)
		fail(err)
	})
	s.group.Go(func() {
		<-ctx.Done()
		s.pty.Close()
		if s.group.Context().Err() == nil {
			s.notices.Tell(air.Warning, "%s failed (%v): restart the station to get it back", link, context.Cause(ctx))
		}
	})
	return nil
}

// keepSerial serves a serial line for as long as the station runs, through any unplugging.
func (s *Server) keepSerial(at config.SerialLine) {
	ctx := s.group.Context()
	down := false // the operator has been told that it is
	for {
		if conn, err := serialport.Open(at); err == nil {
			if down {
				s.notices.Limited(clients.Arrival, air.Info, "%s is back", at.Device)
			}
			if err := s.serveSerial(at, conn); ctx.Err() == nil {
				s.notices.Limited(clients.Eviction, air.Warning, "lost %s (%v): it will be opened again when it is back", at.Device, err)
			}
		} else if !down {
			s.notices.Tell(air.Warning, "%v", err)
		}
		down = true
		if task.Sleep(ctx, reopenPause) != nil {
			return
		}
	}
}

func (s *Server) serveSerial(at config.SerialLine, conn io.ReadWriteCloser) error {
	ctx, fail := context.WithCancelCause(s.group.Context())
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	const bitsPerByte = 10
	l := s.newSerialClient(at.Device)
	l.echoes.byteTime = bitsPerByte * time.Second / time.Duration(at.Baud)
	c := l.join()
	defer s.leave(c)
	c.longestGap = serialGap
	s.serialOpen.Store(true)
	defer s.serialOpen.Store(false)
	s.group.Go(func() { fail(l.write(ctx, conn)) })
	fail(c.read(ctx, conn))
	return context.Cause(ctx)
}
