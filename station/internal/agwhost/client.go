package agwhost

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
)

// client is one program. Its requests are carried out one at a time, in order.
type client struct {
	*Server
	name                   string
	in                     *inbox
	out                    *outbox
	wantsRaw, wantsMonitor atomic.Bool
	registered             map[ax25.Addr]*links.Listener

	sessionsMu sync.Mutex
	sessions   map[sessionKey]*session
}

func newClient(s *Server, conn net.Conn) *client {
	ctx, evict := context.WithCancelCause(s.group.Context())
	left, leave := context.WithCancel(ctx)
	return &client{
		Server: s, name: conn.RemoteAddr().String(), in: newInbox(),
		out:        &outbox{conn: conn, ctx: ctx, evict: evict, left: left, leave: leave, more: make(chan struct{}, 1)},
		registered: map[ax25.Addr]*links.Listener{}, sessions: map[sessionKey]*session{},
	}
}

func (c *client) serve() {
	c.tell(air.Info, "%s connected", c.name)
	context.AfterFunc(c.out.ctx, func() { c.out.conn.Close() })
	c.group.Go(c.out.forward)
	c.group.Go(func() { c.in.fill(c.out) })
	for {
		f, err := c.in.next(c.out.ctx)
		if err != nil {
			if errors.Is(err, agw.ErrTooLong) {
				c.out.evict(err)
			}
			break
		}
		if err := c.handle(f); err != nil && c.out.ctx.Err() == nil {
			c.tell(air.Warning, "%s: request %q: %v", c.name, rune(f.Kind), err)
		}
	}
	for _, listener := range c.registered {
		listener.Close()
	}
	switch cause := context.Cause(c.out.ctx); {
	case c.group.Context().Err() != nil:
	case cause != nil:
		c.tell(air.Warning, "%s was disconnected: %v", c.name, cause)
	default:
		c.tell(air.Info, "%s left", c.name)
	}
	c.out.evict(nil) // this closes its links too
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
		if len(f.Data) < 2 {
			return errors.New("the frame is empty")
		}
		return c.transmit(f.Port, f.Data[1:])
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

func (c *client) answer(f agw.Frame) error {
	switch f.Kind {
	case agw.Version:
		c.reply(f, versionData())
	case agw.Ports:
		var descriptions []string
		for _, info := range c.links.Radio.Ports() {
			descriptions = append(descriptions, strings.TrimSpace(info.Name+" "+info.Mode))
		}
		c.reply(f, portsData(descriptions))
	case agw.PortDetail:
		c.reply(f, c.portDetail(f.Port).data())
	case agw.PortOutstanding:
		info, _ := c.portInfo(f.Port)
		c.reply(f, countData(info.Queued))
	case agw.LinkOutstanding:
		c.reply(f, countData(c.outstanding(f)))
	case agw.Heard:
		var entries [heardEntries]heardStation
		copy(entries[:], c.heardCopy(f.Port).stations)
		for _, entry := range entries {
			c.reply(agw.Frame{Port: f.Port, Kind: f.Kind, From: entry.Call.String()}, entry.data())
		}
	default:
		return errors.New("there is no such request, so it was ignored")
	}
	return nil
}

func (c *client) reply(request agw.Frame, data []byte) {
	request.Data = data
	c.out.send(request)
}

func (c *client) portDetail(port uint8) portDetail {
	// Pat keeps a window of frames outstanding, and gives them a minute to drain before it closes.
	const drainTime = 20 * time.Second
	info, _ := c.portInfo(port)
	params, heard := c.links.Params(ax25.Addr{}), c.heardCopy(port)
	window := params.ExtendedWindow
	if params.V20 {
		window = params.Window
	}
	frameTime := max(1, link.Channel{BitRate: info.BitRate}.Airtime(params.FrameLen))
	return portDetail{
		BitRate: info.BitRate, TXDelay: info.TXDelay, TXTail: info.TXTail, SlotTime: info.SlotTime, Persistence: info.Persistence,
		Window: max(1, min(window, int(drainTime/frameTime))), Links: c.links.Count(info.Number), RecentBytes: heard.recentBytes(time.Now()),
	}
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

func (c *client) transmit(port uint8, raw []byte) error {
	if len(raw) > ax25.MaxFrameLen {
		return fmt.Errorf("the frame has %d bytes and the limit is %d", len(raw), ax25.MaxFrameLen)
	}
	select {
	case c.unsent <- struct{}{}:
	case <-c.out.ctx.Done():
		return context.Cause(c.out.ctx)
	}
	release := func(error) { <-c.unsent }
	err := c.links.Radio.SendWait(c.out.ctx, air.Outgoing{Port: int(port) + 1, Raw: raw, Done: release})
	if err != nil {
		release(err)
	}
	return err
}
