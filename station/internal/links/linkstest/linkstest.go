// Package linkstest is a radio channel for tests, which carries frames without a modem.
// It may import air, links, task, ax25 and ax25/link.
package linkstest

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/task"
)

const queueLimit = 256 // frames, as in a real port

// Instant is a bit rate at which tests can run in real time.
const Instant = 1e9

// Channel is half duplex, with carrier detect and no collisions.
type Channel struct {
	Group  *task.Group
	timing link.Channel
	wake   task.Bell

	mu       sync.Mutex
	random   *rand.Rand
	loss     float64
	stations []*Station
	keyed    *Station
	log      []ax25.Frame
}

// New returns a channel that lasts as long as the test.
func New(t testing.TB, bitRate float64) *Channel {
	c := &Channel{
		Group: task.NewGroup(context.Background()), wake: task.NewBell(), random: rand.New(rand.NewPCG(1, 2)),
		timing: link.Channel{BitRate: bitRate, Persistence: 255},
	}
	if bitRate < Instant {
		c.timing.TXDelay, c.timing.SlotTime = 300*time.Millisecond, 100*time.Millisecond
	}
	c.Group.Go(c.run)
	t.Cleanup(func() {
		c.Group.Stop()
		if err := c.Group.Wait(); err != nil {
			t.Error(err)
		}
	})
	return c
}

// Lose sets the share of frames that nobody hears.
func (c *Channel) Lose(share float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.loss = share
}

// Aired returns the frames sent since the last call, read modulo 8.
func (c *Channel) Aired() (frames []ax25.Frame) {
	c.mu.Lock()
	defer c.mu.Unlock()
	frames, c.log = c.log, nil
	return frames
}

// Station is a Manager with one port on the channel.
type Station struct {
	*links.Manager
	calls   links.Waiting
	channel *Channel
	queue   []air.Outgoing
	refusal error
	fault   error
}

// Join adds a station, with the same policy and parameters for every link.
func (c *Channel) Join(policy links.Policy, params link.Params) *Station {
	s := &Station{channel: c, calls: make(links.Waiting, 8)}
	s.Manager = links.New(links.Options{
		Air: s, Calls: s.calls, Params: func(ax25.Addr) link.Params { return params }, Policy: func(int) links.Policy { return policy },
	})
	c.Group.Go(func() { s.Run(c.Group.Context()) })
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stations = append(c.stations, s)
	return s
}

// Calls gives the connections that the policy has let in.
func (s *Station) Calls() <-chan *links.Conn { return s.calls }

// Refuse makes Send fail with err, or work again with nil.
func (s *Station) Refuse(err error) {
	s.channel.mu.Lock()
	defer s.channel.mu.Unlock()
	s.refusal = err
}

// Break puts the port down for a reason, or mends it with nil. Like a real one, it then holds its
// frames until they are withdrawn.
func (s *Station) Break(fault error) {
	s.channel.mu.Lock()
	defer s.channel.mu.Unlock()
	s.fault = fault
	s.channel.wake.Ring()
}

// Send queues a frame.
func (s *Station) Send(o air.Outgoing) error {
	c := s.channel
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case s.refusal != nil:
		return s.refusal
	case len(s.queue) >= queueLimit:
		return air.ErrQueueFull
	}
	s.queue = append(s.queue, o)
	c.wake.Ring()
	return nil
}

// SendWait is Send: it does not wait.
func (s *Station) SendWait(_ context.Context, o air.Outgoing) error { return s.Send(o) }

// Ports returns port 1.
func (s *Station) Ports() []air.PortInfo {
	c := s.channel
	c.mu.Lock()
	defer c.mu.Unlock()
	timed := c.timing.BitRate < Instant
	return []air.PortInfo{{
		Number: 1, Name: "VHF", Mode: "simulated", CanTransmit: true, Down: s.fault, Queued: len(s.queue),
		BitRate: c.timing.BitRate, TXDelay: c.timing.TXDelay, SlotTime: c.timing.SlotTime, Persistence: c.timing.Persistence,
		Busy: timed && c.keyed != nil && c.keyed != s, Transmitting: timed && c.keyed == s,
	}}
}

func (c *Channel) run() {
	for c.Group.Context().Err() == nil {
		c.pause(c.timing.SlotTime)
		if sender, frames := c.seize(); sender != nil {
			c.transmit(sender, frames)
			continue
		}
		var again <-chan time.Time
		if c.sweep() {
			again = time.After(100 * time.Millisecond)
		}
		select {
		case <-again:
		case <-c.wake:
		case <-c.Group.Context().Done():
		}
	}
}

// sweep drops the frames that were withdrawn, and reports whether any others wait.
func (c *Channel) sweep() (waiting bool) {
	var dropped []air.Outgoing
	c.mu.Lock()
	for _, s := range c.stations {
		for len(s.queue) > 0 && withdrawn(s.queue[0]) {
			dropped, s.queue = append(dropped, s.queue[0]), s.queue[1:]
		}
		waiting = waiting || len(s.queue) > 0
	}
	c.mu.Unlock()
	for _, o := range dropped {
		o.Done(air.ErrWithdrawn)
	}
	return waiting
}

func withdrawn(o air.Outgoing) bool {
	select {
	case <-o.Withdrawn:
		return true
	default:
		return false
	}
}

func (c *Channel) pause(d time.Duration) {
	if c.timing.BitRate < Instant {
		select {
		case <-time.After(d):
		case <-c.Group.Context().Done():
		}
	}
}

// seize gives the channel to one of the stations that want it.
func (c *Channel) seize() (sender *Station, frames []air.Outgoing) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, i := range c.random.Perm(len(c.stations)) {
		if s := c.stations[i]; len(s.queue) > 0 && s.fault == nil {
			frames, s.queue, c.keyed = s.queue, nil, s
			return s, frames
		}
	}
	return nil, nil
}

func (c *Channel) transmit(sender *Station, frames []air.Outgoing) {
	fates := make([]error, len(frames))
	for i, o := range frames {
		if withdrawn(o) {
			fates[i] = air.ErrWithdrawn
		}
	}
	c.pause(c.timing.TXDelay)
	for i, o := range frames {
		if fates[i] == nil {
			c.carry(sender, o.Raw)
		}
	}
	c.mu.Lock()
	c.keyed = nil
	c.mu.Unlock()
	for i, o := range frames {
		if o.Done != nil {
			o.Done(fates[i])
		}
	}
}

func (c *Channel) carry(sender *Station, raw []byte) {
	f, _ := ax25.Parse(raw) // what does not parse is logged as far as it does
	c.pause(c.timing.Airtime(len(f.Info)))
	c.mu.Lock()
	c.log = append(c.log, f)
	lost, stations := c.random.Float64() < c.loss, slices.Clone(c.stations)
	c.mu.Unlock()
	for _, s := range stations {
		if s != sender && !lost {
			s.Hear(air.Frame{At: time.Now(), Port: 1, Raw: raw})
		}
	}
}
