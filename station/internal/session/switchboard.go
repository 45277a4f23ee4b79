package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/part"
)

// Handler talks to whoever has called one of the station's callsigns.
type Handler interface {
	// Serve returns when it is done, or soon after the link or ctx has ended. The call has been
	// answered, and is closed afterwards.
	Serve(ctx context.Context, conn *links.Conn)
}

// Answerer is a handler that works with no operator, and so has limits.
type Answerer struct {
	Handler
	MaxCallers int
	MaxTime    time.Duration // of one call
}

// Table says who serves the calls to each callsign.
type Table map[ax25.Addr]Answerer

// Switchboard is the part that gives each call to its callsign's Answerer. It is safe for concurrent use.
type Switchboard struct {
	part.Base
	env       part.Env
	links     *links.Manager
	tableOf   func(*config.Config) Table
	listeners map[ax25.Addr]*links.Listener

	mu    sync.Mutex
	table Table
	calls map[*links.Conn]call
}

// call is one that is being served.
type call struct {
	to  ax25.Addr
	end context.CancelFunc
}

// NewSwitchboard returns the part.
func NewSwitchboard(env part.Env, manager *links.Manager, tableOf func(*config.Config) Table) *Switchboard {
	return &Switchboard{env: env, links: manager, tableOf: tableOf, listeners: map[ax25.Addr]*links.Listener{}, calls: map[*links.Conn]call{}}
}

// Apply answers the callsigns of the new table, and ends the calls to those that it lacks.
func (b *Switchboard) Apply(cfg *config.Config) error {
	table := b.tableOf(cfg)
	for to := range table {
		if b.listeners[to] != nil {
			continue
		}
		listener, err := b.links.Listen(to)
		if err != nil {
			return err
		}
		b.listeners[to] = listener
		b.env.Group.Go(func() { b.accept(listener, to) })
	}
	for to, listener := range b.listeners {
		if _, kept := table[to]; !kept {
			listener.Close()
			delete(b.listeners, to)
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.table = table
	for _, c := range b.calls {
		if _, kept := table[c.to]; !kept {
			c.end()
		}
	}
	return nil
}

func (b *Switchboard) accept(listener *links.Listener, to ax25.Addr) {
	defer context.AfterFunc(b.env.Group.Context(), func() { listener.Close() })()
	for {
		conn, err := listener.AcceptConn()
		if err != nil {
			return
		}
		b.env.Group.Go(func() { b.serve(conn, to) })
	}
}

func (b *Switchboard) serve(conn *links.Conn, to ax25.Addr) {
	ctx, end := context.WithCancel(b.env.Group.Context())
	defer end()
	answerer, hasRoom := b.admit(conn, call{to, end})
	if !hasRoom {
		_, _ = io.WriteString(conn, "This station is busy. Call again later.\r") // a caller that has gone needs no word
		conn.Close()
		return
	}
	defer b.forget(conn)
	ctx, cancel := context.WithTimeout(ctx, answerer.MaxTime)
	defer cancel()
	defer context.AfterFunc(ctx, conn.Disconnect)() // which ends the handler's reads and writes
	b.env.Notify(air.Info, fmt.Sprintf("%v has connected to %v.", conn.RemoteAddr(), to))
	answerer.Serve(ctx, conn)
	conn.Close()
	select { // a slow caller still counts, and is still timed, while the last text is delivered
	case <-conn.Done():
	case <-b.env.Group.Context().Done():
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		b.env.Notify(air.Warning, fmt.Sprintf("%v was disconnected from %v after %v (max_time_s).", conn.RemoteAddr(), to, answerer.MaxTime))
	}
}

func (b *Switchboard) admit(conn *links.Conn, c call) (_ Answerer, hasRoom bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	answerer, others := b.table[c.to], 0
	for _, other := range b.calls {
		if other.to == c.to {
			others++
		}
	}
	if others >= answerer.MaxCallers {
		return answerer, false
	}
	b.calls[conn] = c
	return answerer, true
}

func (b *Switchboard) forget(conn *links.Conn) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.calls, conn)
}

// Halt ends every call without a word on the air, even an idle one, whose handler might speak later.
func (b *Switchboard) Halt() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for conn, c := range b.calls {
		conn.Silence()
		c.end()
	}
}
