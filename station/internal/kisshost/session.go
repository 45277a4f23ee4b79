package kisshost

import (
	"cmp"
	"context"
	"io"
	"sync/atomic"
	"time"

	"markspace/ax25/kiss"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/task"
)

// session is one client, from when it connects until it leaves.
type session struct {
	server *Server
	name   string
	out    *clients.Queue
	// longestGap, if set, is the silence within a frame after which its sender is taken to have gone.
	longestGap time.Duration
	echoes     *echoes // nil on TCP
	saidEcho   bool

	secondRadio atomic.Bool // KS12's byte has put radio 2 in the place of KISS port 0
	gone        atomic.Bool
	unacked     atomic.Int64 // ACKMODE frames still queued
	acked       task.Bell    // rung as unacked falls
}

// portOf turns a KISS port nibble into the station's port number.
func (c *session) portOf(nibble uint8) int {
	if nibble == 0 && c.secondRadio.Load() {
		return 2
	}
	return c.server.StationPort(nibble)
}

// nibbleOf is the inverse of portOf. It is false for a port that the client cannot reach.
func (c *session) nibbleOf(port int) (uint8, bool) {
	nibble := c.server.ClientPort(port)
	if (nibble == 0 || port == 2) && c.secondRadio.Load() {
		return 0, port == 2
	}
	return nibble, true
}

// read obeys the client until its stream ends. A frame that the end cuts short is never sent.
func (c *session) read(ctx context.Context, stream io.Reader) error {
	var decoder kiss.Decoder
	buf := make([]byte, 4096)
	for {
		waiting := time.Now()
		n, err := stream.Read(buf)
		if c.longestGap > 0 && time.Since(waiting) > c.longestGap {
			decoder = kiss.Decoder{}
		}
		for f, damage := range decoder.Decode(buf[:n]) {
			if damage != nil {
				c.complain(clients.Rubbish, "sent a frame that was discarded: %v", damage)
			} else {
				c.obey(ctx, f)
			}
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
	}
}

func (c *session) obey(ctx context.Context, f kiss.Frame) {
	if c.echoes != nil && c.echoes.isEcho(time.Now(), f) {
		if !c.saidEcho {
			c.saidEcho = true
			c.complain(clients.Rubbish, "echoes what it is sent, and those frames are not transmitted: switch off the echo at its far end, or check its cable")
		}
		return
	}
	if !known(f) {
		return
	}
	port := c.portOf(f.Port)
	if ports := len(c.server.station.Ports()); port < 1 || port > ports {
		c.complain(clients.Refusal, "used KISS port %d, which is none of the station's %d: KISS counts from 0, unless a port has a client_port", f.Port, ports)
		return
	}
	switch f.Command {
	case kiss.Data:
		c.send(ctx, air.Outgoing{Port: port, Raw: f.Data})
	case kiss.AckMode:
		c.sendAcknowledged(ctx, port, f)
	case kiss.SetHardware:
		c.setHardware(port, f)
	default:
		c.setTiming(port, f)
	}
}

// known reports whether f is a command that the station obeys, and of the right length for it.
// The rest is ignored, as KISS requires: text typed at a TNC between frames falls here.
func known(f kiss.Frame) bool {
	switch f.Command {
	case kiss.Data, kiss.SetHardware:
		return len(f.Data) > 0
	case kiss.AckMode:
		return len(f.Data) > kiss.AckIDLen
	case kiss.TXDelay, kiss.Persistence, kiss.SlotTime, kiss.TXTail, kiss.FullDuplex:
		return len(f.Data) == 1
	default:
		return false
	}
}

// send waits for room in the transmit queue. Meanwhile the client is not read, which slows it.
func (c *session) send(ctx context.Context, frame air.Outgoing) (accepted bool) {
	err := c.server.share.Send(ctx, frame)
	if err != nil && ctx.Err() == nil {
		c.complain(clients.Refusal, "sent a frame that was refused: %v", err)
	}
	return err == nil
}

func (c *session) sendAcknowledged(ctx context.Context, port int, f kiss.Frame) {
	ack := kiss.Frame{Port: f.Port, Command: kiss.AckMode, Data: f.Data[:kiss.AckIDLen]}
	done := func(err error) {
		if err == nil { // an acknowledgement means that it was on the air, so a dropped frame has none
			c.reply(ack)
		}
		c.unacked.Add(-1)
		c.acked.Ring()
	}
	c.unacked.Add(1)
	if !c.send(ctx, air.Outgoing{Port: port, Raw: f.Data[kiss.AckIDLen:], Done: done}) {
		c.unacked.Add(-1)
	}
}

// awaitAcks returns once every ACKMODE frame has been sent or dropped.
func (c *session) awaitAcks(ctx context.Context) {
	for c.unacked.Load() > 0 && ctx.Err() == nil {
		c.acked.Wait(ctx)
	}
}

func (c *session) reply(f kiss.Frame) {
	if !c.gone.Load() { // the next program on a pseudo-terminal has the same queue
		c.out.PutReply(f.Append(nil))
	}
}

func (c *session) complain(t clients.Topic, format string, args ...any) {
	c.server.notices.Limited(t, air.Warning, "%s "+format, append([]any{c.name}, args...)...)
}
