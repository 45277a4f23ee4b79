package kisshost

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/serialport"
)

const (
	lineBacklog = 256 << 10 // bytes of frames that wait for a serial line or a pseudo-terminal
	reopenPause = time.Second
	serialGap   = 5 * time.Second // a serial line gives no other sign that a program has died in mid-frame
)

// line is a serial line or a pseudo-terminal. Its client cannot be disconnected, so when it falls
// behind it loses whole frames.
type line struct {
	server *Server
	name   string
	out    *outbox
	warned atomic.Bool // until the client has caught up
}

func (s *Server) newLine(name string) *line {
	l := &line{server: s, name: name}
	l.out = newOutbox(lineBacklog, l.drop)
	return l
}

func (l *line) drop() {
	l.server.dropped.Add(1)
	if !l.warned.Swap(true) {
		l.server.notices.limited(topicEviction, air.Warning, "nothing is reading %s fast enough, or at all, so frames for it are being dropped", l.name)
	}
}

// write passes on frames until ctx ends or the line fails.
func (l *line) write(ctx context.Context, to io.Writer) error {
	for wire := l.out.take(ctx); wire != nil; wire = l.out.take(ctx) {
		switch _, err := to.Write(wire); {
		case errors.Is(err, serialport.ErrDetached):
			l.drop()
		case err != nil:
			return err
		case l.out.empty():
			l.warned.Store(false)
		}
	}
	return nil
}

func (s *Server) startPTY(link string) {
	ctx, fail := context.WithCancelCause(s.group.Context())
	l := s.newLine(link)
	c := s.join(link, l.out)
	s.group.Go(func() { fail(l.write(ctx, s.pty)) })
	s.group.Go(func() {
		err := c.read(ctx, s.pty)
		for errors.Is(err, io.EOF) { // one program has left, and the next starts afresh
			s.leave(c)
			s.dropped.Add(l.out.discard())
			c = s.join(link, l.out)
			err = c.read(ctx, s.pty)
		}
		s.leave(c)
		fail(err)
	})
	s.group.Go(func() {
		<-ctx.Done()
		s.pty.Close()
		if s.group.Context().Err() == nil {
			s.notices.tell(air.Warning, "%s failed (%v): restart the station to get it back", link, context.Cause(ctx))
		}
	})
}

// keepSerial serves a serial line for as long as the station runs, through any unplugging.
func (s *Server) keepSerial(at config.SerialLine) {
	ctx := s.group.Context()
	for reported := false; ctx.Err() == nil; pause(ctx, reopenPause) {
		conn, err := serialport.Open(at)
		if err != nil {
			if !reported {
				s.notices.tell(air.Warning, "%v", err)
			}
			reported = true
			continue
		}
		if reported {
			s.notices.limited(topicArrival, air.Info, "%s is back", at.Device)
		}
		err = s.serveSerial(at.Device, conn)
		if reported = true; ctx.Err() == nil {
			s.notices.limited(topicEviction, air.Warning, "lost %s (%v): it will be opened again when it is back", at.Device, err)
		}
	}
}

func (s *Server) serveSerial(name string, conn io.ReadWriteCloser) error {
	ctx, fail := context.WithCancelCause(s.group.Context())
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	l := s.newLine(name)
	c := s.join(name, l.out)
	defer s.leave(c)
	c.longestGap = serialGap
	s.serialOpen.Store(true)
	defer s.serialOpen.Store(false)
	s.group.Go(func() { fail(l.write(ctx, conn)) })
	fail(c.read(ctx, conn))
	return context.Cause(ctx)
}
